//! How much a second model's scores should count beside a first's.

use crate::calibration::likelihood::Likelihood;
use crate::calibration::posterior::ScoredSample;
use crate::data::prepared::Prepared;
use crate::error::Error;
use crate::held_out::sample::Sample;
use crate::held_out::scores::ScoresOf;
use crate::tune::grid::{GridPoint, walk_grid};
use std::ops::RangeInclusive;

/// The weight is this times 2 to the power of one of the [`STEPS`].
const USUAL_WEIGHT: f64 = 0.4;
const STEPS: RangeInclusive<i32> = -4..=4;
/// The square of the step, times this, is taken from the log-likelihood. That keeps the usual
/// weight where the labels cannot tell the weights apart.
const STEP_PENALTY: f64 = 0.25;

/// The weight w at which `first` + w·`second`, once calibrated, makes the labels likeliest.
///
/// # Errors
/// Those of `first` and `second`.
pub fn likeliest_weight(
    prepared: &Prepared,
    first: ScoresOf,
    second: ScoresOf,
) -> Result<f64, Error> {
    let sample = Sample::of_size(prepared, prepared.plan.audit.weighing_rows);
    if sample.rows.is_empty() {
        return Ok(0.0);
    }
    let first = first(&sample.rows)?;
    let second = second(&sample.rows)?;
    let weight_at = |step: i32| USUAL_WEIGHT * 2f64.powi(step);
    let likelihood_at = |step: i32| {
        let mut scores = first.clone();
        scores.add_scaled(weight_at(step), &second);
        scores.make_relative();
        let scored = ScoredSample { sample: &sample, scores: &scores };
        let likelihood = Likelihood::new(scored);
        let calibration = likelihood.maximize(1.0);
        likelihood.value(&calibration, &scored.label_fits(calibration.sharpness))
            - STEP_PENALTY * f64::from(step * step)
    };
    let start = GridPoint { step: 0, found: likelihood_at(0) };
    let attempt = |step, _: &_| Ok(Some(likelihood_at(step)));
    Ok(weight_at(walk_grid(start, STEPS, attempt, |next, best| next.found > best.found)?.step))
}
