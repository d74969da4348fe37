//! Chooses the kernel's width and the features' scaling by held-out predictions.

use crate::adaptive::priors::sample_under;
use crate::adaptive::round::UNSCALED_MARGIN;
use crate::data::prepared::{Prepared, Space};
use crate::data::training::TrainingSet;
use crate::error::Error;
use crate::held_out::sample::Sample;
use crate::kernel::heat::squared_distances;
use crate::kernel::landmarks::scaled_rows;
use crate::kernel::pick::PickedLandmarks;
use crate::tune::compare::{Margin, beats};
use crate::tune::grid::{GridPoint, walk_grid};
use crate::tune::search::{WarmStart, search_ridge};
use std::ops::RangeInclusive;
use swlda_numeric::passes::in_parallel;

/// The grid of widths, which are 2^step times the median squared distance.
const WIDTH_STEPS: RangeInclusive<i32> = -7..=3;
const FIRST_WIDTH_STEP: i32 = -1;

/// How distances between rows become similarities.
pub(crate) struct KernelChoice {
    /// What each centred feature is multiplied by.
    pub reciprocal: Vec<f64>,
    pub width: f64,
}

/// How the best ridge did at one width.
struct WidthTrial {
    width: f64,
    ridge: WarmStart,
    losses: Vec<f64>,
}

/// Chooses on a subset of the rows of `original` that `is_inlier` accepts. `weighted` holds the
/// same rows, weighted so that outliers set no scale. Returns `None` if no row can be held out.
pub(crate) fn choose_kernel(
    original: &Prepared,
    weighted: &Prepared,
    is_inlier: impl Fn(usize) -> bool,
    choose_scaling: bool,
    priors: Option<&[f64]>,
) -> Result<Option<KernelChoice>, Error> {
    let plan = &original.plan;
    let rows = rows_of_every_class(&original.set, plan.kernel.width_rows, is_inlier);
    let subset = original.set.subset(&rows)?;
    let mut subset = Prepared::new(subset, false, Space::Features, original.monitor)?;
    subset.plan.kernel = plan.kernel.clone();
    let sample = Sample::of_size(&subset, plan.kernel.width_rows);
    let sample = sample_under(&sample, priors).unwrap_or(sample);

    let scaler = &weighted.scaler;
    let mut scalings = vec![scaler.reciprocal.clone()];
    if choose_scaling && weighted.scaling_matters() {
        scalings.push(scaler.reciprocal.iter().map(|&factor| f64::from(factor > 0.0)).collect());
    }
    let try_scaling = |reciprocal: Vec<f64>| {
        let best = best_width(&subset, &sample, &scaler.center, &reciprocal)?;
        Ok(best.map(|trial| (reciprocal, trial)))
    };
    let tried: Vec<_> =
        in_parallel(scalings, try_scaling).into_iter().collect::<Result<_, Error>>()?;
    let best = tried.into_iter().flatten().reduce(|scaled, unscaled| {
        let margin = UNSCALED_MARGIN;
        let wins = beats(&unscaled.1.losses, &scaled.1.losses, &sample.weights, margin);
        if wins { unscaled } else { scaled }
    });
    Ok(best.map(|(reciprocal, trial)| KernelChoice { reciprocal, width: trial.width }))
}

/// About `wanted` of the `eligible` rows, and one row of each class that has none of them.
pub(crate) fn rows_of_every_class(
    set: &TrainingSet,
    wanted: usize,
    eligible: impl Fn(usize) -> bool,
) -> Vec<usize> {
    let mut rows = set.spread_rows(wanted, 4, eligible);
    let mut is_present = vec![false; set.class_count()];
    for &row in &rows {
        is_present[set.classes()[row]] = true;
    }
    let classes = set.classes();
    rows.extend(set.spread_rows(0, 1, |row| !is_present[classes[row]]));
    rows
}

/// Walks the grid of widths for as long as the Brier score improves.
fn best_width(
    subset: &Prepared,
    sample: &Sample,
    center: &[f64],
    reciprocal: &[f64],
) -> Result<Option<WidthTrial>, Error> {
    let set = &subset.set;
    let points_of = |rows: &[usize]| {
        scaled_rows(set.features, rows.iter().map(|&row| set.source_row(row)), center, reciprocal)
    };
    let landmarks =
        PickedLandmarks::new(set, subset.plan.kernel.width_landmarks, &|_| true, &points_of);
    let all_rows: Vec<usize> = (0..set.row_count()).collect();
    let distances = squared_distances(landmarks.points.as_ref(), points_of(&all_rows).as_ref());

    let attempt = |step: i32, start: Option<WarmStart>| {
        let width = landmarks.median_distance * 2f64.powi(step);
        let features = landmarks.features(width)?.of(&distances);
        let mapped = set.with_features(features.transpose().into());
        let prepared = match Prepared::new(mapped, false, Space::Features, subset.monitor) {
            Err(Error::NoVaryingFeature) => return Ok(None),
            prepared => prepared?,
        };
        let best = search_ridge(&prepared, &*prepared.plain_within()?, sample, start)?;
        Ok(best.map(|best| WidthTrial {
            width,
            ridge: WarmStart::after(&best),
            losses: best.found.losses,
        }))
    };
    let Some(first) = attempt(FIRST_WIDTH_STEP, None)? else { return Ok(None) };
    let start = GridPoint { step: FIRST_WIDTH_STEP, found: first };
    let next_trial = |step, best: &GridPoint<WidthTrial>| attempt(step, Some(best.found.ridge));
    let is_better = |next: &GridPoint<WidthTrial>, best: &GridPoint<WidthTrial>| {
        beats(&next.found.losses, &best.found.losses, &sample.weights, Margin::NONE)
    };
    Ok(Some(walk_grid(start, WIDTH_STEPS, next_trial, is_better)?.found))
}
