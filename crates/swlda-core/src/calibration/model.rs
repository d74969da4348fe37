//! How held-out scores relate to the labels, allowing that some labels are wrong.
//!
//! A row's true class follows q = softmax(sharpness·score + log prior). The row is given each
//! other label with that label's flip rate, and otherwise keeps its own.

use crate::calibration::leads::{WRONG_LEAD, forgiving_leads};
use crate::calibration::posterior::ScoredSample;
use serde::{Deserialize, Serialize};
use swlda_numeric::summaries::{first_largest, log_sum_exp};
use swlda_numeric::vector::{dot, maximum_of};

/// No class is taken to lose more than this share of its labels.
pub(crate) const MOST_NOISE: f64 = 0.5;
/// Few wrong labels pass for overlap, and their share is then estimated too low. A label is judged
/// as if that share were at least this.
const LEAST_NOISE: f64 = 0.04;

/// A sharpness and flip rates, as estimated in `fit`.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Calibration {
    /// The factor on the scores.
    pub(crate) sharpness: f64,
    /// The share of labels that the flips take, which may stand in for the model's misfit too.
    pub(crate) noise: f64,
    /// For each label, the probability that a row of another class is given it.
    pub(crate) flip_rates: Vec<f64>,
    flip_total: f64,
    /// Set once a test has failed to show that the scores tell the classes apart.
    pub(crate) lacks_signal: bool,
    /// The calibration with only the flips that misfit does not explain, once that is known.
    pub(crate) cautious: Option<Box<Self>>,
    /// The share of a new row's probability that is spread evenly over the classes.
    pub(crate) doubt: f64,
}

/// What a row's held-out scores say of its label.
pub(crate) struct LabelEvidence {
    pub likeliest: usize,
    /// The log-odds that the label is wrong.
    pub wrong_label: f64,
    /// Whether the evidence is so strong that the label is called wrong.
    pub is_wrong: bool,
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
        Self {
            sharpness,
            noise,
            flip_rates,
            flip_total,
            lacks_signal: false,
            cautious: None,
            doubt: 0.0,
        }
    }

    /// A calibration in which a wrong label is equally likely to be any other.
    pub(crate) fn with_shared_rate(sharpness: f64, noise: f64, classes: usize) -> Self {
        Self::new(sharpness, noise, vec![noise / (classes as f64 - 1.0); classes])
    }

    /// It is false if a test failed to show that the scores tell the classes apart.
    pub fn separates(&self) -> bool {
        !self.lacks_signal
    }

    /// The share of labels that have been shown to be wrong.
    pub(crate) fn shown_noise(&self) -> f64 {
        self.cautious.as_ref().map_or(0.0, |cautious| cautious.noise)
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
    pub(crate) fn prior_log_odds(&self, label: usize) -> f64 {
        let least = LEAST_NOISE / (self.flip_rates.len() - 1) as f64;
        (self.flip_rates[label] / self.keep_rate(label)).max(least).ln()
    }

    /// Weighs a row's `label` against its `scores`, which are overwritten.
    #[inline(always)]
    pub(crate) fn judge(
        &self,
        label: usize,
        scores: &mut [f64],
        log_priors: &[f64],
    ) -> LabelEvidence {
        let is_wrong = self.calls_wrong(label, scores, log_priors);
        self.to_log_posteriors(scores, log_priors);
        let likeliest = first_largest(scores);
        // Rarity is forgiven, without a verdict's allowance: the weights have their own discount.
        let own_prior = log_priors[label];
        for (score, &log_prior) in scores.iter_mut().zip(log_priors) {
            *score -= if log_prior > own_prior { log_prior - own_prior } else { 0.0 };
        }
        let own = std::mem::replace(&mut scores[label], f64::NEG_INFINITY);
        let log_odds = log_sum_exp(scores) - own + self.prior_log_odds(label);
        LabelEvidence { likeliest, wrong_label: log_odds.clamp(-1e30, 1e30), is_wrong }
    }

    /// Whether a row's `scores` show its `label` to be wrong. A fit and the audit both ask this.
    #[inline(always)]
    pub fn calls_wrong(&self, label: usize, scores: &[f64], log_priors: &[f64]) -> bool {
        let Some(cautious) = &self.cautious else { return false };
        // Most rows need no more than this, since no lead is longer.
        if cautious.sharpness * (maximum_of(scores, |score| score) - scores[label]) <= WRONG_LEAD {
            return false;
        }
        let mut log_posteriors = scores.to_vec();
        cautious.to_log_posteriors(&mut log_posteriors, log_priors);
        let leads = forgiving_leads(label, &log_posteriors, log_priors);
        leads[first_largest(&leads)] > WRONG_LEAD
            && log_sum_exp(&leads) + cautious.prior_log_odds(label) > 0.0
    }

    /// Replaces a row's scores with ln q, up to a constant.
    #[inline(always)]
    pub fn to_log_posteriors(&self, scores: &mut [f64], log_priors: &[f64]) {
        for (score, log_prior) in scores.iter_mut().zip(log_priors) {
            *score = log_prior + self.sharpness * *score;
        }
    }
}
