//! Rows that are unlike every class.

use swlda_core::{AdaptiveOptions, Error, Prepared, fit_adaptive_with};
use swlda_numeric::summaries::median;
use swlda_numeric::vector::largest;

/// A feature is rare if this share of the rows has one value in it.
const COMMON_SHARE: f64 = 0.95;
/// A rare feature's value is ordinary up to this many deviations of the widest other feature.
const ORDINARY_DEVIATIONS: f64 = 10.0;

/// The rest of the row must be ordinary: the median of its squared deviations is below this.
const ORDINARY_SQUARE: f64 = 1.0;

/// Each row's log-odds of being an outlier. They are `adaptive`'s, but for rows that look far only
/// because scaling has blown up a rare feature, such as a pixel that is seldom inked.
pub(crate) fn outlier_log_odds(prepared: &Prepared) -> Result<Vec<f64>, Error> {
    let mut options = AdaptiveOptions::default();
    options.typicality = false;
    let mut odds: Vec<f64> = match fit_adaptive_with(prepared, &options) {
        Err(Error::SameMeans) => return Ok(vec![f64::NEG_INFINITY; prepared.set().row_count()]),
        fit => fit?.outlier_log_odds().into_iter().map(f64::from).collect(),
    };
    let (set, mut spare) = (prepared.set(), Vec::new());
    let columns = describe_columns(prepared);
    let widest =
        largest(columns.iter().filter(|column| !column.is_rare).map(|column| column.deviation));
    if !columns.iter().any(|column| column.is_rare) {
        return Ok(odds);
    }
    for (row, odds) in odds.iter_mut().enumerate().filter(|(_, odds)| **odds > -3.0) {
        let (mut excused, mut rest) = (0.0, Vec::new());
        for (value, column) in set
            .raw_row(row, &mut spare)
            .iter()
            .zip(&columns)
            .filter(|(_, column)| column.deviation > 0.0)
        {
            let gap = (value - column.middle).abs();
            let square = (gap / column.deviation).powi(2);
            if column.is_rare && gap <= ORDINARY_DEVIATIONS * widest {
                excused += square
            } else {
                rest.push(square)
            }
        }
        if excused > 0.5 * rest.iter().sum::<f64>()
            && (rest.is_empty() || median(rest) < ORDINARY_SQUARE)
        {
            *odds = odds.min(0.0) - 3.0;
        }
    }
    Ok(odds)
}

struct Profile {
    middle: f64,
    deviation: f64,
    is_rare: bool,
}

fn describe_columns(prepared: &Prepared) -> Vec<Profile> {
    let (set, mut spare) = (prepared.set(), Vec::new());
    let width = set.raw_row(0, &mut spare).len();
    let rows = set.spread_rows(((1 << 22) / width).clamp(100, 4096), 0, |_| true);
    let mut columns = vec![Vec::with_capacity(rows.len()); width];
    for &row in &rows {
        columns
            .iter_mut()
            .zip(set.raw_row(row, &mut spare))
            .for_each(|(column, &value)| column.push(value));
    }
    let describe = |values: Vec<f64>| {
        let (middle, count) = (median(values.clone()), values.len() as f64);
        let deviation =
            (values.iter().map(|value| (value - middle).powi(2)).sum::<f64>() / count).sqrt();
        Profile {
            middle,
            deviation,
            is_rare: values.iter().filter(|&&value| value == middle).count() as f64
                > COMMON_SHARE * count,
        }
    };
    columns.into_iter().map(describe).collect()
}
