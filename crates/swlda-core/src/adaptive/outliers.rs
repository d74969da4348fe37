//! The odds that a row is an outlier, from how its distance compares with others in its class.

use crate::adaptive::evidence::{Observation, inlier_probability};
use crate::adaptive::rare_features::excuse_rare_features;
use crate::data::prepared::Prepared;
use crate::error::Error;
use swlda_numeric::summaries::median;

/// An outlier's log distance is at least this many robust deviations above its class's median.
const OUTLIER_DEVIATIONS: f64 = 3.5;
/// An outlier also lies at least this many times as far out as its class's median row.
const OUTLIER_RATIO: f64 = 2.5;
/// This is taken off the log-odds by Euclidean distance, since ordinary rows often lie far out by
/// that measure where features are correlated.
const PLAIN_DISCOUNT: f32 = 2.0;
/// The median absolute deviation of a normal sample, in standard deviations.
const NORMAL_MAD: f64 = 0.6745;
const LEAST_DEVIATION: f64 = 0.1;
/// A class's median is shrunk towards that of all rows, as if by this many more rows.
const MEDIAN_PRIOR_ROWS: f64 = 3.0;
/// A class's deviation is shrunk towards that of all rows, as if by this many more rows.
const DEVIATION_PRIOR_ROWS: f64 = 10.0;

/// Each row's log-odds of being an outlier. The rows of `sample` stand for the whole table.
///
/// Rows that stray together stretch the scatter in their direction, and so hide from the held-out
/// distance. The Euclidean distance still shows them, so the stronger of the two counts.
pub(crate) fn outlier_log_odds(
    prepared: &Prepared,
    sample: &[usize],
    observations: &[Observation],
) -> Vec<f32> {
    let by = |log_distance: fn(&Observation) -> f32| {
        log_odds_by(prepared, sample, observations.iter().map(log_distance).collect())
    };
    let (held_out, plain) =
        rayon::join(|| by(|row| row.log_distance), || by(|row| row.log_plain_distance));
    let pairs = held_out.into_iter().zip(plain);
    let mut log_odds: Vec<f32> =
        pairs.map(|(held_out, plain)| held_out.max(plain - PLAIN_DISCOUNT)).collect();
    if log_odds.iter().copied().any(is_outlier) {
        excuse_rare_features(prepared, &mut log_odds);
    }
    log_odds
}

/// The same rows, with so little weight on the outliers that they set no scale. `log_odds` are
/// each row's log-odds of being one.
///
/// # Errors
/// If no feature varies among the other rows, or the monitor cancels.
pub fn without_outliers<'a>(
    prepared: &Prepared<'a>,
    log_odds: &[f32],
) -> Result<Prepared<'a>, Error> {
    let factor = |&log_odds: &f32| {
        if is_outlier(log_odds) { inlier_probability(log_odds.into()).powi(2) } else { 1.0 }
    };
    let factors: Vec<f64> = log_odds.iter().map(factor).collect();
    prepared.reweighted(&factors, prepared.standardize)
}

/// Whether a row with these log-odds is more likely an outlier than not.
pub fn is_outlier(log_odds: f32) -> bool {
    log_odds > 0.0
}

/// Replaces the logarithm of each row's squared distance with its log-odds of being an outlier.
fn log_odds_by(prepared: &Prepared, sample: &[usize], mut values: Vec<f32>) -> Vec<f32> {
    let classes = prepared.set.classes();
    let medians = class_medians(prepared, sample, &values, |value| value, MEDIAN_PRIOR_ROWS);
    for (value, &class) in values.iter_mut().zip(classes) {
        *value -= medians[class] as f32;
    }
    let deviations = class_medians(prepared, sample, &values, f32::abs, DEVIATION_PRIOR_ROWS);
    for (value, &class) in values.iter_mut().zip(classes) {
        let deviation = (deviations[class] / NORMAL_MAD).max(LEAST_DEVIATION);
        *value = log_odds_of_excess((*value).into(), deviation) as f32;
    }
    values
}

/// Each class's median of `map(value)`, shrunk towards the sample's as if by `prior_rows` rows.
fn class_medians(
    prepared: &Prepared,
    sample: &[usize],
    values: &[f32],
    map: fn(f32) -> f32,
    prior_rows: f64,
) -> Vec<f64> {
    // Equal values count once, or a class that is half copies would have no spread.
    let distinct_values = |rows: &[usize]| -> Vec<f64> {
        let stride = rows.len().div_ceil(prepared.plan.median_rows);
        let mut taken: Vec<f32> = rows.iter().step_by(stride).map(|&row| values[row]).collect();
        taken.sort_unstable_by(f32::total_cmp);
        taken.dedup_by(|a, b| (*a - *b).abs() < 1e-5);
        taken.into_iter().map(|value| map(value).into()).collect()
    };
    let overall = median(distinct_values(sample));
    let shrunk_median = |rows: &Vec<usize>| {
        let own = distinct_values(rows);
        let count = own.len() as f64;
        (count * median(own) + prior_rows * overall) / (count + prior_rows)
    };
    prepared.set.members().iter().map(shrunk_median).collect()
}

/// `excess` is the logarithm of a row's squared distance over its class's median. The odds are
/// even where the row just meets both conditions for an outlier.
fn log_odds_of_excess(excess: f64, deviation: f64) -> f64 {
    let z = excess / deviation;
    let by_deviations = (z.max(0.0).powi(2) - OUTLIER_DEVIATIONS.powi(2)) / 2.0 + z.min(0.0);
    let by_ratio = 2.0 * (excess - 2.0 * OUTLIER_RATIO.ln());
    by_deviations.min(by_ratio)
}
