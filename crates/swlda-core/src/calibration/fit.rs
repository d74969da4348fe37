//! From held-out scores to a [`Calibration`], and to what it may claim of the labels.

use crate::calibration::likelihood::Likelihood;
use crate::calibration::model::Calibration;
use crate::calibration::posterior::ScoredSample;
use crate::calibration::signal::{CLEAR_SIGNAL, signal_strength};
use crate::data::prepared::Prepared;
use crate::error::Error;
use crate::held_out::sample::Sample;
use crate::held_out::scores::ScoresOf;
use swlda_numeric::summaries::first_largest;
use swlda_numeric::vector::{dot, sum};

/// If the cautious estimate finds this share of the flips, the likeliest one is believed.
const CONFIRMING_SHARE: f64 = 0.75;
/// Even of flips that are beyond question, up to this share is kept as doubt about a new row.
const USUAL_DOUBT: f64 = 0.02;
/// A model with a signal keeps some say in its probabilities.
const MOST_DOUBT: f64 = 0.9;
/// Without any sign of a signal, the log-odds of the classes get at most this standard deviation.
/// That still ranks the classes, and costs 0.02 of log-loss on pure noise.
const WIDEST_SPREAD_WITHOUT_SIGNAL: f64 = 0.4;
/// Past this strength, the spread grows in proportion to a signal, though that is not yet clear.
const FAINT_SIGNAL: f64 = 1.5;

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
        let mut fitted = Self::fit(scored, 1.0);
        let strength = signal_strength(scored, fitted.sharpness, prepared.units());
        if strength <= CLEAR_SIGNAL {
            return Ok(Some(Self::without_signal(scored, strength)));
        }
        fitted.tell_flips_from_misfit(scored, |_| 1.0);
        Ok(Some(fitted))
    }

    /// The calibration that makes the labels likeliest, sought from the sharpness `start`. It calls
    /// no label wrong.
    pub(crate) fn fit(scored: ScoredSample, start: f64) -> Self {
        Likelihood::new(scored).maximize(start)
    }

    /// Finds how much of the noise must be flips, which lets labels be called wrong. The rest may
    /// be the model's own errors, and becomes its doubt about new rows.
    ///
    /// A model that misfits errs most on rows far from every class, whereas flips spare no row. So
    /// each row of the sample counts by its `centrality`.
    pub(crate) fn tell_flips_from_misfit(
        &mut self,
        scored: ScoredSample,
        centrality: impl Fn(usize) -> f64,
    ) {
        let cautious = Likelihood::cautious(scored, centrality).maximize(self.sharpness);
        let is_confirmed = cautious.noise > CONFIRMING_SHARE * self.noise;
        let cautious = if is_confirmed { self.clone() } else { cautious };
        let Sample { classes, weights, .. } = scored.sample;
        let misses = scored.map(self.sharpness, |at, q| f64::from(first_largest(q) != classes[at]));
        let own_errors = dot(&misses, weights) / sum(weights) - cautious.noise;
        // Doubt is spread over all the classes, and so partly returns to the likeliest.
        let factor = scored.class_count() as f64 / (scored.class_count() as f64 - 1.0);
        self.doubt =
            (factor * self.noise).min((factor * own_errors).clamp(USUAL_DOUBT, MOST_DOUBT));
        self.cautious = Some(Box::new(cautious));
    }

    /// The calibration for scores that may be pure noise, as their signal has only this `strength`.
    /// It doubts no label, and keeps the probabilities as near the priors as such a signal would.
    pub(crate) fn without_signal(scored: ScoredSample, strength: f64) -> Self {
        let priors = &scored.sample.priors;
        let variance = |scores: &[f64]| {
            let mean = dot(scores, priors);
            let classes = scores.iter().zip(priors);
            classes.map(|(score, prior)| prior * (score - mean).powi(2)).sum::<f64>()
        };
        let rows = scored.sample.rows.len() as f64;
        let total: f64 = scored.scores.values().chunks_exact(priors.len()).map(variance).sum();
        let spread = 2.0 * (total / rows).sqrt();
        let wanted = WIDEST_SPREAD_WITHOUT_SIGNAL.min(2.5 / rows.sqrt())
            * (strength.min(CLEAR_SIGNAL) / FAINT_SIGNAL).max(1.0);
        let sharpness = (wanted / spread).min(1.0);
        let mut calibration = Self::with_shared_rate(sharpness, 0.0, priors.len());
        calibration.lacks_signal = true;
        calibration
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::held_out::scores::HeldOutScores;
    use swlda_numeric::hash::hash;

    fn uniform(row: usize, stream: u64) -> f64 {
        hash(hash(stream, 1), row as u64) as f64 / u64::MAX as f64
    }

    /// Two equal classes. Each row's true log-odds are spread evenly within ±`reach`, and its
    /// scores overstate them three times. `mislabel(row, class)` gives its label.
    fn made_up(
        rows: usize,
        reach: f64,
        mislabel: impl Fn(usize, usize) -> usize,
    ) -> (Sample, HeldOutScores) {
        let mut scores = HeldOutScores::zeros(rows, 2);
        let mut labels = Vec::new();
        for row in 0..rows {
            let log_odds = reach * (2.0 * uniform(row, 0) - 1.0);
            scores.row_mut(row)[1] = 3.0 * log_odds;
            labels.push(mislabel(
                row,
                usize::from(uniform(row, 1) * (1.0 + (-log_odds).exp()) < 1.0),
            ));
        }
        scores.make_relative();
        (Sample::of_labels(labels, vec![0.5, 0.5]), scores)
    }

    fn flipped(share: f64) -> impl Fn(usize, usize) -> usize {
        move |row, class| class ^ usize::from(uniform(row, 2) < share)
    }

    fn calibrated(
        (sample, scores): &(Sample, HeldOutScores),
        centrality: fn(&[f64]) -> f64,
    ) -> Calibration {
        let scored = ScoredSample { sample, scores };
        let mut calibration = Calibration::fit(scored, 1.0);
        calibration.tell_flips_from_misfit(scored, |at| centrality(scores.row(at)));
        calibration
    }

    #[test]
    fn the_sharpness_and_the_flip_rate_are_recovered() {
        for share in [0.0, 0.05, 0.2] {
            let found = calibrated(&made_up(20_000, 12.0, flipped(share)), |_| 1.0);
            assert!((3.0 * found.sharpness - 1.0).abs() < 0.1, "{found:?}");
            assert!((found.noise - share).abs() < 0.01, "{found:?}");
            assert!((found.shown_noise() - share).abs() < 0.01, "{found:?}");
        }
    }

    #[test]
    fn lopsided_noise_gets_a_rate_for_each_label() {
        let towards_first = |row, class| if uniform(row, 2) < 0.2 { 0 } else { class };
        let rates = calibrated(&made_up(20_000, 12.0, towards_first), |_| 1.0).flip_rates;
        assert!((rates[0] - 0.2).abs() < 0.02 && rates[1] < 0.01, "{rates:?}");
    }

    #[test]
    fn errors_of_far_rows_become_doubt_and_not_noise() {
        let far_rows_err = |row, class| match (2.0 * uniform(row, 0) - 1.0).abs() {
            0.7.. => flipped(0.3)(row, class),
            _ => class,
        };
        let centrality = |scores: &[f64]| if sum(scores) < -3.0 * 0.7 * 12.0 { 0.01 } else { 1.0 };
        let found = calibrated(&made_up(5000, 12.0, far_rows_err), centrality);
        assert!(found.noise > 0.08 && found.shown_noise() < 0.01, "{found:?}");
        assert!(found.doubt > found.noise, "{found:?}");
    }

    #[test]
    fn a_label_is_called_wrong_only_past_odds_of_twenty_to_one() {
        let found = calibrated(&made_up(20_000, 12.0, flipped(0.2)), |_| 1.0);
        let calls_wrong = |log_odds: f64| found.calls_wrong(0, &[0.0, 3.0 * log_odds], &[0.0; 2]);
        assert_eq!([-9.0, 2.5, 3.5].map(calls_wrong), [false, false, true]);
    }

    #[test]
    fn scores_of_pure_noise_show_no_signal_and_are_blunted() {
        let (sample, scores) = made_up(400, 12.0, |row, _| usize::from(uniform(row, 2) < 0.5));
        let scored = ScoredSample { sample: &sample, scores: &scores };
        let strength = signal_strength(scored, 1.0, None);
        let found = Calibration::without_signal(scored, strength);
        let loss = dot(&found.losses(scored), &sample.weights) / 400.0;
        assert!(strength < CLEAR_SIGNAL && (loss - 0.5).abs() < 0.01, "{strength}, {loss}");
        assert!(!found.calls_wrong(0, &[0.0, 1e6], &[0.0; 2]));
    }
}
