//! Each feature's variation between and within the classes.

use crate::data::scaler::Scaler;
use crate::data::training::TrainingSet;
use crate::error::Error;
use swlda_numeric::monitor::Monitor;

/// One feature's sums of squares, in the units in which it is prepared.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Variation {
    /// Its place among all the features.
    pub feature: usize,
    /// Of the class means about the overall mean.
    pub between: f64,
    /// Of the rows about their class means.
    pub within: f64,
}

/// The [`Variation`] of each feature that varies, at unit total variance. It takes one pass.
///
/// # Errors
/// As [`Prepared::new`](crate::Prepared::new).
pub fn variations(set: &TrainingSet, monitor: Monitor) -> Result<Vec<Variation>, Error> {
    let sizes = set.class_totals(|row| set.weight(row));
    let (scaler, means) = Scaler::fit(set, &sizes, true, monitor)?;
    let total = set.row_count() as f64;
    let variation = |(at, feature): (usize, usize)| {
        let classes = means.row(at).iter().zip(&sizes);
        let between = classes.map(|(mean, size)| size * mean * mean).sum::<f64>().min(total);
        Variation { feature, between, within: total - between }
    };
    Ok(scaler.kept().enumerate().map(variation).collect())
}
