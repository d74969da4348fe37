//! Rows that are unlike every class.

use swlda_core::internal::{find_outliers, plan_of};
use swlda_core::{Error, Prepared};
use swlda_numeric::summaries::median;
use swlda_numeric::vector::largest;

/// A feature is rare if more than this share of the rows have one value in it.
const COMMON_SHARE: f64 = 0.95;
/// A rare feature's value is ordinary up to this many deviations of the widest other feature.
const ORDINARY_DEVIATIONS: f64 = 10.0;
/// The rest of a row is ordinary if the median of its squared standard scores is below this.
const ORDINARY_SQUARE: f64 = 1.0;
/// The log-odds of an excused row are lowered to at most this.
const EXCUSED_LOG_ODDS: f32 = -3.0;

/// Each row's log-odds of being an outlier. They are `adaptive`'s, but for rows that look far only
/// because scaling has blown up a rare feature, such as a pixel that is seldom inked.
pub(crate) fn outlier_log_odds(prepared: &Prepared) -> Result<Vec<f32>, Error> {
    let mut odds = find_outliers(prepared)?;
    let columns = describe_columns(prepared);
    if !columns.iter().any(|column| column.is_rare) {
        return Ok(odds);
    }
    let common = columns.iter().filter(|column| !column.is_rare);
    let widest = largest(common.map(|column| column.deviation));
    let mut spare = Vec::new();
    for (row, odds) in odds.iter_mut().enumerate() {
        if *odds > EXCUSED_LOG_ODDS
            && is_excused(prepared.set().raw_row(row, &mut spare), &columns, widest)
        {
            *odds = odds.min(0.0) + EXCUSED_LOG_ODDS;
        }
    }
    Ok(odds)
}

/// Whether a row is ordinary but for modest values in rare features. `widest` is the largest
/// deviation of a feature that is not rare.
fn is_excused(values: &[f64], columns: &[ColumnSummary], widest: f64) -> bool {
    let mut in_rare_features = 0.0;
    let mut rest = Vec::new();
    for (value, column) in values.iter().zip(columns).filter(|(_, column)| column.deviation > 0.0) {
        let distance = (value - column.median).abs();
        let square = (distance / column.deviation).powi(2);
        if column.is_rare && distance <= ORDINARY_DEVIATIONS * widest {
            in_rare_features += square;
        } else {
            rest.push(square);
        }
    }
    in_rare_features > 0.5 * rest.iter().sum::<f64>()
        && (rest.is_empty() || median(rest) < ORDINARY_SQUARE)
}

/// One feature, in its own units.
struct ColumnSummary {
    median: f64,
    /// The root of the mean squared distance from the median.
    deviation: f64,
    is_rare: bool,
}

impl ColumnSummary {
    fn new(values: Vec<f64>) -> Self {
        let median = median(values.clone());
        let count = values.len() as f64;
        let squares: f64 = values.iter().map(|value| (value - median).powi(2)).sum();
        let at_median = values.iter().filter(|&&value| value == median).count() as f64;
        Self {
            median,
            deviation: (squares / count).sqrt(),
            is_rare: at_median > COMMON_SHARE * count,
        }
    }
}

/// Summarises each feature on a sample of the rows.
fn describe_columns(prepared: &Prepared) -> Vec<ColumnSummary> {
    let set = prepared.set();
    let mut spare = Vec::new();
    let width = set.raw_row(0, &mut spare).len();
    let rows = set.spread_rows(plan_of(prepared).audit.summary_rows, 0, |_| true);
    let mut columns = vec![Vec::with_capacity(rows.len()); width];
    for &row in &rows {
        for (column, &value) in columns.iter_mut().zip(set.raw_row(row, &mut spare)) {
            column.push(value);
        }
    }
    columns.into_iter().map(ColumnSummary::new).collect()
}
