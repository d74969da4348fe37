//! `adaptive-kernel`.

use crate::adaptive::evidence::Evidence;
use crate::adaptive::fit::{fit_on_sample, sound_rows};
use crate::adaptive::options::{AdaptiveFit, AdaptiveOptions};
use crate::adaptive::outliers::{is_outlier, without_outliers};
use crate::data::prepared::{Prepared, Space, with_plan};
use crate::data::training::TrainingSet;
use crate::data::units::unit_of;
use crate::error::Error;
use crate::held_out::sample::Sample;
use crate::kernel::heat::{HeatFeatures, median_distance};
use crate::kernel::landmarks::{Landmarks, scaled_rows};
use crate::kernel::pick::PickedLandmarks;
use crate::kernel::width::{KernelChoice, choose_kernel};
use crate::model::discriminant::Discriminant;
use crate::model::parts::Parts;
use crate::model::typicality::Typicality;
use crate::tune::compare::{Margin, beats};
use crate::tune::spread::placements;
use faer::{Mat, MatRef};
use rayon::prelude::*;
use swlda_numeric::dense::product;
use swlda_numeric::passes::BLOCK_ROWS;
use swlda_numeric::summaries::quantile;

/// Probabilities fade from this many times the squared distance that 99% of rows keep within.
const REACH: f64 = 2.0;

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
    let set = &prepared.set;
    let prepared =
        &with_plan(prepared.clone(), prepared.plan.tuned_on(prepared.plan.kernel.tuning_rows));
    let mut sample = Sample::new(prepared);
    let straight = match fit_on_sample(prepared, sample.clone(), options, None) {
        // A ring around a disc has no straight boundary at all.
        Err(Error::SameMeans) => None,
        fitted => Some(fitted?.0),
    };
    let evidence = straight
        .as_ref()
        .map_or_else(|| vec![Evidence::NONE; set.row_count()], |fit| fit.evidence.clone());
    let outliers: Vec<f32> = evidence.iter().map(|row| row.outlier_log_odds()).collect();
    let is_sound = |row: usize| !is_outlier(outliers[row]);
    let weighted = without_outliers(prepared, &outliers)?;
    let shape = choose_kernel(
        prepared,
        &weighted,
        is_sound,
        options.choose_scaling && prepared.standardize,
    )?;

    let count = prepared.plan.kernel.landmarks;
    let center = &weighted.scaler.center;
    let reciprocal = shape.as_ref().map_or(&weighted.scaler.reciprocal, |shape| &shape.reciprocal);
    let points_of = |rows: &[usize]| {
        scaled_rows(set.features, rows.iter().map(|&row| set.source_row(row)), center, reciprocal)
    };
    let picked = PickedLandmarks::new(set, count, &is_sound, &points_of);
    let mut landmarks = Landmarks {
        center: center.clone(),
        reciprocal: reciprocal.clone(),
        points: picked.points.clone(),
        width: None,
        chosen: Vec::new(),
        reach: f64::MAX,
    };
    let ordinary = sound_rows(prepared, &evidence);
    let nearest = nearest_landmarks(set, &landmarks, &picked.rows, &ordinary);
    if !nearest.is_empty() {
        // Rows of few values often lie on a landmark, and the next value is not far for them.
        let floor = 0.01
            * median_distance(
                &landmarks.distances(
                    set.features,
                    ordinary.iter().take(64).map(|&row| set.source_row(row)),
                ),
            );
        landmarks.reach = REACH * quantile(nearest.clone(), 0.99).max(floor);
    }

    let Some(KernelChoice { width, .. }) = shape else {
        return Ok((straight.ok_or(Error::SameMeans)?, landmarks));
    };
    let heat = picked.features(width)?;
    let mut curved = fit_curved(
        prepared,
        &landmarks,
        &heat,
        sample.clone(),
        options,
        &evidence,
        (&ordinary, &nearest),
    )?;
    sample.discount_outliers(|row| evidence[row].inlier_probability());
    let is_as_good = |straight: &AdaptiveFit| {
        curved.losses.is_empty()
            || !curved.adaptation.separates
            || !beats(&curved.losses, &straight.losses, &sample.weights, Margin::NONE)
    };
    if let Some(straight) = straight.filter(is_as_good) {
        return Ok((straight, landmarks));
    }
    curved.standardized =
        landmarks.reciprocal == weighted.scaler.reciprocal && prepared.standardize;
    Ok((curved, Landmarks { width: Some(width), chosen: heat.chosen, ..landmarks }))
}

/// For each of `rows`, the squared distance to the nearest landmark outside its own unit.
fn nearest_landmarks(
    set: &TrainingSet,
    landmarks: &Landmarks,
    landmark_rows: &[usize],
    rows: &[usize],
) -> Vec<f64> {
    let (gaps, units) = (
        landmarks.distances(set.features, rows.iter().map(|&row| set.source_row(row))),
        set.units(),
    );
    let unit = |row: usize| unit_of(units, row);
    let nearest = |(at, &row): (usize, &usize)| {
        let others = gaps
            .col_as_slice(at)
            .iter()
            .zip(landmark_rows)
            .filter(|&(_, &landmark)| unit(landmark) != unit(row));
        others.map(|(&gap, _)| gap).reduce(f64::min).unwrap_or(0.0)
    };
    rows.iter().enumerate().map(nearest).collect()
}

/// `ordinary` has some rows and their distances to the nearest landmark.
fn fit_curved(
    prepared: &Prepared,
    landmarks: &Landmarks,
    heat: &HeatFeatures,
    sample: Sample,
    options: &AdaptiveOptions,
    evidence: &[Evidence],
    ordinary: (&[usize], &[f64]),
) -> Result<AdaptiveFit, Error> {
    let (set, count) = (&prepared.set, heat.chosen.len());
    let mut table = vec![0f32; set.row_count() * count];
    table.par_chunks_mut(BLOCK_ROWS * count).enumerate().try_for_each(|(number, out)| {
        let rows = (0..out.len() / count).map(|at| set.source_row(number * BLOCK_ROWS + at));
        let features = heat.of(&landmarks.distances(set.features, rows));
        for (at, out) in out.chunks_exact_mut(count).enumerate() {
            out.iter_mut()
                .zip(features.col_as_slice(at))
                .for_each(|(out, &value)| *out = value as f32);
        }
        prepared.monitor.check()
    })?;
    let features = MatRef::from_row_major_slice(&table, set.row_count(), count);
    let mapped = Prepared::new(
        set.with_features(features.into()),
        false,
        Space::Features,
        prepared.monitor,
    )?;
    let plan = mapped.plan.tuned_on(prepared.plan.tuning_rows);
    let mapped = with_plan(mapped, plan);
    let outliers: Vec<f32> = evidence.iter().map(|row| row.outlier_log_odds()).collect();
    let inner = AdaptiveOptions { choose_scaling: false, typicality: false, ..options.clone() };
    let (mut fit, weighted) = fit_on_sample(&mapped, sample, &inner, Some(&outliers))?;
    if options.typicality
        && let Some(mut placed) =
            placements(&weighted, &*weighted.plain_within()?, fit.discriminant.ridge(), ordinary.0)?
    {
        placed.iter_mut().zip(ordinary.1).for_each(|(row, &nearest)| row.plain = nearest);
        fit.discriminant.parts.typicality = Typicality::new(&placed, set.class_count(), true);
    }
    fit.discriminant = on_similarities(fit.discriminant, heat)?;
    Ok(fit)
}

/// The same model for rows of similarities, which spares each prediction a triangular solve.
fn on_similarities(discriminant: Discriminant, heat: &HeatFeatures) -> Result<Discriminant, Error> {
    let (mut projection, lower) = (discriminant.scalings().to_owned(), heat.factor.lower());
    heat.factor.solve_transposed(projection.as_mut());
    let center: Mat<f64> = product(
        lower.as_ref(),
        MatRef::from_column_major_slice(discriminant.center(), lower.ncols(), 1),
    );
    let class_means = product(discriminant.class_means(), lower.transpose());
    Discriminant::try_from(Parts {
        center: center.col_as_slice(0).to_vec(),
        scale: vec![1.0; lower.ncols()],
        projection,
        class_means,
        ..discriminant.parts
    })
}
