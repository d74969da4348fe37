//! Tests whether held-out scores tell the classes apart better than chance would.
//!
//! The statistic is the sum, over the rows, of how far the probability of a row's own label
//! exceeds what a label drawn at random would get.

use crate::calibration::posterior::ScoredSample;
use crate::data::units::{Units, unit_of};
use std::collections::HashMap;
use swlda_numeric::vector::dot;

/// The statistic must be this many standard errors above zero. Pure noise gets so far in a few
/// tables in a hundred, because rows share their errors and the best of several models is kept.
pub(crate) const CLEAR_SIGNAL: f64 = 3.25;

/// One row's part in the statistic.
#[derive(Clone, Copy, Default)]
struct Term {
    excess: f64,
    /// The variance of the excess if the label were drawn at random.
    chance_variance: f64,
}

impl Term {
    #[inline(always)]
    fn new(class: usize, probabilities: &[f64], priors: &[f64]) -> Self {
        let mut mean = 0.0;
        let mut mean_square = 0.0;
        for (probability, prior) in probabilities.iter().zip(priors) {
            mean += prior * (probability - prior);
            mean_square += prior * (probability - prior).powi(2);
        }
        Self {
            excess: probabilities[class] - priors[class] - mean,
            chance_variance: mean_square - mean * mean,
        }
    }
}

/// By how many standard errors the scores beat chance. The rows of one of the `units` are allowed
/// to err together.
pub(crate) fn signal_strength(scored: ScoredSample, sharpness: f64, units: Option<&Units>) -> f64 {
    let sample = scored.sample;
    let terms = scored.map(
        sharpness,
        #[inline(always)]
        |at, probabilities| Term::new(sample.classes[at], probabilities, &sample.priors),
    );
    let weighted = || terms.iter().zip(&sample.weights);
    let total: f64 = weighted().map(|(term, weight)| weight * term.excess).sum();
    let mean = total / sample.weights.iter().sum::<f64>();

    let mut chance_variance = 0.0;
    let mut row_variance = 0.0;
    let mut unit_totals = Vec::new();
    let mut place_of_unit = HashMap::new();
    for ((term, weight), &row) in weighted().zip(&sample.rows) {
        let place = *place_of_unit.entry(unit_of(units, row)).or_insert_with(|| {
            unit_totals.push(0.0);
            unit_totals.len() - 1
        });
        let deviation = weight * (term.excess - mean);
        unit_totals[place] += deviation;
        row_variance += deviation.powi(2);
        chance_variance += weight * weight * term.chance_variance;
    }
    let design_effect = (dot(&unit_totals, &unit_totals) / row_variance).max(1.0);
    // The observed variance is the smaller in a tiny table, and the other where a class is rare.
    let variance = row_variance.min(chance_variance);
    if total > 1e-9 { total / (design_effect * variance).sqrt() } else { 0.0 }
}
