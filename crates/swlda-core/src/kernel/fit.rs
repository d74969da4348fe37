//! `adaptive-kernel`: `adaptive` on each row's similarities to some landmark rows.

use crate::adaptive::evidence::{Evidence, is_outlier};
use crate::adaptive::fit::{finish_linear, ordinary_rows};
use crate::adaptive::options::{AdaptiveFit, AdaptiveOptions, FitContext};
use crate::adaptive::outliers::without_outliers;
use crate::adaptive::priors::sample_under;
use crate::adaptive::rounds::{Outcome, run_rounds};
use crate::data::prepared::{Prepared, Space, with_plan};
use crate::error::Error;
use crate::held_out::sample::Sample;
use crate::kernel::curved::{feature_table, finish_curved};
use crate::kernel::landmarks::{Landmarks, scaled_rows};
use crate::kernel::pick::PickedLandmarks;
use crate::kernel::reach::NearestLandmarks;
use crate::kernel::width::choose_kernel;
use crate::tune::compare::{Margin, beats};
use faer::MatRef;

/// Fits `adaptive-kernel`:
///
/// 1. Fits `adaptive`, which finds the outliers. They set no scale and are no landmarks.
/// 2. Chooses the scaling and the kernel's width.
/// 3. Fits `adaptive` to each row's heat-kernel features.
/// 4. Keeps whichever of the two predicts held-out rows better.
///
/// The discriminant is to be applied through the landmarks.
///
/// # Errors
/// As [`fit_adaptive_with`](crate::fit_adaptive_with).
pub fn fit_adaptive_kernel(
    prepared: &Prepared,
    options: &AdaptiveOptions,
) -> Result<(AdaptiveFit, Landmarks), Error> {
    fit_adaptive_kernel_in(prepared, options, FitContext::default())
}

/// As [`fit_adaptive_kernel`], in a context that the caller describes.
///
/// # Errors
/// As that function.
pub fn fit_adaptive_kernel_in(
    prepared: &Prepared,
    options: &AdaptiveOptions,
    context: FitContext,
) -> Result<(AdaptiveFit, Landmarks), Error> {
    let plan = prepared.plan.tuned_on(prepared.plan.kernel.tuning_rows);
    let prepared = &with_plan(prepared.clone(), plan);
    let sample = Sample::new(prepared);
    let mut straight = match run_rounds(prepared, sample.clone(), options, None) {
        // A ring around a disc has no straight boundary at all.
        Err(Error::SameMeans) => None,
        outcome => Some(outcome?),
    };
    let evidence = match &straight {
        Some(straight) => straight.evidence.clone(),
        None => vec![Evidence::NONE; prepared.set.row_count()],
    };
    let outliers: Vec<f32> = evidence.iter().map(|row| row.outlier_log_odds()).collect();

    let mut judging = sample.clone();
    judging.discount_outliers(|row| evidence[row].inlier_probability());
    let tilted = sample_under(&judging, context.priors);
    if let Some((straight, tilted)) = straight.as_mut().zip(tilted.as_ref()) {
        straight.refit(tilted, options)?;
    }
    let Placed { landmarks, picked, nearest, width, is_scaled } =
        place_landmarks(prepared, &evidence, options, context.priors)?;
    let keep_straight = |straight: Outcome, landmarks: Landmarks| {
        Ok((finish_linear(prepared, straight, options, context)?, landmarks))
    };
    let Some(width) = width else {
        return keep_straight(straight.ok_or(Error::SameMeans)?, landmarks);
    };

    let heat = picked.features(width)?;
    let table = feature_table(prepared, &landmarks, &heat)?;
    let features = MatRef::from_row_major_slice(&table, outliers.len(), heat.chosen.len());
    let mapped = prepared.set.with_features(features.into());
    let mut mapped = Prepared::new(mapped, false, Space::Features, prepared.monitor)?;
    mapped.plan = mapped.plan.tuned_on(prepared.plan.tuning_rows);
    let mut curved = run_rounds(&mapped, sample, options, Some(&outliers))?;
    if let Some(tilted) = tilted {
        curved.refit(&tilted, options)?;
        judging = tilted;
    }

    let loses_to_curved = |straight: &Outcome| {
        curved.round.trial.is_some()
            && curved.separates
            && beats(curved.round.losses(), straight.round.losses(), &judging.weights, Margin::NONE)
    };
    if let Some(straight) = straight.filter(|straight| !loses_to_curved(straight)) {
        return keep_straight(straight, landmarks);
    }
    let calibrated_on = options.typicality.then_some(&nearest);
    let mut fit = finish_curved(prepared, curved, &heat, calibrated_on, context)?;
    fit.standardized = is_scaled;
    Ok((fit, Landmarks { width: Some(width), chosen: heat.chosen, ..landmarks }))
}

/// The landmarks, before it is known whether the model will be curved.
struct Placed {
    /// They have no width yet, as in a straight model.
    landmarks: Landmarks,
    picked: PickedLandmarks,
    nearest: NearestLandmarks,
    /// The best width for a curved model, or `None` if no row can be held out.
    width: Option<f64>,
    is_scaled: bool,
}

/// Chooses the scaling, the width and the landmarks, all without the outliers.
fn place_landmarks(
    prepared: &Prepared,
    evidence: &[Evidence],
    options: &AdaptiveOptions,
    priors: Option<&[f64]>,
) -> Result<Placed, Error> {
    let set = &prepared.set;
    let outliers: Vec<f32> = evidence.iter().map(|row| row.outlier_log_odds()).collect();
    let is_inlier = |row: usize| !is_outlier(outliers[row]);
    let inliers = without_outliers(prepared, &outliers)?;
    let choose_scaling = options.choose_scaling && prepared.standardize;
    let choice = choose_kernel(prepared, &inliers, is_inlier, choose_scaling, priors)?;

    let width = choice.as_ref().map(|choice| choice.width);
    let scaler = inliers.scaler;
    let reciprocal = choice.map_or(scaler.reciprocal.clone(), |choice| choice.reciprocal);
    let is_scaled = prepared.standardize && reciprocal == scaler.reciprocal;
    let points_of = |rows: &[usize]| {
        let sources = rows.iter().map(|&row| set.source_row(row));
        scaled_rows(set.features, sources, &scaler.center, &reciprocal)
    };
    let picked = PickedLandmarks::new(set, prepared.plan.kernel.landmarks, &is_inlier, &points_of);
    let rows = ordinary_rows(prepared, evidence);
    let nearest = NearestLandmarks::new(set, &picked, points_of(&rows), rows);
    let landmarks = Landmarks {
        center: scaler.center,
        reciprocal,
        points: picked.points.clone(),
        width: None,
        chosen: Vec::new(),
        reach: nearest.reach(picked.median_distance),
    };
    Ok(Placed { landmarks, picked, nearest, width, is_scaled })
}
