//! Chooses γ by how well each training row is predicted from the others.

use crate::data::prepared::Prepared;
use crate::data::within::Within;
use crate::error::Error;
use crate::held_out::sample::Sample;
use crate::solve::solver::ridge_for;
use crate::tune::compare::{Margin, beats};
use crate::tune::grid::{GridPoint, walk_grid};
use crate::tune::trial::Trial;
use std::ops::RangeInclusive;
use swlda_numeric::dense::{Cholesky, LARGE_SIDE};

/// The grid of γ, which is 10^(step/2).
const STEPS: RangeInclusive<i32> = -24..=4;
/// Where the rows do not fill their space, each has a leverage near 1. A γ below the first of these
/// steps would leave its held-out distances to rounding, and the second serves as the low end.
const LOW_WIDE_STEPS: (i32, i32) = (-12, -6);
/// A search starts no lower: large tables gain nothing from the many steps up from there.
const LOWEST_START: i32 = -4;
/// Each of the first steps away from the γ that theory expects must save this much of the total
/// Brier score. With few rows the score alone is too noisy to choose by.
const STEP_PRICE: f64 = 0.5;
/// After so many steps, theory has plainly missed.
const PRICED_STEPS: i32 = 3;
/// Every step costs this much too, which ends a walk on a plateau.
const LEAST_PRICE: f64 = 0.02;

/// Where a search starts: at a step of γ, and at a sharpness for the calibration.
#[derive(Clone, Copy)]
pub(crate) struct WarmStart {
    pub step: i32,
    pub sharpness: f64,
}

impl WarmStart {
    /// Starts where the search for a like model ended.
    pub fn after(best: &GridPoint<Trial>) -> Self {
        Self { step: best.step, sharpness: best.found.calibration.sharpness }
    }
}

pub(crate) fn gamma_at(step: i32) -> f64 {
    10f64.powf(f64::from(step) / 2.0)
}

/// The step of the oracle-approximating shrinkage (Chen, Wiesel, Eldar and Hero, 2010).
fn expected_step(prepared: &Prepared, within: &Within) -> i32 {
    let freedom = prepared.distinct_rows().saturating_sub(prepared.set.class_count()) as f64;
    let squares = (within.matrix.norm_l2() / within.trace()).powi(2);
    let share = (squares + 1.0)
        / ((freedom + 1.0) * (squares - 1.0 / prepared.feature_count() as f64))
            .max(f64::MIN_POSITIVE);
    let gamma = if share < 1.0 { share / (1.0 - share) } else { f64::INFINITY };
    ((2.0 * gamma.log10()).round() as i32).clamp(LOWEST_START, *STEPS.end())
}

/// The trial of one step, or `None` if it is off the grid or no trial can be made.
pub(crate) fn try_step(
    prepared: &Prepared,
    within: &Within,
    sample: &Sample,
    WarmStart { step, sharpness }: WarmStart,
) -> Result<Option<Trial>, Error> {
    match ridge_for(prepared, within, gamma_at(step)) {
        Some(ridge) if STEPS.contains(&step) => {
            Trial::new(prepared, within, sample, ridge, sharpness)
        }
        _ => Ok(None),
    }
}

/// Walks the grid of γ for as long as the Brier score improves. Without a `start`, it begins where
/// theory expects, and also tries the ends, as a plateau may lie between. Returns `None` if no row
/// can be held out, or the classes have no spread.
pub(crate) fn search_ridge(
    prepared: &Prepared,
    within: &Within,
    sample: &Sample,
    start: Option<WarmStart>,
) -> Result<Option<GridPoint<Trial>>, Error> {
    let expected = expected_step(prepared, within);
    let tries_ends = start.is_none();
    let start = start.unwrap_or(WarmStart { step: expected, sharpness: 1.0 });
    let attempt = |at: WarmStart| try_step(prepared, within, sample, at);

    // The walk always needs these two, so they run side by side unless each takes much memory.
    let try_start = || attempt(start);
    let try_below = || attempt(WarmStart { step: start.step - 1, ..start });
    let (first, below) = if prepared.dimension() > LARGE_SIDE {
        (try_start(), try_below())
    } else {
        rayon::join(try_start, try_below)
    };
    let Some(first) = first? else { return Ok(None) };
    let mut below = Some(below);

    let mut next_trial = |step: i32, best: &GridPoint<Trial>| {
        let ready = below.take_if(|_| step == start.step - 1);
        ready.unwrap_or_else(|| attempt(WarmStart { step, ..WarmStart::after(best) }))
    };
    let is_better = |next: &GridPoint<Trial>, best: &GridPoint<Trial>| {
        let price = |step: i32| {
            let away = (step - expected).abs();
            STEP_PRICE * f64::from(away.min(PRICED_STEPS)) + LEAST_PRICE * f64::from(away)
        };
        let margin = Margin::loss(price(next.step) - price(best.step));
        beats(&next.found.losses, &best.found.losses, &sample.weights, margin)
    };
    let (lowest, low_end) =
        if is_tall(prepared) { (*STEPS.start(), *STEPS.start()) } else { LOW_WIDE_STEPS };
    let steps = lowest..=*STEPS.end();
    let first = GridPoint { step: start.step, found: first };
    let mut best = walk_grid(first, steps.clone(), &mut next_trial, is_better)?;
    let ends = if tries_ends { unseen_ends(within, &best, low_end) } else { Vec::new() };
    for step in ends {
        let end = next_trial(step, &best)?.map(|found| GridPoint { step, found });
        if let Some(end) = end.filter(|end| is_better(end, &best)) {
            best = walk_grid(end, steps.clone(), &mut next_trial, is_better)?;
        }
    }
    Ok(Some(best))
}

/// Whether the rows fill their space, whichever unit is held out.
fn is_tall(prepared: &Prepared) -> bool {
    let largest_unit = prepared.units().and_then(|units| {
        units.members.iter().map(|rows| units.count_distinct(rows.iter().copied())).max()
    });
    let needed = prepared.feature_count() + prepared.set.class_count();
    prepared.distinct_rows() >= needed + largest_unit.unwrap_or(1)
}

/// Those ends of the grid whose models are unlike that of `best`.
fn unseen_ends(within: &Within, best: &GridPoint<Trial>, low_end: i32) -> Vec<i32> {
    // A ridge that is below all the scatter's eigenvalues is about as good as none.
    let hides_a_direction = || Cholesky::new(within.matrix(), -best.found.ridge).is_none();
    let lowest = (best.step > low_end + 1 && hides_a_direction()).then_some(low_end);
    let highest = (best.step < STEPS.end() - 2).then_some(*STEPS.end());
    lowest.into_iter().chain(highest).collect()
}

/// The γ that [`search_ridge`] finds on the usual sample.
pub(crate) fn best_shrinkage(prepared: &Prepared, within: &Within) -> Result<Option<f64>, Error> {
    let best = search_ridge(prepared, within, &Sample::new(prepared), None)?;
    Ok(best.map(|best| gamma_at(best.step)))
}
