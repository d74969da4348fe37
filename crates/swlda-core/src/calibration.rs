//! Turns held-out distances into probabilities, allowing that some labels are wrong.
//!
//! A row's true class follows q = softmax(−sharpness·d²/2 + log prior). Its label is that class,
//! or with probability `noise` any of the others.

use crate::predict::log_sum_exp;
use rayon::prelude::*;

const LOG_SHARPNESS_RANGE: (f64, f64) = (-9.0, 4.0);
const SEARCH_STEPS: usize = 12;
const NOISE_STEPS: usize = 30;
const MOST_NOISE: f64 = 0.5;
/// Rows taken as already seen with a wrong and with a right label, which steadies small tables.
const ASSUMED_WRONG: f64 = 0.1;
const ASSUMED_RIGHT: f64 = 1.0;

/// A labelled row and its held-out squared distance to each class.
pub(crate) struct Case {
    pub class: usize,
    pub weight: f64,
    pub distances: Vec<f64>,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Calibration {
    pub sharpness: f64,
    pub noise: f64,
}

impl Calibration {
    /// The likeliest sharpness and noise.
    pub fn fit(cases: &[Case], log_priors: &[f64]) -> Self {
        let others = log_priors.len() as f64 - 1.0;
        let with_best_noise = |sharpness: f64| {
            let own: Vec<f64> = map_scores(cases, log_priors, sharpness, |class, scores| {
                (scores[class] - log_sum_exp(scores)).min(0.0).exp()
            });
            let rows = || {
                cases.iter().zip(&own).map(|(case, own)| (case.weight, own, (1.0 - own) / others))
            };
            let total =
                rows().map(|(weight, ..)| weight).sum::<f64>() + ASSUMED_WRONG + ASSUMED_RIGHT;
            let mut noise = 0.1;
            for _ in 0..NOISE_STEPS {
                let wrong = rows().map(|(weight, own, other)| {
                    weight * noise * other / (noise * other + (1.0 - noise) * own)
                });
                noise = ((wrong.sum::<f64>() + ASSUMED_WRONG) / total).min(MOST_NOISE);
            }
            let labels = rows()
                .map(|(weight, own, other)| weight * (noise * other + (1.0 - noise) * own).ln());
            (
                noise,
                labels.sum::<f64>()
                    + ASSUMED_WRONG * noise.ln()
                    + ASSUMED_RIGHT * (1.0 - noise).ln(),
            )
        };
        let sharpness = likeliest_sharpness(|sharpness| with_best_noise(sharpness).1);
        Self { sharpness, noise: with_best_noise(sharpness).0 }
    }

    /// Each case's Brier score: the squared error of the probabilities of its possible labels.
    pub fn losses(&self, cases: &[Case], log_priors: &[f64]) -> Vec<f64> {
        let stray = self.noise / (log_priors.len() as f64 - 1.0);
        map_scores(cases, log_priors, self.sharpness, |class, scores| {
            let total = log_sum_exp(scores);
            let labels = scores
                .iter()
                .map(|score| stray + (1.0 - self.noise - stray) * (score - total).exp());
            labels
                .enumerate()
                .map(|(label, probability)| (probability - f64::from(label == class)).powi(2))
                .sum()
        })
    }

    /// The log-odds that a label is wrong, given the row's [`scores`], which are used up.
    pub fn wrong_label_log_odds(&self, class: usize, scores: &mut [f64]) -> f64 {
        let own = std::mem::replace(&mut scores[class], f64::NEG_INFINITY);
        log_sum_exp(scores) - own
            + (self.noise / (1.0 - self.noise) / (scores.len() as f64 - 1.0)).ln()
    }
}

/// Replaces squared distances with log-probabilities, up to a constant.
pub(crate) fn scores(distances: &mut [f64], log_priors: &[f64], sharpness: f64) {
    distances
        .iter_mut()
        .zip(log_priors)
        .for_each(|(value, log_prior)| *value = log_prior - 0.5 * sharpness * *value);
}

fn map_scores(
    cases: &[Case],
    log_priors: &[f64],
    sharpness: f64,
    map: impl Fn(usize, &[f64]) -> f64 + Sync,
) -> Vec<f64> {
    let cases = cases.par_iter().with_min_len(1 + 8192 / log_priors.len());
    let score = |values: &mut Vec<f64>, case: &Case| {
        values.clone_from(&case.distances);
        scores(values, log_priors, sharpness);
        map(case.class, values)
    };
    cases.map_init(Vec::new, score).collect()
}

/// Golden-section search. A log-normal prior around 1 decides where the classes never overlap.
fn likeliest_sharpness(log_likelihood: impl Fn(f64) -> f64) -> f64 {
    const GOLDEN: f64 = 0.618_033_988_749_895;
    let probe = |at: f64| (at, log_likelihood(at.exp()) - 0.5 * at * at);
    let (mut near, mut far) = LOG_SHARPNESS_RANGE;
    let mut best = probe(near + GOLDEN * (far - near));
    for _ in 0..SEARCH_STEPS {
        let other = probe(near + far - best.0);
        let worse = if other.1 > best.1 { std::mem::replace(&mut best, other) } else { other };
        *(if worse.0 < best.0 { &mut near } else { &mut far }) = worse.0;
    }
    best.0.exp()
}
