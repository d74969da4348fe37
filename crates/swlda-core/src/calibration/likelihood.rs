//! Estimates a [`Calibration`] by maximising the likelihood of the given labels.

use crate::calibration::model::{Calibration, MOST_NOISE};
use crate::calibration::posterior::{LabelFit, ScoredSample};
use crate::calibration::signal::has_signal;
use crate::data::prepared::Prepared;
use crate::error::Error;
use crate::held_out::sample::Sample;
use crate::held_out::scores::ScoresOf;
use std::ops::RangeInclusive;
use swlda_numeric::vector::dot;

const LOG_SHARPNESS_RANGE: RangeInclusive<f64> = -9.0..=4.0;
/// The logarithms of the sharpness and of the noise are found to within this.
const TOLERANCE: f64 = 0.02;
const MOST_STEPS: usize = 14;
/// The prior on the noise counts as this many rows with a wrong label, which steadies small tables.
const PRIOR_WRONG: f64 = 0.1;
/// The prior on the noise counts as this many rows with a right label.
const PRIOR_RIGHT: f64 = 1.0;
/// Each label's flip rate is shrunk towards the shared rate, as if by this many more rows.
const RATE_PRIOR_ROWS: f64 = 200.0;
/// The steps of expectation–maximisation that are taken at each sharpness.
const RATE_STEPS: usize = 6;
/// With fewer rows for each class, separate flip rates never win, and are not tried.
const ROWS_FOR_SEPARATE_RATES: usize = 8;
/// Without a signal, the log-odds of the classes get at most this standard deviation. That still
/// ranks the classes, and costs 0.02 of log-loss on pure noise.
const WIDEST_SPREAD_WITHOUT_SIGNAL: f64 = 0.4;
/// Without a signal, labels are judged at this noise. It doubts none, but still ranks the rows.
const NOISE_WITHOUT_SIGNAL: f64 = 0.015;

impl Calibration {
    /// Calibrates scores that can be had for any row, and tests them for a signal. Returns `None`
    /// if no row could have been held out.
    ///
    /// # Errors
    /// Those of `scores_of`.
    pub fn of_all_rows(prepared: &Prepared, scores_of: ScoresOf) -> Result<Option<Self>, Error> {
        let sample = Sample::of_size(prepared, prepared.plan.calibration_rows);
        if sample.rows.is_empty() {
            return Ok(None);
        }
        let mut scores = scores_of(&sample.rows)?;
        scores.make_relative();
        let scored = ScoredSample { sample: &sample, scores: &scores };
        let fitted = Self::fit(scored, 1.0);
        let separates = has_signal(scored, fitted.sharpness, prepared.units());
        Ok(Some(if separates { fitted } else { Self::without_signal(scored) }))
    }

    /// The likeliest sharpness and flip rates, sought from the sharpness `start`. The labels share
    /// one rate, unless Schwarz's criterion prefers a separate rate for each.
    pub(crate) fn fit(scored: ScoredSample, start: f64) -> Self {
        let classes = scored.class_count();
        let mut noise = 0.05;
        let (shared, fits) = likeliest_sharpness(scored, start, |sharpness, fits| {
            noise = likeliest_noise(fits, classes, noise);
            Self::with_shared_rate(sharpness, noise, classes)
        });
        if fits.len() < ROWS_FOR_SEPARATE_RATES * classes {
            return shared;
        }
        let shared_likelihood = shared.log_likelihood(&fits);
        let total_weight: f64 = scored.sample.weights.iter().sum();
        let penalty = 0.5 * (classes as f64 - 1.0) * total_weight.max(2.0).ln();

        // One rate mistakes lopsided noise for blunt scores, so separate rates start sharper.
        let sharper = 2.0 * shared.sharpness;
        let fits = scored.label_fits(sharper);
        let noise = likeliest_noise(&fits, classes, shared.noise);
        let sharper_shared = Self::with_shared_rate(sharper, noise, classes);
        let mut separate = sharper_shared.with_separate_rates(scored.sample, &fits);
        let first_gain = separate.log_likelihood(&fits) - sharper_shared.log_likelihood(&fits);
        if first_gain < 0.5 * penalty {
            return shared;
        }
        let (separate, fits) = likeliest_sharpness(scored, sharper, |sharpness, fits| {
            separate.sharpness = sharpness;
            separate = separate.with_separate_rates(scored.sample, fits);
            separate.clone()
        });
        if separate.log_likelihood(&fits) - penalty > shared_likelihood { separate } else { shared }
    }

    /// The calibration for scores that may be pure noise. It doubts no label, and keeps the
    /// probabilities as near the priors as a signal too faint to detect would.
    pub(crate) fn without_signal(scored: ScoredSample) -> Self {
        let priors = &scored.sample.priors;
        let variance = |scores: &[f64]| {
            let mean = dot(scores, priors);
            let classes = scores.iter().zip(priors);
            classes.map(|(score, prior)| prior * (score - mean).powi(2)).sum::<f64>()
        };
        let rows = scored.sample.rows.len() as f64;
        let total: f64 = scored.scores.values().chunks_exact(priors.len()).map(variance).sum();
        let spread = 2.0 * (total / rows).sqrt();
        let wanted = WIDEST_SPREAD_WITHOUT_SIGNAL.min(2.5 / rows.sqrt());
        let sharpness = (wanted / spread).min(1.0);
        let mut calibration = Self::with_shared_rate(sharpness, NOISE_WITHOUT_SIGNAL, priors.len());
        calibration.noise = 0.0;
        calibration.lacks_signal = true;
        calibration
    }

    /// Improves each label's flip rate by some steps of expectation–maximisation.
    fn with_separate_rates(&self, sample: &Sample, fits: &[LabelFit]) -> Self {
        let classes = sample.priors.len();
        let total: f64 = sample.weights.iter().sum();
        let mut current = self.clone();
        for _ in 0..RATE_STEPS {
            let mut wrong = vec![0.0; classes];
            for &LabelFit { class, weight, probability, .. } in fits {
                wrong[class] += weight * current.flip_rates[class] * (1.0 - probability)
                    / current.label_probability(class, probability);
            }
            let all_wrong: f64 = wrong.iter().sum();
            let noise = (all_wrong + PRIOR_WRONG) / (total + PRIOR_WRONG + PRIOR_RIGHT);
            let noise = noise.min(MOST_NOISE);
            let shared = noise / (classes as f64 - 1.0);
            let rate = |(wrong, prior): (&f64, &f64)| {
                (wrong + RATE_PRIOR_ROWS * shared) / (total * (1.0 - prior) + RATE_PRIOR_ROWS)
            };
            let rates = wrong.iter().zip(&sample.priors).map(rate).collect();
            current = Self::new(self.sharpness, noise, rates);
        }
        current
    }

    /// The log-likelihood of the labels, with the prior on the noise.
    pub(crate) fn log_likelihood(&self, fits: &[LabelFit]) -> f64 {
        let term =
            |fit: &LabelFit| fit.weight * self.label_probability(fit.class, fit.probability).ln();
        fits.iter().map(term).sum::<f64>()
            + PRIOR_WRONG * self.noise.ln()
            + PRIOR_RIGHT * (1.0 - self.noise).ln()
    }

    /// The log-likelihood's derivative by ln sharpness. It includes a log-normal prior around 1,
    /// which decides the sharpness where the classes never overlap.
    fn slope(&self, fits: &[LabelFit]) -> f64 {
        let term = |&LabelFit { class, weight, probability, slope }: &LabelFit| {
            weight * slope * probability * (self.keep_rate(class) - self.flip_rates[class])
                / self.label_probability(class, probability)
        };
        fits.iter().map(term).sum::<f64>() - self.sharpness.ln()
    }
}

/// The likeliest noise if the labels share one flip rate, by Newton's method from `noise`. The
/// log-likelihood is concave in it.
fn likeliest_noise(fits: &[LabelFit], classes: usize, mut noise: f64) -> f64 {
    let per_other_class = (classes as f64 - 1.0).recip();
    for _ in 0..MOST_STEPS {
        let mut slope = PRIOR_WRONG / noise - PRIOR_RIGHT / (1.0 - noise);
        let mut curvature = PRIOR_WRONG / noise.powi(2) + PRIOR_RIGHT / (1.0 - noise).powi(2);
        for &LabelFit { weight, probability, .. } in fits {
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

/// Finds the sharpness at which the likelihood's slope is zero, by secant steps in its logarithm
/// that stay within a shrinking bracket. `rates_at` estimates the flip rates at one sharpness.
fn likeliest_sharpness(
    scored: ScoredSample,
    start: f64,
    mut rates_at: impl FnMut(f64, &[LabelFit]) -> Calibration,
) -> (Calibration, Vec<LabelFit>) {
    let (mut low, mut high) = LOG_SHARPNESS_RANGE.into_inner();
    let mut at = start.ln().clamp(low, high);
    let mut last_point: Option<(f64, f64)> = None;
    let mut steps = 0;
    loop {
        let fits = scored.label_fits(at.exp());
        let calibration = rates_at(at.exp(), &fits);
        let slope = calibration.slope(&fits);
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
        let next = if (low..=high).contains(&(at + step)) { at + step } else { (low + high) / 2.0 };
        steps += 1;
        if (next - at).abs() < TOLERANCE || steps == MOST_STEPS {
            return (calibration, fits);
        }
        last_point = Some((at, slope));
        at = next;
    }
}
