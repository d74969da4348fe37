//! How much each feature counts in the distance between two rows that may be copies.

use crate::data::order::value_changes;
use swlda_numeric::rows::Rows;
use swlda_numeric::summaries::median;
use swlda_numeric::vector::vectorized;

/// No feature is scaled up by more than this, relative to the median feature. Otherwise a constant
/// feature with a trace of noise would count as much as any other.
const MOST_MAGNIFICATION: f64 = 1e3;
/// A feature is fine if it differs between over this share of the pairs of rows.
const FINE_SHARE: f64 = 0.75;
/// So many rows tell that well enough.
const FINENESS_ROWS: usize = 64;
/// Where this many features are fine, the wider half of them tell any two rows apart. Then no
/// feature is scaled up beyond their median, so noise on blank pixels hides no copy.
const MANY_FINE_FEATURES: usize = 16;

pub(super) struct Scales {
    pub means: Vec<f64>,
    /// The standard deviations. A feature that is constant in the sample has the median's, since a
    /// level that the sample missed must not outweigh all the other features.
    pub deviations: Vec<f64>,
    /// What each feature is multiplied by.
    pub factors: Vec<f64>,
}

impl Scales {
    /// Estimates them on a `sample` of the rows.
    pub fn new(features: Rows, sample: &[usize]) -> Self {
        let means = column_means(features, sample, |_, value| value);
        // Squares are taken in these units, in which they neither overflow nor vanish.
        let unit = |mean: &f64| if mean.is_normal() { mean.abs() } else { 1.0 };
        let units: Vec<f64> = means.iter().map(unit).collect();
        let squares =
            column_means(features, sample, |at, value| ((value - means[at]) / units[at]).powi(2));
        let mut deviations: Vec<f64> =
            units.iter().zip(squares).map(|(unit, square)| unit * square.sqrt()).collect();

        let positive: Vec<f64> = deviations.iter().copied().filter(|&value| value > 0.0).collect();
        let usual = if positive.is_empty() { 1.0 } else { median(positive) };
        deviations.iter_mut().filter(|value| **value == 0.0).for_each(|value| *value = usual);
        let changes = value_changes(features, sample.iter().copied().take(FINENESS_ROWS));
        let fine = deviations.iter().zip(changes).filter(|(_, changes)| *changes > FINE_SHARE);
        let fine: Vec<f64> = fine.map(|(&deviation, _)| deviation).collect();
        let least = if fine.len() >= MANY_FINE_FEATURES {
            median(fine)
        } else {
            usual / MOST_MAGNIFICATION
        };
        let factors = deviations.iter().map(|deviation| deviation.max(least).recip()).collect();
        Self { means, deviations, factors }
    }
}

/// Each column's mean of the finite `term(column, value)`, or 0 if none is finite.
fn column_means(features: Rows, sample: &[usize], term: impl Fn(usize, f64) -> f64) -> Vec<f64> {
    let mut sums = vec![0.0; features.width()];
    let mut counts = vec![0.0; features.width()];
    let mut spare = Vec::new();
    vectorized(
        #[inline(always)]
        || {
            for &row in sample {
                let values = features.row(row, &mut spare).iter().enumerate();
                for ((sum, count), (at, &value)) in sums.iter_mut().zip(&mut counts).zip(values) {
                    let term = term(at, value);
                    *sum += if term.is_finite() { term } else { 0.0 };
                    *count += f64::from(term.is_finite());
                }
            }
        },
    );
    sums.iter().zip(counts).map(|(sum, count)| sum / count.max(1.0)).collect()
}
