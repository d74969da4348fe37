//! How held-out scores relate to the labels, allowing that some labels are wrong.
//!
//! A row's true class follows q = softmax(sharpness·score + log prior). The row is given each
//! other label with that label's flip rate, and otherwise keeps its own.

use crate::calibration::posterior::ScoredSample;
use serde::{Deserialize, Serialize};
use swlda_numeric::summaries::{first_largest, log_sum_exp};
use swlda_numeric::vector::dot;

/// No class is taken to lose more than this share of its labels.
pub(crate) const MOST_NOISE: f64 = 0.5;

/// A sharpness and flip rates, as estimated in `likelihood`.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Calibration {
    /// The factor on the scores.
    pub(crate) sharpness: f64,
    /// The share of labels that are wrong.
    pub(crate) noise: f64,
    /// For each label, the probability that a row of another class is given it.
    pub(crate) flip_rates: Vec<f64>,
    flip_total: f64,
    /// Set once a test has failed to show that the scores tell the classes apart.
    pub(crate) lacks_signal: bool,
}

/// What a row's held-out scores say of its label.
pub(crate) struct LabelEvidence {
    pub likeliest: usize,
    /// The log-odds that the label is wrong.
    pub wrong_label: f64,
}

impl Calibration {
    /// Scales the rates down if some class would lose more than [`MOST_NOISE`] of its labels.
    pub(crate) fn new(sharpness: f64, noise: f64, mut flip_rates: Vec<f64>) -> Self {
        let lowest = flip_rates.iter().copied().fold(1.0, f64::min);
        let most_lost = flip_rates.iter().sum::<f64>() - lowest;
        for rate in &mut flip_rates {
            *rate *= (MOST_NOISE / most_lost).min(1.0);
        }
        let flip_total = flip_rates.iter().sum();
        Self { sharpness, noise, flip_rates, flip_total, lacks_signal: false }
    }

    /// A calibration in which a wrong label is equally likely to be any other.
    pub(crate) fn with_shared_rate(sharpness: f64, noise: f64, classes: usize) -> Self {
        Self::new(sharpness, noise, vec![noise / (classes as f64 - 1.0); classes])
    }

    /// It is false if a test failed to show that the scores tell the classes apart.
    pub fn separates(&self) -> bool {
        !self.lacks_signal
    }

    /// The probability that a row of this class keeps its label.
    pub(crate) fn keep_rate(&self, class: usize) -> f64 {
        1.0 - (self.flip_total - self.flip_rates[class])
    }

    /// The probability that a row is given `label`, if it is of that class with probability `q`.
    pub(crate) fn label_probability(&self, label: usize, q: f64) -> f64 {
        self.flip_rates[label] * (1.0 - q) + self.keep_rate(label) * q
    }

    /// Each row's Brier score: the squared error of the probabilities of its possible labels.
    pub(crate) fn losses(&self, scored: ScoredSample) -> Vec<f64> {
        // A label's probability is its flip rate plus this multiple of q.
        let slope = 1.0 - self.flip_total;
        let rate_squares = dot(&self.flip_rates, &self.flip_rates);
        scored.map(
            self.sharpness,
            #[inline(always)]
            |at, q| {
                let label = scored.sample.classes[at];
                let squares =
                    rate_squares + slope * (2.0 * dot(q, &self.flip_rates) + slope * dot(q, q));
                squares - 2.0 * self.label_probability(label, q[label]) + 1.0
            },
        )
    }

    /// The log-odds that `label` is wrong, for a row that is as likely to be of some other class
    /// as of that one.
    pub fn prior_log_odds(&self, label: usize) -> f64 {
        (self.flip_rates[label] / self.keep_rate(label)).ln()
    }

    /// Weighs a row's `label` against its `scores`, which are overwritten.
    #[inline(always)]
    pub(crate) fn judge(
        &self,
        label: usize,
        scores: &mut [f64],
        log_priors: &[f64],
    ) -> LabelEvidence {
        self.to_log_posteriors(scores, log_priors);
        let likeliest = first_largest(scores);
        // Belonging to a rare class is no evidence against a label.
        let own_prior = log_priors[label];
        for (score, &log_prior) in scores.iter_mut().zip(log_priors) {
            *score -= if log_prior > own_prior { log_prior - own_prior } else { 0.0 };
        }
        let own = std::mem::replace(&mut scores[label], f64::NEG_INFINITY);
        let log_odds = log_sum_exp(scores) - own + self.prior_log_odds(label);
        LabelEvidence { likeliest, wrong_label: log_odds.clamp(-1e30, 1e30) }
    }

    /// Replaces a row's scores with ln q, up to a constant.
    #[inline(always)]
    pub fn to_log_posteriors(&self, scores: &mut [f64], log_priors: &[f64]) {
        for (score, log_prior) in scores.iter_mut().zip(log_priors) {
            *score = log_prior + self.sharpness * *score;
        }
    }
}
