//! Turns held-out distances into probabilities, allowing that some labels are wrong.
//!
//! A row's true class follows q = softmax(−sharpness·d²/2 + log prior). It gets each other label
//! with that label's stray rate, and otherwise its own.

use rayon::prelude::*;
use swlda_numeric::summaries::log_sum_exp;

const LOG_SHARPNESS_RANGE: (f64, f64) = (-9.0, 4.0);
const SEARCH_STEPS: usize = 12;
const NOISE_STEPS: usize = 30;
const MOST_NOISE: f64 = 0.5;
/// Rows taken as already seen with a wrong and with a right label, which steadies small tables.
const ASSUMED_WRONG: f64 = 0.1;
const ASSUMED_RIGHT: f64 = 1.0;
/// Each label's stray rate leans towards the common one, as if by this many rows.
const STRAY_LEAN: f64 = 200.0;

/// A labelled row and its held-out squared distance to each class.
pub(crate) struct Case {
    pub class: usize,
    pub weight: f64,
    pub distances: Vec<f64>,
}

#[derive(Debug, Clone)]
pub(crate) struct Calibration {
    pub sharpness: f64,
    /// The share of labels that are wrong.
    pub noise: f64,
    /// For each label, the probability that a row of another class is given it.
    strays: Vec<f64>,
    stray_total: f64,
}

impl Calibration {
    /// The likeliest sharpness and stray rates.
    pub fn fit(cases: &[Case], log_priors: &[f64]) -> Self {
        let sharpness = likeliest_sharpness(|sharpness| Self::at(sharpness, cases, log_priors).1);
        Self::at(sharpness, cases, log_priors).0
    }

    /// The likeliest stray rates for this sharpness, and their log-likelihood. The labels share one
    /// rate unless rates of their own are worth their price by Schwarz's criterion.
    fn at(sharpness: f64, cases: &[Case], log_priors: &[f64]) -> (Self, f64) {
        let own = map_scores(cases, log_priors, sharpness, |class, scores| {
            (scores[class] - log_sum_exp(scores)).min(0.0).exp()
        });
        let (classes, others) = (log_priors.len(), log_priors.len() as f64 - 1.0);
        let total: f64 = cases.iter().map(|case| case.weight).sum();
        let exposures: Vec<f64> =
            log_priors.iter().map(|prior| total * (1.0 - prior.exp())).collect();
        // One step of expectation–maximisation.
        let improve = |model: Self, shares_rate: bool| {
            let mut wrong = vec![0.0; classes];
            for (case, &own) in cases.iter().zip(&own) {
                wrong[case.class] += case.weight * model.strays[case.class] * (1.0 - own)
                    / model.label_probability(case.class, own);
            }
            let noise = ((wrong.iter().sum::<f64>() + ASSUMED_WRONG)
                / (total + ASSUMED_WRONG + ASSUMED_RIGHT))
                .min(MOST_NOISE);
            let common = noise / others;
            let rate = |(wrong, exposure): (&f64, &f64)| {
                if shares_rate {
                    common
                } else {
                    (wrong + STRAY_LEAN * common) / (exposure + STRAY_LEAN)
                }
            };
            Self::new(sharpness, noise, wrong.iter().zip(&exposures).map(rate).collect())
        };
        let likelihood = |model: &Self| {
            let labels = cases
                .iter()
                .zip(&own)
                .map(|(case, &own)| case.weight * model.label_probability(case.class, own).ln());
            labels.sum::<f64>()
                + ASSUMED_WRONG * model.noise.ln()
                + ASSUMED_RIGHT * (1.0 - model.noise).ln()
        };
        let start = Self::new(sharpness, 0.1, vec![0.1 / others; classes]);
        let shared = (0..NOISE_STEPS).fold(start, |model, _| improve(model, true));
        let separate = (0..NOISE_STEPS / 3).fold(shared.clone(), |model, _| improve(model, false));
        let price = 0.5 * others * total.max(2.0).ln();
        let (with_shared, with_separate) = (likelihood(&shared), likelihood(&separate) - price);
        if with_separate > with_shared { (separate, with_separate) } else { (shared, with_shared) }
    }

    /// Scales the rates down if some class would lose more than [`MOST_NOISE`] of its labels.
    fn new(sharpness: f64, noise: f64, mut strays: Vec<f64>) -> Self {
        let most_lost = strays.iter().sum::<f64>() - strays.iter().copied().fold(1.0, f64::min);
        strays.iter_mut().for_each(|stray| *stray *= (MOST_NOISE / most_lost).min(1.0));
        Self { sharpness, noise, stray_total: strays.iter().sum(), strays }
    }

    /// The probability that a row of this class keeps its label.
    fn kept(&self, class: usize) -> f64 {
        1.0 - (self.stray_total - self.strays[class])
    }

    /// The probability of `label` for a row that is of that class with probability `truly`.
    fn label_probability(&self, label: usize, truly: f64) -> f64 {
        self.strays[label] * (1.0 - truly) + self.kept(label) * truly
    }

    /// Each case's Brier score: the squared error of the probabilities of its possible labels.
    pub fn losses(&self, cases: &[Case], log_priors: &[f64]) -> Vec<f64> {
        map_scores(cases, log_priors, self.sharpness, |class, scores| {
            let total = log_sum_exp(scores);
            let error = |(label, score): (usize, &f64)| {
                self.label_probability(label, (score - total).exp()) - f64::from(label == class)
            };
            scores.iter().enumerate().map(error).map(|error| error * error).sum()
        })
    }

    /// The log-odds that a label is wrong, given the row's [`scores`], which are used up.
    pub fn wrong_label_log_odds(&self, class: usize, scores: &mut [f64]) -> f64 {
        let own = std::mem::replace(&mut scores[class], f64::NEG_INFINITY);
        log_sum_exp(scores) - own + (self.strays[class] / self.kept(class)).ln()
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
