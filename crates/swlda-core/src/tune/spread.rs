//! Where held-out training rows fall, from which typicality is calibrated.

use crate::data::prepared::Prepared;
use crate::data::units::places_by_unit;
use crate::data::within::Within;
use crate::error::Error;
use crate::held_out::distances::{HeldOut, HeldOutRow, LEAST_REMAINDER};
use crate::held_out::sample::classes_with_spare_rows;
use crate::model::discriminant::Discriminant;
use crate::model::typicality::{Distances, Typicality};
use crate::solve::scatters::{Form, Scatters};
use crate::solve::solver::ridge_for;
use swlda_numeric::summaries::first_largest;
use swlda_numeric::vector::{add_scaled, dot, vectorized};

/// Held-out distances need some ridge even where the model has none.
const LEAST_SHRINKAGE: f64 = 1e-8;

/// The ridge at which to hold rows out of a model with this one.
pub(crate) fn workable_ridge(prepared: &Prepared, within: &Within, ridge: f64) -> Option<f64> {
    ridge_for(prepared, within, LEAST_SHRINKAGE).map(|least| ridge.max(least))
}

/// Rows in proportion to their classes, of those that can be held out.
pub(crate) fn ordinary_rows(
    prepared: &Prepared,
    is_ordinary: impl Fn(usize) -> bool,
) -> Vec<usize> {
    let spare = classes_with_spare_rows(prepared);
    prepared.set.spread_rows(prepared.plan.typicality_rows, 0, |row| {
        spare[prepared.set.classes()[row]] && is_ordinary(row)
    })
}

/// Each row's class and distance in the projection, by the model fitted without it.
pub(crate) fn placements(
    prepared: &Prepared,
    within: &Within,
    ridge: f64,
    rows: &[usize],
) -> Result<Option<Vec<Distances>>, Error> {
    let Some(held_out) = workable_ridge(prepared, within, ridge)
        .and_then(|ridge| HeldOut::new(prepared, within, ridge))
    else {
        return Ok(None);
    };
    let place = |HeldOutRow { distances, .. }: HeldOutRow| {
        distances.iter_mut().for_each(|distance| *distance = -*distance);
        let class = first_largest(distances);
        Distances { class, projected: -distances[class], plain: 0.0 }
    };
    held_out.in_projection().map(rows, place).map(Some)
}

/// The discriminant, able to give typicality. It must have been solved from `scatters`.
///
/// # Errors
/// If the monitor cancels.
pub fn with_typicality(
    discriminant: Discriminant,
    prepared: &Prepared,
    scatters: &Scatters,
) -> Result<Discriminant, Error> {
    calibrate_typicality(discriminant, prepared, scatters, &ordinary_rows(prepared, |_| true))
}

pub(crate) fn calibrate_typicality(
    mut discriminant: Discriminant,
    prepared: &Prepared,
    scatters: &Scatters,
    rows: &[usize],
) -> Result<Discriminant, Error> {
    let held_out = placements(prepared, &scatters.within, discriminant.ridge(), rows)?;
    // A dense S_b may turn the projection away from the flat of the class means.
    let has_projected = held_out.is_some()
        && (matches!(scatters.between.0, Form::Factor(_))
            || discriminant.rank() == prepared.dimension());
    let own =
        |&row: &usize| Distances { class: prepared.set.classes()[row], ..Distances::default() };
    let mut placed = held_out.unwrap_or_else(|| rows.iter().map(own).collect());
    for places in places_by_unit(prepared.units(), rows) {
        add_plain_distances(prepared, rows, &places, &mut placed);
    }
    discriminant.parts.typicality =
        Typicality::new(&placed, prepared.set.class_count(), has_projected);
    Ok(discriminant)
}

/// Sets the plain distances of the rows at `places`, which share a unit, with the class means and
/// the features' scales as they would be without that unit.
fn add_plain_distances(
    prepared: &Prepared,
    rows: &[usize],
    places: &[usize],
    placed: &mut [Distances],
) {
    let (set, width, first) = (&prepared.set, prepared.feature_count(), [rows[places[0]]]);
    let unit = prepared.units().map_or(&first[..], |units| units.of(first[0]));
    let (mut point, mut spare, total) = (vec![0.0; width], Vec::new(), set.row_count() as f64);
    let (mut sums, mut squares) = (std::collections::BTreeMap::new(), vec![total; width]);
    vectorized(
        #[inline(always)]
        || {
            for &row in unit {
                prepared.fill_features(row, &mut spare, &mut point);
                let (sum, weight) =
                    sums.entry(set.classes()[row]).or_insert_with(|| (vec![0.0; width], 0.0));
                add_scaled(sum, set.weight(row), &point);
                *weight += set.weight(row);
                let share = set.weight(row) * total / (total - set.weight(row)).max(1e-9);
                squares
                    .iter_mut()
                    .zip(&point)
                    .for_each(|(square, value)| *square -= share * value * value);
            }
            let left = total - sums.values().map(|sum| sum.1).sum::<f64>();
            // A feature that varies only in the unit would have been dropped.
            squares.iter_mut().for_each(|square| {
                *square = if !prepared.standardize {
                    1.0
                } else if *square > 1e-6 * total {
                    left / *square
                } else {
                    0.0
                }
            });
            for &place in places {
                let class = placed[place].class;
                let (mean, size) =
                    (prepared.feature_means.col_as_slice(class), prepared.class_sizes()[class]);
                prepared.fill_features(rows[place], &mut spare, &mut point);
                match sums.get(&class).filter(|(_, taken)| size - taken > LEAST_REMAINDER * size) {
                    Some((sum, taken)) => {
                        add_scaled(&mut point, -size / (size - taken), mean);
                        add_scaled(&mut point, (size - taken).recip(), sum);
                    }
                    None => add_scaled(&mut point, -1.0, mean),
                }
                point.iter_mut().for_each(|gap| *gap *= *gap);
                placed[place].plain = dot(&point, &squares);
            }
        },
    );
}
