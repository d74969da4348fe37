//! Leave-one-out distances to the class means, in closed form.
//!
//! Taking out a row with weight u and residual e moves its class mean, so that the residual grows
//! to g·e with g = U/(U − u), where U is the class's weight. It also takes u·g·e·eᵀ from S_w, and
//! the Sherman–Morrison formula gives the new metric. Rows that must be held out together are left
//! to `together`.

use crate::data::prepared::Prepared;
use crate::data::units::{Units, places_by_unit};
use crate::data::within::{ClassWeights, Within};
use crate::error::Error;
use crate::held_out::plane::Plane;
use crate::held_out::sketch::Sketch;
use crate::solve::solver::ridge_for;
use faer::{Mat, Par};
use std::borrow::Cow;
use swlda_numeric::dense::{Cholesky, Unmixer, multiply_into, outer, product_with, select_rows};
use swlda_numeric::passes::{BLOCK_ROWS, fill_in_parts, in_parallel};
use swlda_numeric::vector::{dot, vectorized};

/// A row that leaves its class less than this share of its weight cannot be held out.
pub(crate) const LEAST_REMAINDER: f64 = 1e-9;
/// The most distances in one block of rows.
const BLOCK_DISTANCES: usize = 1 << 17;

/// LDA at one ridge, ready to leave out any of its training rows.
pub(crate) struct HeldOut<'a> {
    pub prepared: &'a Prepared<'a>,
    pub within: &'a Within,
    /// L⁻¹, where L·Lᵀ = S_w + εI.
    pub whitener: Unmixer,
    /// The whitened class means, one in each column.
    pub means: Mat<f64>,
    /// The squared length of each whitened mean.
    squared_lengths: Vec<f64>,
    /// The whitened means' inner products, unless the classes are too many to keep them.
    mean_products: Option<Mat<f64>>,
    /// The sum of each class's row weights.
    pub totals: Vec<f64>,
    /// The sum of the squares of each class's row weights, in which copies are one row.
    square_totals: Vec<f64>,
    /// Whitened squared lengths are multiplied by this, so that the variance within classes is 1
    /// on average.
    pub scale: f64,
    /// If this is set, distances are measured within the projection.
    pub plane: Option<Plane>,
    /// If this is set, lengths are estimated and rows are not whitened.
    sketch: Option<Sketch>,
}

/// A row as seen by the model fitted without it.
pub(crate) struct HeldOutRow<'s> {
    pub row: usize,
    /// The row less its class mean, in the model that includes it.
    pub residual: &'s mut [f64],
    /// Its squared distance to each class mean.
    pub distances: &'s mut [f64],
    /// The variance of its own class's mean, as a share of a row's.
    pub mean_variance: f64,
}

/// How the model changes when one row is taken out.
pub(crate) struct Leverage {
    /// The factor g by which the row's residual grows.
    pub growth: f64,
    /// The factor by which the metric stretches squared lengths along that residual.
    pub stretch: f64,
}

/// Memory that one thread uses again for each block of rows.
struct Buffers {
    residuals: Vec<f64>,
    whitened: Mat<f64>,
    distances: Mat<f64>,
}

impl<'a> HeldOut<'a> {
    /// Returns `None` if S_w + ridge·I is not positive definite.
    pub fn new(prepared: &'a Prepared<'a>, within: &'a Within, ridge: f64) -> Option<Self> {
        let factor = Cholesky::new(within.matrix(), ridge)?;
        Some(Self::with_whitener(prepared, within, ridge, Unmixer::new(factor)))
    }

    /// As [`new`](Self::new), but with a [`Sketch`] if the plan asks for one.
    pub fn sketched(prepared: &'a Prepared<'a>, within: &'a Within, ridge: f64) -> Option<Self> {
        let unit_count =
            prepared.units().map_or(prepared.plan.shape.rows, |units| units.members.len());
        if prepared.plan.units_for_a_sketch.is_none_or(|needed| unit_count < needed) {
            return Self::new(prepared, within, ridge);
        }
        let factor = Cholesky::new(within.matrix(), ridge)?;
        let sketch = Some(Sketch::new(&factor, &prepared.means));
        let exact = Self::with_whitener(prepared, within, ridge, Unmixer::Factor(factor));
        Some(Self { sketch, ..exact })
    }

    fn with_whitener(
        prepared: &'a Prepared<'a>,
        within: &'a Within,
        ridge: f64,
        whitener: Unmixer,
    ) -> Self {
        let mut means = Mat::new();
        whitener.apply(&mut means, prepared.means.as_ref());
        let classes = means.ncols();
        let squared_length = |class| dot(means.col_as_slice(class), means.col_as_slice(class));
        let units = prepared.units();
        let ClassWeights { totals, squares } = within.class_weights(&prepared.set, units);
        Self {
            squared_lengths: (0..classes).map(squared_length).collect(),
            mean_products: (classes <= BLOCK_ROWS).then(|| outer(means.transpose())),
            totals,
            square_totals: squares,
            scale: within.total_weight * (1.0 + gamma_of(prepared, within, ridge)),
            plane: None,
            sketch: None,
            prepared,
            within,
            whitener,
            means,
        }
    }

    /// Measures distances as the discriminant does: within the plane that holds the class means.
    pub fn in_projection(mut self) -> Self {
        self.plane = Plane::new(self.means.as_ref());
        self.scale = self.within.total_weight;
        self
    }

    /// For each class, the variance of its mean as a share of a row's: 1/N_c with equal weights.
    pub fn mean_variances(&self) -> Vec<f64> {
        (0..self.totals.len()).map(|class| self.mean_variance(class, 0.0, 0.0)).collect()
    }

    /// The variance of one class's mean once it has lost rows whose weights sum to `taken`, and
    /// whose squared weights sum to `squares`.
    pub fn mean_variance(&self, class: usize, taken: f64, squares: f64) -> f64 {
        let variance = (self.square_totals[class] - squares) / self.remainder(class, taken).powi(2);
        variance.clamp(0.0, 1.0)
    }

    /// The squared Euclidean distance from a row to a class's mean. It uses up the residual.
    #[inline(always)]
    pub fn plain_distance(&self, held: HeldOutRow, class: usize) -> f64 {
        let own = self.prepared.set.classes()[held.row];
        if class == own {
            return dot(held.residual, held.residual);
        }
        let means = &self.prepared.means;
        let pairs = means.col_as_slice(own).iter().zip(means.col_as_slice(class));
        for (residual, (own, other)) in held.residual.iter_mut().zip(pairs) {
            *residual += own - other;
        }
        dot(held.residual, held.residual)
    }

    /// The weight that a class keeps once it has lost `taken`.
    fn remainder(&self, class: usize, taken: f64) -> f64 {
        (self.totals[class] - taken).max(LEAST_REMAINDER * self.totals[class])
    }

    /// Holds out each of `rows` with the rest of its unit, and returns what `visit` makes of it.
    pub fn map<T: Clone + Default + Send>(
        &self,
        rows: &[usize],
        visit: impl Fn(HeldOutRow) -> T + Sync,
    ) -> Result<Vec<T>, Error> {
        let (dimension, classes) = self.means.shape();
        let block_rows = (BLOCK_DISTANCES / classes).clamp(32, BLOCK_ROWS);
        let rows_worth_a_thread = (1 << 22) / (dimension * (dimension + classes) + 4096);
        let mut results = fill_in_parts(rows.len(), rows_worth_a_thread, |places, results| {
            let mut buffers =
                Buffers { residuals: Vec::new(), whitened: Mat::new(), distances: Mat::new() };
            let blocks = rows[places].chunks(block_rows);
            for (rows, results) in blocks.zip(results.chunks_mut(block_rows)) {
                self.prepared.monitor.check()?;
                self.map_single_rows(rows, &visit, &mut buffers, results);
            }
            Ok::<_, Error>(())
        })?;
        if let Some(units) = self.prepared.units() {
            self.map_shared_units(units, rows, &visit, &mut results)?;
        }
        Ok(results)
    }

    /// Holds out each row of one block on its own.
    fn map_single_rows<T>(
        &self,
        rows: &[usize],
        visit: &impl Fn(HeldOutRow) -> T,
        buffers: &mut Buffers,
        results: &mut [T],
    ) {
        let (dimension, classes) = self.means.shape();
        let Buffers { residuals: values, whitened, distances: table } = buffers;
        let residuals = self.prepared.residuals(rows.iter().copied(), |_| 1.0, values);
        table.resize_with(classes, rows.len(), |_, _| 0.0);
        if let Some(sketch) = &self.sketch {
            *whitened = sketch.apply(residuals, table.as_mut());
        } else {
            self.whitener.apply(whitened, residuals);
            multiply_into(table.as_mut(), 1.0, self.means.transpose(), whitened.as_ref(), Par::Seq);
        }
        let in_plane = match &self.plane {
            Some(plane) => plane.coordinates(whitened.as_ref()),
            None => Mat::zeros(0, rows.len()),
        };
        let (mean_products, own_columns) = self.mean_products_for(rows);
        vectorized(
            #[inline(always)]
            || {
                for (at, (&row, result)) in rows.iter().zip(results).enumerate() {
                    let class = self.prepared.set.classes()[row];
                    let weight = self.within.row_weights[row];
                    let distances = table.col_as_slice_mut(at);
                    let with_own = mean_products.col_as_slice(own_columns[at]);
                    let residual = (whitened.col_as_slice(at), in_plane.col_as_slice(at));
                    self.products_to_distances(row, residual, with_own, distances);
                    *result = visit(HeldOutRow {
                        row,
                        residual: &mut values[at * dimension..][..dimension],
                        distances,
                        mean_variance: self.mean_variance(class, weight, weight * weight),
                    });
                }
            },
        );
    }

    /// Replaces the results of those `rows` that share their unit with other rows.
    fn map_shared_units<T: Send>(
        &self,
        units: &Units,
        rows: &[usize],
        visit: &(impl Fn(HeldOutRow) -> T + Sync),
        results: &mut [T],
    ) -> Result<(), Error> {
        let is_shared = |places: &Vec<usize>| units.of(rows[places[0]]).len() > 1;
        let shared = places_by_unit(Some(units), rows).into_iter().filter(is_shared);
        let revised = in_parallel(shared, |places| {
            let wanted: Vec<usize> = places.iter().map(|&place| rows[place]).collect();
            let unit = units.of(wanted[0]);
            let mut found = Vec::new();
            self.hold_out_together(unit, &wanted, &mut |held| found.push(visit(held)))?;
            Ok::<_, Error>(places.into_iter().zip(found))
        });
        for unit in revised {
            for (place, result) in unit? {
                results[place] = result;
            }
        }
        Ok(())
    }

    /// A table of inner products between whitened means, and for each row the column of that table
    /// that belongs to its own class.
    fn mean_products_for(&self, rows: &[usize]) -> (Cow<'_, Mat<f64>>, Vec<usize>) {
        let classes = rows.iter().map(|&row| self.prepared.set.classes()[row]);
        if let Some(products) = &self.mean_products {
            return (Cow::Borrowed(products), classes.collect());
        }
        let mut present = Vec::new();
        let mut columns = Vec::with_capacity(rows.len());
        for class in classes {
            if present.last() != Some(&class) {
                present.push(class);
            }
            columns.push(present.len() - 1);
        }
        let chosen = select_rows(self.means.transpose(), &present);
        let products = product_with(self.means.transpose(), chosen.transpose(), Par::Seq);
        (Cow::Owned(products), columns)
    }

    /// The leverage of a row whose whitened residual has this squared `length`.
    #[inline(always)]
    pub fn leverage(&self, row: usize, length: f64) -> Leverage {
        let own = self.prepared.set.classes()[row];
        let weight = self.within.row_weights[row];
        let growth = self.totals[own] / self.remainder(own, weight);
        Leverage { growth, stretch: (1.0 - weight * growth * length).max(1e-12).recip() }
    }

    /// Replaces `values`, the products of a row's whitened `residual` with the whitened means, by
    /// its held-out squared distances. `with_own` holds each mean's product with the row's own.
    #[inline(always)]
    fn products_to_distances(
        &self,
        row: usize,
        (residual, in_plane): (&[f64], &[f64]),
        with_own: &[f64],
        values: &mut [f64],
    ) {
        let own = self.prepared.set.classes()[row];
        let length = dot(residual, residual);
        let Leverage { growth, stretch } = self.leverage(row, length);
        let removed = self.within.row_weights[row] * growth;
        let outside = match &self.plane {
            Some(plane) => plane.held_out_height((length, in_plane), own, growth, removed),
            None => 0.0,
        };
        let along_own = values[own];
        let own_length = self.squared_lengths[own];
        let others = with_own.iter().zip(&self.squared_lengths);
        for (value, (product, other_length)) in values.iter_mut().zip(others) {
            // This is the residual's product with the difference between the two means.
            let along = along_own - *value;
            let with_row = length + 2.0 * along + (own_length - 2.0 * product + other_length);
            let increase = removed * stretch * (length + along) * (length + along);
            *value = self.scale * (with_row + increase - outside);
        }
        values[own] = self.scale * (growth * growth * length * stretch - outside);
    }
}

/// The γ that gives this ridge.
pub(crate) fn gamma_of(prepared: &Prepared, within: &Within, ridge: f64) -> f64 {
    ridge_for(prepared, within, 1.0).map_or(0.0, |unit| ridge / unit)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::prepared::Space;
    use crate::data::training::TrainingSet;
    use swlda_numeric::monitor::Monitor;

    /// Checks every distance against a fit without the row's group.
    fn compare_with_refitting(count: usize, group: fn(usize) -> usize, projected: bool) {
        let features =
            Mat::from_fn(count, 5, |row, column| ((row * 5 + column) as f64).powi(2).sin());
        let ridge = 0.3;
        let weight = |row: usize| 1.0 + (row % 5) as f64;
        let prepare = |rows: Vec<usize>| {
            let (classes, weights) = rows.iter().map(|&row| (row % 3, weight(row))).unzip();
            let groups: Vec<usize> = rows.iter().copied().map(group).collect();
            let set = TrainingSet::new(features.as_ref(), Some(rows), classes).unwrap();
            let set = set.weighted(weights).unwrap().grouped(&groups).unwrap();
            Prepared::new(set, false, Space::Features, Monitor::default()).unwrap()
        };
        let rows: Vec<usize> = (0..count).collect();
        let all = prepare(rows.clone());
        let within = Within::new(&all, weight).unwrap();
        let held_out = HeldOut::new(&all, &within, ridge).unwrap();
        let held_out = if projected { held_out.in_projection() } else { held_out };
        let found = held_out.map(&rows, |held| held.distances.to_vec()).unwrap();
        for (row, found) in found.iter().enumerate() {
            let rest = prepare((0..count).filter(|&other| group(other) != group(row)).collect());
            let scatter = Within::new(&rest, |at| weight(rest.set.source_row(at))).unwrap();
            let mut differences = Mat::from_fn(5, 3, |column, class| {
                features[(row, column)] - rest.scaler.center[column] - rest.means[(column, class)]
            });
            Cholesky::new(scatter.matrix(), ridge).unwrap().solve(differences.as_mut());
            let outside = if projected {
                Plane::new(differences.as_ref()).unwrap().height(differences.col_as_slice(0))
            } else {
                0.0
            };
            for (difference, found) in differences.col_iter().zip(found) {
                let expected = held_out.scale * (difference.squared_norm_l2() - outside);
                assert!((expected - found).abs() < 1e-7 * found, "row {row} of {count}");
            }
        }
    }

    #[test]
    fn closed_forms_equal_refitting() {
        for projected in [false, true] {
            compare_with_refitting(12, |row| row, projected);
            compare_with_refitting(12, |row| row / 2, projected);
            compare_with_refitting(40, |row| row / 10, projected);
        }
    }
}
