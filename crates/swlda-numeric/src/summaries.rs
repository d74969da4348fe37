//! One number from many.

use crate::vector::{maximum_of, sum_of_decays};

/// The median. There must be at least one value.
pub fn median(mut values: Vec<f64>) -> f64 {
    let count = values.len();
    let mut ranked = |rank: usize| *values.select_nth_unstable_by(rank, f64::total_cmp).1;
    (ranked((count - 1) / 2) + ranked(count / 2)) / 2.0
}

/// The place of the largest value; the first of equals.
#[inline(always)]
pub fn first_largest(values: &[f64]) -> usize {
    let top = maximum_of(values, |value| value);
    values.iter().position(|&value| value == top).unwrap_or(0)
}

/// log Σ exp(value).
#[inline(always)]
pub fn log_sum_exp(values: &[f64]) -> f64 {
    let top = maximum_of(values, |value| value);
    top + sum_of_decays(values, top).ln()
}

/// Replaces scores with log-probabilities.
#[inline(always)]
pub fn log_softmax(scores: &mut [f64]) {
    let top = scores[first_largest(scores)];
    for score in scores.iter_mut() {
        *score -= top;
    }
    let total = log_sum_exp(scores);
    for score in scores {
        *score -= total;
    }
}

/// The value below which this share of the values lie. There must be at least one value.
pub fn quantile(mut values: Vec<f64>, share: f64) -> f64 {
    let rank = (share * (values.len() - 1) as f64).round() as usize;
    *values.select_nth_unstable_by(rank, f64::total_cmp).1
}
