//! Measures how far held-out training rows lie from their classes, which calibrates typicality.

use crate::data::prepared::Prepared;
use crate::data::units::places_by_unit;
use crate::data::within::Within;
use crate::error::Error;
use crate::held_out::distances::{HeldOut, HeldOutRow, LEAST_REMAINDER};
use crate::held_out::sample::classes_with_spare_rows;
use crate::held_out::scores::CrossValidation;
use crate::model::discriminant::Discriminant;
use crate::model::typicality::{Distances, Typicality};
use crate::solve::scatters::{Form, Scatters};
use crate::solve::solver::ridge_for;
use std::collections::BTreeMap;
use swlda_numeric::passes::{in_parallel, parts, worth_a_thread};
use swlda_numeric::summaries::first_largest;
use swlda_numeric::vector::{add_scaled, dot, vectorized};

/// Held-out distances need some ridge even where the model has none.
const LEAST_SHRINKAGE: f64 = 1e-8;

/// The discriminant, able to give typicality. It must have been solved from `scatters`.
///
/// # Errors
/// If the monitor cancels.
pub fn with_typicality(
    discriminant: Discriminant,
    prepared: &Prepared,
    scatters: &Scatters,
) -> Result<Discriminant, Error> {
    let priors = discriminant.priors().to_vec();
    with_typicality_from(discriminant, &priors, prepared, scatters, None)
}

/// As [`with_typicality`], for a model that will have these `priors`. It ranks new rows among those
/// of `cross_validation`, if that is given.
///
/// # Errors
/// As that function.
pub fn with_typicality_from(
    mut discriminant: Discriminant,
    priors: &[f64],
    prepared: &Prepared,
    scatters: &Scatters,
    cross_validation: Option<&CrossValidation>,
) -> Result<Discriminant, Error> {
    let rows = typicality_rows(prepared, |_| true);
    discriminant.parts.typicality =
        calibrate_typicality(&discriminant, priors, prepared, scatters, &rows, cross_validation)?;
    Ok(discriminant)
}

/// A sample of the `eligible` rows that can be held out, in proportion to their classes.
pub(crate) fn typicality_rows(prepared: &Prepared, eligible: impl Fn(usize) -> bool) -> Vec<usize> {
    let set = &prepared.set;
    let can_hold_out = classes_with_spare_rows(prepared);
    let is_usable = |row: usize| {
        row < prepared.plan.uniform_rows && can_hold_out[set.classes()[row]] && eligible(row)
    };
    set.spread_rows(prepared.plan.typicality_rows, 0, is_usable)
}

/// Calibrates typicality on `rows`, under these `priors`. Returns `None` if there are no rows.
pub(crate) fn calibrate_typicality(
    discriminant: &Discriminant,
    priors: &[f64],
    prepared: &Prepared,
    scatters: &Scatters,
    rows: &[usize],
    cross_validation: Option<&CrossValidation>,
) -> Result<Option<Typicality>, Error> {
    let projected = projected_distances(discriminant, priors, prepared, &scatters.within, rows)?;
    // A dense S_b may turn the projection away from the plane of the class means.
    let is_in_plane = matches!(scatters.between.0, Form::Factor(_))
        || discriminant.rank() == prepared.dimension();
    let has_projected = projected.is_some() && is_in_plane;
    let in_own_class =
        |&row: &usize| Distances { class: prepared.set.classes()[row], ..Distances::default() };
    let mut distances = projected.unwrap_or_else(|| rows.iter().map(in_own_class).collect());
    let units = places_by_unit(prepared.units(), rows);
    let least_units = worth_a_thread(prepared.feature_count() + 64);
    let plain = in_parallel(parts(units.len(), least_units), |part| {
        vectorized(
            #[inline(always)]
            || {
                let mut without = WithoutUnit::new(prepared, &scatters.within);
                let mut found = Vec::new();
                for places in &units[part] {
                    without.take_out(rows[places[0]]);
                    for &place in places {
                        found.push(without.plain_distance(rows[place], distances[place].class));
                    }
                }
                found
            },
        )
    });
    for (&place, plain) in units.iter().flatten().zip(plain.into_iter().flatten()) {
        distances[place].plain = plain;
    }
    let strangeness = cross_validation.map(|found| &found.strangeness[..]);
    Ok(Typicality::new(&distances, prepared.set.class_count(), has_projected, strangeness))
}

/// The ridge at which to hold rows out of a model that has this one.
pub(crate) fn workable_ridge(prepared: &Prepared, within: &Within, ridge: f64) -> Option<f64> {
    ridge_for(prepared, within, LEAST_SHRINKAGE).map(|least| ridge.max(least))
}

/// Each row's predicted class and its distance in the projection, by the model fitted without it.
/// The plain distances are left at 0. Returns `None` if the classes have no spread.
pub(crate) fn projected_distances(
    discriminant: &Discriminant,
    priors: &[f64],
    prepared: &Prepared,
    within: &Within,
    rows: &[usize],
) -> Result<Option<Vec<Distances>>, Error> {
    let ridge = workable_ridge(prepared, within, discriminant.ridge());
    let Some(held_out) = ridge.and_then(|ridge| HeldOut::new(prepared, within, ridge)) else {
        return Ok(None);
    };
    // A new row is measured from its predicted class, which need not be the nearest.
    let log_priors: Vec<f64> = priors.iter().map(|prior| prior.ln()).collect();
    let predicted = |HeldOutRow { distances, .. }: HeldOutRow| {
        let score = |class: usize| {
            let distance = distances[class] - discriminant.offsets()[class];
            log_priors[class] - 0.5 * discriminant.sharpness() * distance
        };
        let class = first_largest(&(0..distances.len()).map(score).collect::<Vec<_>>());
        Distances { class, projected: distances[class], plain: 0.0 }
    };
    held_out.in_projection().map(rows, predicted).map(Some)
}

/// The class means and the features' scales as they would be without one unit.
struct WithoutUnit<'a> {
    prepared: &'a Prepared<'a>,
    /// The rows' weights in the means, where the rows are a sample that stands for many more.
    sampled_weights: Option<&'a [f64]>,
    /// For each class that has rows in the unit, their weighted sum and their total weight.
    taken: BTreeMap<usize, (Vec<f64>, f64)>,
    /// One over each feature's variance, in the units in which it is prepared.
    precisions: Vec<f64>,
    point: Vec<f64>,
    spare: Vec<f64>,
}

impl<'a> WithoutUnit<'a> {
    fn new(prepared: &'a Prepared<'a>, within: &'a Within) -> Self {
        let width = prepared.feature_count();
        let precisions = vec![1.0; width];
        Self {
            prepared,
            sampled_weights: within.all_rows.as_ref().map(|_| &within.row_weights[..]),
            taken: BTreeMap::new(),
            precisions,
            point: vec![0.0; width],
            spare: Vec::new(),
        }
    }

    /// Takes out the unit that `member` belongs to, in place of any other.
    #[inline(always)]
    fn take_out(&mut self, member: usize) {
        let Self { prepared, sampled_weights, taken, precisions: squares, point, spare } = self;
        let set = &prepared.set;
        let width = prepared.feature_count();
        let total = set.row_count() as f64;
        let alone = [member];
        let unit = prepared.units().map_or(&alone[..], |units| units.of(member));

        taken.clear();
        // A scaled feature's sum of squares is the total weight.
        squares.fill(total);
        for &row in unit {
            prepared.fill_features(row, spare, point);
            let weight = sampled_weights.map_or(set.weight(row), |weights| weights[row]);
            let (sum, class_weight) =
                taken.entry(set.classes()[row]).or_insert_with(|| (vec![0.0; width], 0.0));
            add_scaled(sum, weight, point);
            *class_weight += weight;
            let share = weight * total / (total - weight).max(1e-9);
            for (square, value) in squares.iter_mut().zip(&*point) {
                *square -= share * value * value;
            }
        }
        let left = total - taken.values().map(|(_, weight)| weight).sum::<f64>();
        // A feature that varies only in the unit would have been dropped.
        let precision = |square: f64| if square > 1e-6 * total { left / square } else { 0.0 };
        for square in squares {
            *square = if prepared.standardize { precision(*square) } else { 1.0 };
        }
    }

    /// The squared Euclidean distance from one of the unit's rows to the mean of `class`.
    #[inline(always)]
    fn plain_distance(&mut self, row: usize, class: usize) -> f64 {
        let mean = self.prepared.feature_means.col_as_slice(class);
        let size = self.prepared.class_sizes()[class];
        self.prepared.fill_features(row, &mut self.spare, &mut self.point);
        match self.taken.get(&class) {
            Some((sum, taken)) if size - taken > LEAST_REMAINDER * size => {
                add_scaled(&mut self.point, -size / (size - taken), mean);
                add_scaled(&mut self.point, (size - taken).recip(), sum);
            }
            _ => add_scaled(&mut self.point, -1.0, mean),
        }
        for residual in &mut self.point {
            *residual *= *residual;
        }
        dot(&self.point, &self.precisions)
    }
}
