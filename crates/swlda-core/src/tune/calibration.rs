//! Turns held-out distances into probabilities, allowing that some labels are wrong.
//!
//! A row's true class follows q = softmax(−sharpness·d²/2 + log prior). It gets each other label
//! with that label's stray rate, and otherwise its own.

use crate::tune::cases::{Cases, Own};
use swlda_numeric::summaries::{first_largest, log_sum_exp};
use swlda_numeric::vector::dot;

const LOG_SHARPNESS_RANGE: (f64, f64) = (-9.0, 4.0);
/// The logarithm of the sharpness is found to within this.
const SHARPNESS_TOLERANCE: f64 = 0.02;
const MOST_STEPS: usize = 14;
const MOST_NOISE: f64 = 0.5;
/// Rows taken as already seen with a wrong and with a right label, which steadies small tables.
const ASSUMED_WRONG: f64 = 0.1;
const ASSUMED_RIGHT: f64 = 1.0;
/// Each label's stray rate leans towards the common one, as if by this many rows.
const STRAY_LEAN: f64 = 200.0;
const STRAY_STEPS: usize = 6;
/// With fewer rows for each class, rates of their own never pay.
const ROWS_FOR_OWN_RATES: usize = 8;
/// Without a clear signal, log-odds are spread by about as much as could hide in the rows, up to
/// this. That ranks the classes, and costs 0.02 of log-loss on pure noise.
const WIDEST_UNPROVEN_SPREAD: f64 = 0.4;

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
    /// The likeliest sharpness and stray rates, sought from the sharpness `start`. The labels share
    /// one rate unless rates of their own are worth their price by Schwarz's criterion.
    pub fn fit(cases: &Cases, start: f64) -> Self {
        let mut noise = 0.05;
        let (shared, own) = likeliest_sharpness(cases, start, |sharpness, own| {
            noise = likeliest_noise(cases, own, noise);
            Self::with_shared_rate(sharpness, noise, cases.priors.len())
        });
        let price = 0.5
            * (cases.priors.len() as f64 - 1.0)
            * cases.weights.iter().sum::<f64>().max(2.0).ln();
        let bar = shared.log_likelihood(cases, &own);
        if cases.classes.len() < ROWS_FOR_OWN_RATES * cases.priors.len() {
            return shared;
        }
        // One rate explains lopsided noise as blunt probabilities, so rates of their own are tried sharper.
        let (sharper, own) = (2.0 * shared.sharpness, cases.own(2.0 * shared.sharpness));
        let common = Self::with_shared_rate(
            sharper,
            likeliest_noise(cases, &own, shared.noise),
            cases.priors.len(),
        );
        let mut separate = common.clone().with_own_rates(cases, &own);
        if separate.log_likelihood(cases, &own) - common.log_likelihood(cases, &own) < 0.5 * price {
            return shared;
        }
        let (separate, own) = likeliest_sharpness(cases, sharper, |sharpness, own| {
            separate = Self { sharpness, ..separate.clone() }.with_own_rates(cases, own);
            separate.clone()
        });
        if separate.log_likelihood(cases, &own) - price > bar { separate } else { shared }
    }

    /// For distances that may be noise: no label is doubted, and probabilities stay near the priors.
    pub fn unproven(cases: &Cases) -> Self {
        let variance = |gaps: &[f64]| {
            let mean = dot(gaps, cases.priors);
            gaps.iter()
                .zip(cases.priors)
                .map(|(gap, prior)| prior * (gap - mean).powi(2))
                .sum::<f64>()
        };
        let rows = cases.classes.len() as f64;
        let spread = 2.0
            * (cases.gaps.chunks_exact(cases.priors.len()).map(variance).sum::<f64>() / rows)
                .sqrt();
        let wanted = WIDEST_UNPROVEN_SPREAD.min(2.5 / rows.sqrt());
        // A rate too small to doubt any label still ranks the rows.
        Self {
            noise: 0.0,
            ..Self::with_shared_rate((wanted / spread).min(1.0), 0.015, cases.priors.len())
        }
    }

    fn with_shared_rate(sharpness: f64, noise: f64, classes: usize) -> Self {
        Self::new(sharpness, noise, vec![noise / (classes as f64 - 1.0); classes])
    }

    /// Some steps of expectation–maximisation.
    fn with_own_rates(mut self, cases: &Cases, own: &[Own]) -> Self {
        let (classes, total) = (cases.priors.len(), cases.weights.iter().sum::<f64>());
        for _ in 0..STRAY_STEPS {
            let mut wrong = vec![0.0; classes];
            for (class, weight, Own { probability, .. }) in cases.labels(own) {
                wrong[class] += weight * self.strays[class] * (1.0 - probability)
                    / self.label_probability(class, probability);
            }
            let noise = ((wrong.iter().sum::<f64>() + ASSUMED_WRONG)
                / (total + ASSUMED_WRONG + ASSUMED_RIGHT))
                .min(MOST_NOISE);
            let common = noise / (classes as f64 - 1.0);
            let rate = |(wrong, prior): (&f64, &f64)| {
                (wrong + STRAY_LEAN * common) / (total * (1.0 - prior) + STRAY_LEAN)
            };
            self = Self::new(
                self.sharpness,
                noise,
                wrong.iter().zip(cases.priors).map(rate).collect(),
            );
        }
        self
    }

    fn log_likelihood(&self, cases: &Cases, own: &[Own]) -> f64 {
        let labels = cases.labels(own).map(|(class, weight, own)| {
            weight * self.label_probability(class, own.probability).ln()
        });
        labels.sum::<f64>()
            + ASSUMED_WRONG * self.noise.ln()
            + ASSUMED_RIGHT * (1.0 - self.noise).ln()
    }

    /// The log-likelihood's derivative by ln sharpness. A log-normal prior around 1 decides where
    /// the classes never overlap.
    fn slope(&self, cases: &Cases, own: &[Own]) -> f64 {
        let term = |(class, weight, Own { probability, slope }): (usize, f64, Own)| {
            weight * slope * probability * (self.kept(class) - self.strays[class])
                / self.label_probability(class, probability)
        };
        cases.labels(own).map(term).sum::<f64>() - self.sharpness.ln()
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
    pub fn losses(&self, cases: &Cases) -> Vec<f64> {
        // A label's probability is its stray rate plus this multiple of q.
        let gain = 1.0 - self.stray_total;
        let squares = dot(&self.strays, &self.strays);
        cases.map(
            self.sharpness,
            #[inline(always)]
            |at, _, shares| {
                let given = self.label_probability(cases.classes[at], shares[cases.classes[at]]);
                squares + gain * (2.0 * dot(shares, &self.strays) + gain * dot(shares, shares))
                    - 2.0 * given
                    + 1.0
            },
        )
    }

    /// The log-odds of a wrong label for a row that is as like the other classes together as its own.
    pub fn even_log_odds(&self, class: usize) -> f64 {
        (self.strays[class] / self.kept(class)).ln()
    }

    /// A row's likeliest class and the log-odds that its label is wrong. Its squared `distances` are used up.
    #[inline(always)]
    pub fn judge(&self, class: usize, distances: &mut [f64], log_priors: &[f64]) -> (usize, f64) {
        for (value, log_prior) in distances.iter_mut().zip(log_priors) {
            *value = log_prior - 0.5 * self.sharpness * *value;
        }
        let (likeliest, own_prior) = (first_largest(distances), log_priors[class]);
        // Belonging to a rare class is no evidence against a label.
        for (score, &log_prior) in distances.iter_mut().zip(log_priors) {
            *score -= if log_prior > own_prior { log_prior - own_prior } else { 0.0 };
        }
        let own = std::mem::replace(&mut distances[class], f64::NEG_INFINITY);
        let log_odds = log_sum_exp(distances) - own + self.even_log_odds(class);
        (likeliest, log_odds.clamp(-1e30, 1e30))
    }
}

/// Newton's method on the log-likelihood of one shared rate, which is concave.
fn likeliest_noise(cases: &Cases, own: &[Own], mut noise: f64) -> f64 {
    let per_other = (cases.priors.len() as f64 - 1.0).recip();
    for _ in 0..MOST_STEPS {
        let mut slope = ASSUMED_WRONG / noise - ASSUMED_RIGHT / (1.0 - noise);
        let mut curvature = ASSUMED_WRONG / noise.powi(2) + ASSUMED_RIGHT / (1.0 - noise).powi(2);
        for (_, weight, Own { probability, .. }) in cases.labels(own) {
            let change = (1.0 - probability) * per_other - probability;
            let relative = change / (probability + noise * change);
            slope += weight * relative;
            curvature += weight * relative * relative;
        }
        let last = noise;
        noise = (noise + slope / curvature).max(noise / 4.0).min(MOST_NOISE);
        if (noise - last).abs() < 0.02 * noise {
            break;
        }
    }
    noise
}

/// Secant steps to where the slope is zero, kept between the points known to lie on either side.
fn likeliest_sharpness(
    cases: &Cases,
    start: f64,
    mut rates_at: impl FnMut(f64, &[Own]) -> Calibration,
) -> (Calibration, Vec<Own>) {
    let (mut low, mut high) = LOG_SHARPNESS_RANGE;
    let (mut at, mut last, mut steps) = (start.ln().clamp(low, high), None::<(f64, f64)>, 0);
    loop {
        let own = cases.own(at.exp());
        let calibration = rates_at(at.exp(), &own);
        let slope = calibration.slope(cases, &own);
        *(if slope > 0.0 { &mut low } else { &mut high }) = at;
        let step = match last.map(|(before, was)| (was - slope) / (at - before)) {
            Some(curvature) if curvature > 0.0 => (slope / curvature).clamp(-1.5, 1.5),
            Some(_) => slope.signum(),
            None => 0.25 * slope.signum(),
        };
        let next = if (low..=high).contains(&(at + step)) { at + step } else { (low + high) / 2.0 };
        steps += 1;
        if (next - at).abs() < SHARPNESS_TOLERANCE || steps == MOST_STEPS {
            return (calibration, own);
        }
        (last, at) = (Some((at, slope)), next);
    }
}
