//! Estimates a sharpness and flip rates by maximising the likelihood of the given labels.

use crate::calibration::model::{Calibration, MOST_NOISE};
use crate::calibration::posterior::{LabelFit, ScoredSample};
use std::ops::RangeInclusive;
use swlda_numeric::vector::sum;

const LOG_SHARPNESS_RANGE: RangeInclusive<f64> = -9.0..=4.0;
/// The logarithms of the sharpness and of the noise are found to within this.
const TOLERANCE: f64 = 0.02;
const MOST_STEPS: usize = 14;
/// The prior on the noise counts as this many rows with a wrong label, which steadies small tables.
const PRIOR_WRONG: f64 = 0.1;
/// The prior on ln sharpness is normal around 0, with these precisions below and above. Wide tables
/// need very blunt scores, and a firm prior would have their errors explained as flips instead.
const SHARPNESS_PRECISIONS: (f64, f64) = (0.1, 1.0);
/// A cautious estimate pays this much log-likelihood for each unit of ln sharpness.
const SHARPNESS_PRICE: f64 = 0.5;
/// Each label's flip rate is shrunk towards the shared rate, as if by this many more rows.
const RATE_PRIOR_ROWS: f64 = 200.0;
/// The steps of expectation–maximisation that are taken at each sharpness.
const RATE_STEPS: usize = 6;
/// With fewer rows for each class, separate flip rates never win, and are not tried.
const ROWS_FOR_SEPARATE_RATES: usize = 8;

/// The likelihood of a sample's labels, with the priors on the sharpness and the noise.
pub(crate) struct Likelihood<'a> {
    scored: ScoredSample<'a>,
    /// How much each row counts in the flip rates. In the sharpness it has the sample's weight.
    weights: Vec<f64>,
    /// The prior on the noise counts as this many rows with a right label.
    prior_right: f64,
    sharpness_price: f64,
}

impl<'a> Likelihood<'a> {
    /// The one that fits the labels best. Flips and misfit are all one to it.
    pub fn new(scored: ScoredSample<'a>) -> Self {
        let weights = scored.sample.weights.clone();
        Self { scored, weights, prior_right: 1.0, sharpness_price: 0.0 }
    }

    /// The one that finds flips only where overlap would not explain the labels about as well.
    /// Each row is evidence of them as far as its `centrality`, of at most 1, allows.
    pub fn cautious(scored: ScoredSample<'a>, centrality: impl Fn(usize) -> f64) -> Self {
        let rows = scored.sample.weights.iter().enumerate();
        let weights: Vec<f64> = rows.map(|(at, weight)| weight * centrality(at)).collect();
        // Chance lifts the likelihood's slope by about the root of the number of rows.
        let prior_right = 1.0 + sum(&weights).sqrt();
        Self { scored, weights, prior_right, sharpness_price: SHARPNESS_PRICE }
    }

    /// The likeliest sharpness and flip rates, sought from the sharpness `start`. The labels share
    /// one rate, unless Schwarz's criterion prefers a separate rate for each.
    pub fn maximize(&self, start: f64) -> Calibration {
        let classes = self.scored.class_count();
        let mut noise = 0.05;
        let (shared, fits) = self.likeliest_sharpness(start, |sharpness, fits| {
            noise = self.likeliest_noise(fits, noise);
            Calibration::with_shared_rate(sharpness, noise, classes)
        });
        if fits.len() < ROWS_FOR_SEPARATE_RATES * classes {
            return shared;
        }
        let to_beat = self.value(&shared, &fits);
        // Schwarz's criterion, in which only the flipped rows say anything of the rates.
        let penalty = |separate: &Calibration| {
            let flipped_to_each = separate.noise * sum(&self.weights) / classes as f64;
            0.5 * (classes as f64 - 1.0) * (2.0 + flipped_to_each.ln_1p())
        };

        // One rate mistakes lopsided noise for blunt scores, so separate rates start sharper.
        let sharper = 2.0 * shared.sharpness;
        let fits = self.scored.label_fits(sharper);
        let noise = self.likeliest_noise(&fits, shared.noise);
        let sharper_shared = Calibration::with_shared_rate(sharper, noise, classes);
        let mut separate = self.with_separate_rates(sharper_shared.clone(), &fits);
        let first_gain = self.value(&separate, &fits) - self.value(&sharper_shared, &fits);
        if first_gain < 0.5 * penalty(&separate) {
            return shared;
        }
        let (separate, fits) = self.likeliest_sharpness(sharper, |sharpness, fits| {
            separate.sharpness = sharpness;
            separate = self.with_separate_rates(separate.clone(), fits);
            separate.clone()
        });
        if self.value(&separate, &fits) - penalty(&separate) > to_beat { separate } else { shared }
    }

    /// The log-likelihood of the labels, with the prior on the noise. The `fits` are those at the
    /// calibration's sharpness.
    pub fn value(&self, calibration: &Calibration, fits: &[LabelFit]) -> f64 {
        let term = |(fit, weight): (&LabelFit, &f64)| {
            weight * calibration.label_probability(fit.class, fit.probability).ln()
        };
        fits.iter().zip(&self.weights).map(term).sum::<f64>()
            + PRIOR_WRONG * calibration.noise.ln()
            + self.prior_right * (1.0 - calibration.noise).ln()
    }

    /// The derivative by ln sharpness. Its prior decides where the classes never overlap.
    fn slope(&self, calibration: &Calibration, fits: &[LabelFit]) -> f64 {
        let term = |&LabelFit { class, weight, probability, slope }: &LabelFit| {
            let gain = calibration.keep_rate(class) - calibration.flip_rates[class];
            weight * slope * probability * gain / calibration.label_probability(class, probability)
        };
        let at = calibration.sharpness.ln();
        let precision = if at < 0.0 { SHARPNESS_PRECISIONS.0 } else { SHARPNESS_PRECISIONS.1 };
        fits.iter().map(term).sum::<f64>() - precision * at - self.sharpness_price
    }

    /// Improves each label's flip rate by some steps of expectation–maximisation.
    fn with_separate_rates(&self, mut current: Calibration, fits: &[LabelFit]) -> Calibration {
        let classes = self.scored.class_count();
        let total = sum(&self.weights);
        let mut labelled = vec![0.0; classes];
        for (fit, weight) in fits.iter().zip(&self.weights) {
            labelled[fit.class] += weight;
        }
        let believed = total / (total + self.prior_right);
        for _ in 0..RATE_STEPS {
            let mut wrong = vec![0.0; classes];
            for (&LabelFit { class, probability, .. }, weight) in fits.iter().zip(&self.weights) {
                wrong[class] += believed * weight * current.flip_rates[class] * (1.0 - probability)
                    / current.label_probability(class, probability);
            }
            let noise = ((sum(&wrong) + PRIOR_WRONG) / (total + PRIOR_WRONG)).min(MOST_NOISE);
            let shared = noise / (classes as f64 - 1.0);
            let rate = |label: usize| {
                let of_class = (labelled[label] - wrong[label]) / current.keep_rate(label);
                let of_others = (total - of_class).max(wrong[label]);
                (wrong[label] + RATE_PRIOR_ROWS * shared) / (of_others + RATE_PRIOR_ROWS)
            };
            let rates = (0..classes).map(rate).collect();
            current = Calibration::new(current.sharpness, noise, rates);
        }
        current
    }

    /// The likeliest noise if the labels share one flip rate, by Newton's method from `noise`. The
    /// log-likelihood is concave in it.
    fn likeliest_noise(&self, fits: &[LabelFit], mut noise: f64) -> f64 {
        let per_other_class = (self.scored.class_count() as f64 - 1.0).recip();
        let right = self.prior_right;
        for _ in 0..MOST_STEPS {
            let mut slope = PRIOR_WRONG / noise - right / (1.0 - noise);
            let mut curvature = PRIOR_WRONG / noise.powi(2) + right / (1.0 - noise).powi(2);
            for (&LabelFit { probability, .. }, weight) in fits.iter().zip(&self.weights) {
                let change = (1.0 - probability) * per_other_class - probability;
                let relative = change / (probability + noise * change);
                slope += weight * relative;
                curvature += weight * relative * relative;
            }
            let last = noise;
            noise = (noise + slope / curvature).max(noise / 4.0).min(MOST_NOISE);
            if (noise - last).abs() < TOLERANCE * noise {
                break;
            }
        }
        noise
    }

    /// Finds the sharpness at which the slope is zero, by secant steps in its logarithm that stay
    /// within a shrinking bracket. `rates_at` estimates the flip rates at one sharpness.
    fn likeliest_sharpness(
        &self,
        start: f64,
        mut rates_at: impl FnMut(f64, &[LabelFit]) -> Calibration,
    ) -> (Calibration, Vec<LabelFit>) {
        let (mut low, mut high) = LOG_SHARPNESS_RANGE.into_inner();
        let mut at = start.ln().clamp(low, high);
        let mut last_point: Option<(f64, f64)> = None;
        let mut steps = 0;
        loop {
            let fits = self.scored.label_fits(at.exp());
            let calibration = rates_at(at.exp(), &fits);
            let slope = self.slope(&calibration, &fits);
            if slope > 0.0 {
                low = at;
            } else {
                high = at;
            }
            let curvature = last_point.map(|(last, last_slope)| (last_slope - slope) / (at - last));
            let step = match curvature {
                Some(curvature) if curvature > 0.0 => (slope / curvature).clamp(-1.5, 1.5),
                Some(_) => slope.signum(),
                None => 0.25 * slope.signum(),
            };
            let is_inside = (low..=high).contains(&(at + step));
            let next = if is_inside { at + step } else { (low + high) / 2.0 };
            steps += 1;
            if (next - at).abs() < TOLERANCE || steps == MOST_STEPS {
                return (calibration, fits);
            }
            last_point = Some((at, slope));
            at = next;
        }
    }
}
