//! Chooses the kernel's width and the features' scaling by held-out predictions.

use crate::data::prepared::{Prepared, Space};
use crate::data::scaler::Scaler;
use crate::error::Error;
use crate::held_out::sample::Sample;
use crate::kernel::heat::{HeatFeatures, squared_gaps, typical_gap};
use crate::kernel::landmarks::scaled_rows;
use crate::tune::compare::{Margin, beats};
use crate::tune::grid::{GridPoint, walk_grid};
use crate::tune::search::{WarmStart, search_ridge};
use crate::tune::trial::Trial;
use faer::Mat;
use rayon::prelude::*;
use swlda_numeric::dense::select_rows;

/// The choice is made on about this many rows, with this many of them as landmarks.
const CHOICE_ROWS: usize = 2500;
const CHOICE_LANDMARKS: usize = 600;
/// The width is 2^step times the median squared distance.
const WIDTH_STEPS: std::ops::RangeInclusive<i32> = -7..=3;
const FIRST_WIDTH_STEP: i32 = -1;
/// In standard errors.
const NARROWER_GAIN: f64 = 1.0;

pub(crate) struct Shape {
    pub center: Vec<f64>,
    pub reciprocal: Vec<f64>,
    pub width: f64,
    losses: Vec<f64>,
}

/// `weighted` has the rows weighted so that outliers set no scale. `None` if no row can be held out.
pub(crate) fn choose_shape(
    original: &Prepared,
    weighted: &Prepared,
    is_sound: impl Fn(usize) -> bool,
    choose_scaling: bool,
) -> Result<Option<Shape>, Error> {
    let mut rows = original.set.spread_rows(CHOICE_ROWS, 4, is_sound);
    let mut is_taken = vec![false; original.set.class_count()];
    rows.iter().for_each(|&row| is_taken[original.set.classes()[row]] = true);
    rows.extend(
        original
            .set
            .members()
            .iter()
            .zip(is_taken)
            .filter(|class| !class.1)
            .map(|class| class.0[0]),
    );
    let subset =
        Prepared::new(original.set.subset(&rows)?, false, Space::Features, original.monitor)?;
    subset.set.units();
    let sample = Sample::of_size(&subset, CHOICE_ROWS);
    let Scaler { center, reciprocal, .. } = &weighted.scaler;
    let mut scalings = vec![reciprocal.clone()];
    if choose_scaling && weighted.scaling_matters() {
        scalings.push(reciprocal.iter().map(|&factor| f64::from(factor > 0.0)).collect());
    }
    let shapes =
        scalings.into_par_iter().map(|reciprocal| best_width(&subset, &sample, center, reciprocal));
    let shapes = shapes.collect::<Result<Vec<_>, Error>>()?.into_iter().flatten();
    Ok(shapes.reduce(|scaled, unscaled| {
        if beats(&unscaled.losses, &scaled.losses, &sample.weights, Margin::standard_errors(0.5)) {
            unscaled
        } else {
            scaled
        }
    }))
}

/// Walks the widths for as long as the Brier score improves.
fn best_width(
    subset: &Prepared,
    sample: &Sample,
    center: &[f64],
    reciprocal: Vec<f64>,
) -> Result<Option<Shape>, Error> {
    let set = &subset.set;
    let points = scaled_rows(
        set.features,
        (0..set.row_count()).map(|row| set.source_row(row)),
        center,
        &reciprocal,
    );
    let landmarks = set.spread_rows(CHOICE_LANDMARKS, 0, |_| true);
    let gaps =
        squared_gaps(select_rows(points.transpose(), &landmarks).transpose(), points.as_ref());
    let among = Mat::from_fn(landmarks.len(), landmarks.len(), |row, column| {
        gaps[(row, landmarks[column])]
    });
    let width_at = |step: i32| typical_gap(&among) * 2f64.powi(step);
    let attempt = |step: i32, start: Option<WarmStart>| {
        let features = HeatFeatures::new(&among, width_at(step))?.of(&gaps);
        match Prepared::new(
            set.with_features(features.transpose().into()),
            false,
            Space::Features,
            subset.monitor,
        ) {
            Ok(prepared) => search_ridge(&prepared, &*prepared.plain_within()?, sample, start),
            Err(Error::NoVaryingFeature) => Ok(None),
            Err(error) => Err(error),
        }
    };
    let Some(first) = attempt(FIRST_WIDTH_STEP, None)? else { return Ok(None) };
    let is_better = |next: &GridPoint<GridPoint<Trial>>, best: &GridPoint<GridPoint<Trial>>| {
        let margin =
            Margin::standard_errors(if next.step < best.step { NARROWER_GAIN } else { 0.0 });
        beats(&next.found.found.losses, &best.found.found.losses, &sample.weights, margin)
    };
    let start = GridPoint { step: FIRST_WIDTH_STEP, found: first };
    let best = walk_grid(
        start,
        WIDTH_STEPS,
        |step, best| attempt(step, Some(WarmStart::after(&best.found))),
        is_better,
    )?;
    Ok(Some(Shape {
        center: center.to_vec(),
        reciprocal,
        width: width_at(best.step),
        losses: best.found.found.losses,
    }))
}
