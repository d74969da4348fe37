//! The odds that a row is an outlier, from how its distance compares with others in its class.

use crate::data::prepared::Prepared;
use swlda_numeric::summaries::median;

/// An outlier lies this many robust deviations beyond its class's median log distance, …
const OUTLIER_DEVIATIONS: f64 = 3.5;
/// … and this many times as far out as the median row.
const OUTLIER_RATIO: f64 = 2.5;
/// The median absolute deviation of a normal sample, in standard deviations.
const NORMAL_MAD: f64 = 0.6745;
const LEAST_DEVIATION: f64 = 0.1;
/// A class's median and deviation lean towards those of all rows, as if by this many rows.
const MEDIAN_LEAN: f64 = 3.0;
const DEVIATION_LEAN: f64 = 10.0;

/// Each row's log-odds, given the log of its squared distance. `sample` stands for all the rows.
pub(crate) fn outlier_log_odds(
    prepared: &Prepared,
    sample: &[usize],
    mut values: Vec<f32>,
) -> Vec<f32> {
    let set = &prepared.set;
    let leaning_medians = |lean: f64, values: &[f32], map: fn(f32) -> f32| -> Vec<f64> {
        // Copies count once, or a class that is half copies would have no spread.
        let of = |rows: &[usize]| {
            let mut distinct: Vec<f32> = rows
                .iter()
                .step_by(rows.len().div_ceil(prepared.plan.median_rows))
                .map(|&row| values[row])
                .collect();
            distinct.sort_unstable_by(f32::total_cmp);
            distinct.dedup_by(|a, b| (*a - *b).abs() < 1e-5);
            (
                median(distinct.iter().map(|&value| map(value).into()).collect()),
                distinct.len() as f64,
            )
        };
        let (overall, _) = of(sample);
        let leaning = |rows: &Vec<usize>| {
            let (own, count) = of(rows);
            (count * own + lean * overall) / (count + lean)
        };
        set.members().iter().map(leaning).collect()
    };
    let middles = leaning_medians(MEDIAN_LEAN, &values, |distance| distance);
    values
        .iter_mut()
        .zip(set.classes())
        .for_each(|(value, &class)| *value -= middles[class] as f32);
    let deviations = leaning_medians(DEVIATION_LEAN, &values, f32::abs);
    for (value, &class) in values.iter_mut().zip(set.classes()) {
        let deviation = (deviations[class] / NORMAL_MAD).max(LEAST_DEVIATION);
        *value = of_excess((*value).into(), deviation) as f32;
    }
    values
}

/// `excess` is the log of a row's squared distance over its class's median.
fn of_excess(excess: f64, deviation: f64) -> f64 {
    let z = excess / deviation;
    let by_deviations = (z.max(0.0).powi(2) - OUTLIER_DEVIATIONS.powi(2)) / 2.0 + z.min(0.0);
    by_deviations.min(2.0 * (excess - 2.0 * OUTLIER_RATIO.ln()))
}
