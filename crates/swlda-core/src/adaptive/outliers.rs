//! The odds that a row is an outlier, from how its distance compares with others in its class.

use crate::adaptive::evidence::{Observation, inlier_probability, is_outlier};
use crate::adaptive::rare_features::RareFeatures;
use crate::data::prepared::Prepared;
use crate::error::Error;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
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

/// How far the rows of each class usually lie, by both measures of distance.
///
/// Rows that stray together stretch the scatter in their direction, and so hide from the held-out
/// distance. The Euclidean distance still shows them, so the stronger of the two counts.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct UsualDistances {
    held_out: Usual,
    plain: Usual,
}

/// For each class, the median and the robust deviation of the logarithms of squared distances.
#[derive(Debug, Clone, Serialize, Deserialize)]
struct Usual {
    medians: Vec<f64>,
    deviations: Vec<f64>,
}

/// The rows from which medians are taken.
struct MedianRows<'r> {
    classes: &'r [usize],
    /// These stand for the whole table.
    sample: &'r [usize],
    by_class: Vec<&'r [usize]>,
}

impl UsualDistances {
    /// There is one of the `observations` for each row. The rows of `sample` stand for the table.
    pub fn new(prepared: &Prepared, sample: &[usize], observations: &[Observation]) -> Self {
        let classes = prepared.set.classes();
        let drawn = prepared.set.spread_rows(0, prepared.plan.median_rows, |_| true);
        let by_class: Vec<&[usize]> = drawn.chunk_by(|&a, &b| classes[a] == classes[b]).collect();
        let rows = MedianRows { classes, sample, by_class };
        let (held_out, plain) = rayon::join(
            || Usual::new(&rows, &|row| observations[row].log_distance),
            || Usual::new(&rows, &|row| observations[row].log_plain_distance),
        );
        Self { held_out, plain }
    }

    /// The log-odds that each row of these `classes` is an outlier.
    pub fn log_odds(&self, classes: &[usize], observations: &[Observation]) -> Vec<f32> {
        let of_row = |(&class, row): (&usize, &Observation)| {
            let plain = self.plain.log_odds(class, row.log_plain_distance);
            self.held_out.log_odds(class, row.log_distance).max(plain - PLAIN_DISCOUNT)
        };
        classes.par_iter().zip(observations).with_min_len(1 << 14).map(of_row).collect()
    }
}

/// Each row's log-odds of being an outlier. The rows of `sample` stand for the whole table.
pub(crate) fn outlier_log_odds(
    prepared: &Prepared,
    sample: &[usize],
    observations: &[Observation],
) -> Vec<f32> {
    let usual = UsualDistances::new(prepared, sample, observations);
    let mut log_odds = usual.log_odds(prepared.set.classes(), observations);
    if log_odds.iter().copied().any(is_outlier) {
        RareFeatures::new(prepared).excuse(&prepared.set, &mut log_odds);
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

impl Usual {
    fn new(rows: &MedianRows, log_distance: &dyn Fn(usize) -> f32) -> Self {
        let medians = class_medians(rows, log_distance, |value| value, MEDIAN_PRIOR_ROWS);
        let excess = |row: usize| log_distance(row) - medians[rows.classes[row]] as f32;
        let spreads = class_medians(rows, &excess, f32::abs, DEVIATION_PRIOR_ROWS);
        let deviation = |spread: f64| (spread / NORMAL_MAD).max(LEAST_DEVIATION);
        Self { deviations: spreads.into_iter().map(deviation).collect(), medians }
    }

    fn log_odds(&self, class: usize, log_distance: f32) -> f32 {
        let excess = log_distance - self.medians[class] as f32;
        log_odds_of_excess(excess.into(), self.deviations[class]) as f32
    }
}

/// Each class's median of `map(value(row))`, shrunk towards the sample's as if by `prior_rows`
/// rows.
fn class_medians(
    rows: &MedianRows,
    value: &dyn Fn(usize) -> f32,
    map: fn(f32) -> f32,
    prior_rows: f64,
) -> Vec<f64> {
    // Equal values count once, or a class that is half copies would have no spread.
    let distinct_values = |rows: &[usize]| -> Vec<f64> {
        let mut taken: Vec<f32> = rows.iter().map(|&row| value(row)).collect();
        taken.sort_unstable_by(f32::total_cmp);
        taken.dedup_by(|a, b| (*a - *b).abs() < 1e-5);
        taken.into_iter().map(|value| map(value).into()).collect()
    };
    let overall = median(distinct_values(rows.sample));
    let shrunk_median = |rows: &&[usize]| {
        let own = distinct_values(rows);
        let count = own.len() as f64;
        (count * median(own) + prior_rows * overall) / (count + prior_rows)
    };
    rows.by_class.iter().map(shrunk_median).collect()
}

/// `excess` is the logarithm of a row's squared distance over its class's median. The odds are
/// even where the row just meets both conditions for an outlier.
fn log_odds_of_excess(excess: f64, deviation: f64) -> f64 {
    let z = excess / deviation;
    let by_deviations = (z.max(0.0).powi(2) - OUTLIER_DEVIATIONS.powi(2)) / 2.0 + z.min(0.0);
    let by_ratio = 2.0 * (excess - 2.0 * OUTLIER_RATIO.ln());
    by_deviations.min(by_ratio)
}
