//! Tells columns of numbers that only count or name the rows. They are never features: where rows
//! are sorted by class they give the label away.

use crate::roles::names::{names_identifier, suggests_measurement, suggests_numbering};

/// With fewer rows, a pattern in the values may be chance, and only a name counts.
const LEAST_ROWS: usize = 10;

/// Whether a column counts or names the rows. `values` are its first ones, none of them missing,
/// and `is_first` says that it is the table's first column.
pub(crate) fn is_identifier(values: &[f64], name: Option<&str>, is_first: bool) -> bool {
    if values.len() < 3 || values.iter().any(|value| value.fract() != 0.0) {
        return false;
    }
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted.dedup();
    let rows = values.len();
    let distinct = sorted.len();
    let least = sorted[0];
    let most = sorted[distinct - 1];
    let named = |test: fn(&str) -> bool| name.is_some_and(test);
    if named(names_identifier) && distinct > 2 || named(suggests_numbering) && 2 * distinct > rows {
        return true;
    }
    if rows < LEAST_ROWS {
        return false;
    }

    let steps = || values.windows(2).map(|pair| pair[1] - pair[0]);
    // A counter may start again in each class, or skip rows that were taken out.
    let mostly_steps_by =
        |unit: f64| 5 * steps().filter(|&step| step == unit).count() >= 4 * (rows - 1);
    let counts = distinct >= 5 && (mostly_steps_by(1.0) || mostly_steps_by(-1.0));
    if named(suggests_measurement) {
        return counts && distinct == rows;
    }
    let is_ordered = steps().all(|step| step > 0.0) || steps().all(|step| step < 0.0);
    let is_even = is_ordered && steps().all(|step| step == values[1] - values[0]);
    // A counter whose rows were shuffled still fills its range.
    let is_dense = distinct == rows && most - least < 1.25 * rows as f64;
    let is_serial = is_ordered && (is_first || least >= 1000.0 && most < 1.5 * least);
    let is_long_code =
        is_first && name.is_none() && 10 * distinct >= 9 * rows && sorted[distinct / 4] >= 50_000.0;
    counts || is_even || is_dense || is_serial || is_long_code
}

/// The first feature that runs with the row order in rows that are sorted by class, and so alone
/// predicts nearly every label.
pub(crate) fn leaking_feature(
    values: &[f64],
    width: usize,
    classes: &[usize],
    class_count: usize,
) -> Option<usize> {
    let rows = classes.len();
    // One row in fifty may be out of order.
    let slack = rows / 50;
    let changes: Vec<usize> = (1..rows).filter(|&row| classes[row] != classes[row - 1]).collect();
    if rows < LEAST_ROWS
        || class_count < 2
        || 2 * class_count > rows
        || changes.len() >= class_count + 2 * slack
    {
        return None;
    }
    let follows = |column: usize, sign: f64| {
        let step =
            |row: usize| sign * (values[row * width + column] - values[(row - 1) * width + column]);
        let mut out_of_order = (1..rows).filter(|&row| step(row) < 0.0 || step(row).is_nan());
        out_of_order.nth(slack).is_none() && changes.iter().all(|&row| step(row) > 0.0)
    };
    (0..width).find(|&column| follows(column, 1.0) || follows(column, -1.0))
}
