//! Chooses γ by how well each training row is predicted from the others.

use crate::data::prepared::Prepared;
use crate::data::within::Within;
use crate::error::Error;
use crate::held_out::sample::Sample;
use crate::solve::solver::ridge_for;
use crate::tune::trial::Trial;
use std::ops::RangeInclusive;
use swlda_numeric::dense::LARGE_SIDE;

/// γ = 10^(step/2).
const STEPS: RangeInclusive<i32> = -12..=4;
/// A search starts no lower: large tables gain nothing from the many steps up from there.
const LOWEST_START: i32 = -4;
/// Each step away from the γ that theory expects must save this much of the total Brier score. With
/// few rows the score alone is too noisy to choose by.
const STEP_PRICE: f64 = 0.5;

pub(crate) fn gamma_at(step: i32) -> f64 {
    10f64.powf(f64::from(step) / 2.0)
}

/// The step of the oracle-approximating shrinkage (Chen, Wiesel, Eldar and Hero, 2010).
pub(crate) fn expected_step(prepared: &Prepared, within: &Within) -> i32 {
    let freedom = prepared.set.row_count().saturating_sub(prepared.set.class_count()) as f64;
    let squares = (within.matrix.norm_l2() / within.trace()).powi(2);
    let share = (squares + 1.0)
        / ((freedom + 1.0) * (squares - 1.0 / prepared.feature_count() as f64))
            .max(f64::MIN_POSITIVE);
    let gamma = if share < 1.0 { share / (1.0 - share) } else { f64::INFINITY };
    ((2.0 * gamma.log10()).round() as i32).clamp(LOWEST_START, *STEPS.end())
}

/// The trial of one step, if it is on the grid.
pub(crate) fn try_step(
    prepared: &Prepared,
    within: &Within,
    sample: &Sample,
    step: i32,
    sharpness: f64,
) -> Result<Option<Trial>, Error> {
    match ridge_for(prepared, within, gamma_at(step)) {
        Some(ridge) if STEPS.contains(&step) => {
            Trial::new(prepared, within, sample, ridge, sharpness)
        }
        _ => Ok(None),
    }
}

/// Walks the grid of γ from `start`, a step and a sharpness, for as long as the Brier score improves.
pub(crate) fn search_ridge(
    prepared: &Prepared,
    within: &Within,
    sample: &Sample,
    start: Option<(i32, f64)>,
) -> Result<Option<(i32, Trial)>, Error> {
    let expected = expected_step(prepared, within);
    let (first, sharpness) = start.unwrap_or((expected, 1.0));
    let attempt = |step: i32, sharpness: f64| try_step(prepared, within, sample, step, sharpness);
    let lower = || attempt(first - 1, sharpness);
    // Both are always needed, and run side by side unless each takes much memory.
    let (middle, lower) = if prepared.dimension() > LARGE_SIDE {
        (attempt(first, sharpness), lower())
    } else {
        rayon::join(|| attempt(first, sharpness), lower)
    };
    let (mut ready, Some(mut best)) = (Some(lower), middle?) else { return Ok(None) };
    let cost = |trial: &Trial, step: i32| {
        sample.total(&trial.losses) + STEP_PRICE * f64::from((step - expected).abs())
    };
    let mut step = first;
    for direction in [-1, 1] {
        while let Some(trial) =
            ready.take().unwrap_or_else(|| attempt(step + direction, best.calibration.sharpness))?
        {
            // The margin keeps rounding from deciding between equals.
            if cost(&trial, step + direction) >= cost(&best, step) * (1.0 - 1e-9) {
                break;
            }
            (step, best) = (step + direction, trial);
        }
        if step != first {
            break;
        }
    }
    Ok(Some((step, best)))
}

/// `None` where no row can be held out, or the classes have no spread.
pub(crate) fn best_shrinkage(prepared: &Prepared, within: &Within) -> Result<Option<f64>, Error> {
    Ok(search_ridge(prepared, within, &Sample::new(prepared), None)?
        .map(|(step, _)| gamma_at(step)))
}
