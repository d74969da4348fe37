//! Leave-one-out distances to the class means, in closed form.
//!
//! Taking out a row with weight u and residual e moves its class mean, so that the residual grows
//! to g·e with g = U/(U − u), and takes u·g·e·eᵀ from S_w. The Sherman–Morrison formula does the rest.
//! Rows that must be held out together are left to `held_together`.

use crate::data::prepared::Prepared;
use crate::data::units::places_by_unit;
use crate::data::within::Within;
use crate::error::Error;
use crate::solve::solver::ridge_for;
use crate::tune::plane::Plane;
use faer::{Mat, Par};
use rayon::prelude::*;
use swlda_numeric::dense::{
    Cholesky, Unmixer, generic_vectors, multiply_into, outer, product_with, select_rows,
};
use swlda_numeric::passes::{BLOCK_ROWS, fill_in_parts};
use swlda_numeric::vector::{dot, vectorized};

/// A row that leaves its class less than this share of its weight cannot be held out.
pub(crate) const LEAST_REMAINDER: f64 = 1e-9;
/// The most distances in one block of rows.
const BLOCK_DISTANCES: usize = 1 << 17;

const SKETCH_WIDTH: usize = 64;
/// With this many rows for each coordinate, a row's length hardly affects which class it is nearest.
const SKETCH_ROWS: usize = 10;

pub(crate) struct HeldOut<'a> {
    pub prepared: &'a Prepared<'a>,
    pub within: &'a Within,
    /// L⁻¹, where L·Lᵀ = S_w + εI.
    pub whitener: Unmixer,
    /// The whitened class means.
    pub means: Mat<f64>,
    squared_lengths: Vec<f64>,
    /// The means' inner products, unless the classes are too many.
    mean_products: Option<Mat<f64>>,
    /// Each class's Σu and Σu².
    pub totals: Vec<f64>,
    square_totals: Vec<f64>,
    /// What whitened squared lengths are multiplied by, for a mean variance of 1 within classes.
    pub scale: f64,
    /// Set where distances are to be measured within the projection.
    pub plane: Option<Plane>,
    /// Set where lengths are estimated, in place of whitening each row.
    sketch: Option<Sketch>,
}

/// Maps from raw residuals: to a few random whitened coordinates, which keep lengths to within about
/// 18%, and to exact products with the whitened means.
struct Sketch {
    coordinates: Mat<f64>,
    means: Mat<f64>,
}

/// A row as seen by the model fitted without it.
pub(crate) struct Sighting<'s> {
    pub row: usize,
    pub residual: &'s [f64],
    /// Squared, to each class mean.
    pub distances: &'s mut [f64],
    /// The variance of its own class's mean, as a share of a row's.
    pub mean_variance: f64,
}

impl<'a> HeldOut<'a> {
    /// `None` if S_w + ridge·I is not positive definite.
    pub fn new(prepared: &'a Prepared<'a>, within: &'a Within, ridge: f64) -> Option<Self> {
        Some(Self::with_whitener(
            prepared,
            within,
            ridge,
            Unmixer::new(Cholesky::new(within.matrix(), ridge)?),
        ))
    }

    /// As [`new`](Self::new), but in a large table the part of the distances that all classes share is
    /// only estimated, at a fraction of the cost.
    pub fn sketched(prepared: &'a Prepared<'a>, within: &'a Within, ridge: f64) -> Option<Self> {
        let dimension = prepared.dimension();
        if dimension < 3 * SKETCH_WIDTH
            || prepared.set.row_count() < SKETCH_ROWS * dimension
            || prepared.units().is_some_and(|units| units.members.len() < SKETCH_ROWS * dimension)
        {
            return Self::new(prepared, within, ridge);
        }
        let (factor, random) =
            (Cholesky::new(within.matrix(), ridge)?, generic_vectors(dimension, SKETCH_WIDTH));
        let mut coordinates = Mat::from_fn(dimension, SKETCH_WIDTH, |at, column| {
            (random[(at, column)] - 0.5) * (2.0 / SKETCH_WIDTH as f64).sqrt()
        });
        factor.solve_transposed(coordinates.as_mut());
        let sketch = Some(Sketch { coordinates, means: factor.divide(prepared.means.clone()) });
        Some(Self {
            sketch,
            ..Self::with_whitener(prepared, within, ridge, Unmixer::Factor(factor))
        })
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
        Self {
            sketch: None,
            squared_lengths: (0..classes)
                .map(|class| dot(means.col_as_slice(class), means.col_as_slice(class)))
                .collect(),
            mean_products: (classes <= BLOCK_ROWS).then(|| outer(means.transpose())),
            totals: prepared.set.class_totals(|row| within.row_weights[row]),
            square_totals: prepared.set.class_totals(|row| within.row_weights[row].powi(2)),
            scale: within.total_weight * (1.0 + gamma_of(prepared, within, ridge)),
            plane: None,
            prepared,
            within,
            whitener,
            means,
        }
    }

    /// Measures distances as the discriminant does: within the flat that holds the class means.
    pub fn in_projection(mut self) -> Self {
        self.plane = Plane::new(self.means.as_ref());
        self.scale = self.within.total_weight;
        self
    }

    /// For each class, the variance of its mean as a share of a row's: 1/N_c with equal weights.
    pub fn mean_variances(&self) -> Vec<f64> {
        (0..self.totals.len()).map(|class| self.mean_variance(class, 0.0, 0.0)).collect()
    }

    /// The same once rows with this Σu and Σu² are taken out.
    pub fn mean_variance(&self, class: usize, taken: f64, squares: f64) -> f64 {
        ((self.square_totals[class] - squares) / self.remainder(class, taken).powi(2))
            .clamp(0.0, 1.0)
    }

    /// The squared Euclidean distance from a row to a class's mean.
    #[inline(always)]
    pub fn plain_distance(&self, Sighting { row, residual, .. }: &Sighting, class: usize) -> f64 {
        let (means, own) = (&self.prepared.means, self.prepared.set.classes()[*row]);
        if class == own {
            return dot(residual, residual);
        }
        let pairs = means.col_as_slice(own).iter().zip(means.col_as_slice(class));
        residual.iter().zip(pairs).map(|(gap, (own, other))| (gap + own - other).powi(2)).sum()
    }

    fn remainder(&self, class: usize, taken: f64) -> f64 {
        (self.totals[class] - taken).max(LEAST_REMAINDER * self.totals[class])
    }

    /// What `visit` makes of each of `rows`.
    pub fn map<T: Clone + Default + Send>(
        &self,
        rows: &[usize],
        visit: impl Fn(Sighting) -> T + Sync,
    ) -> Result<Vec<T>, Error> {
        let (dimension, classes) = self.means.shape();
        let block_rows = (BLOCK_DISTANCES / classes).clamp(32, BLOCK_ROWS);
        let mut results = fill_in_parts(
            rows.len(),
            (1 << 22) / (dimension * (dimension + classes) + 4096),
            |places, results| {
                let (mut values, mut whitened, mut table) = (Vec::new(), Mat::new(), Mat::new());
                for (rows, results) in
                    rows[places].chunks(block_rows).zip(results.chunks_mut(block_rows))
                {
                    self.prepared.monitor.check()?;
                    let residuals =
                        self.prepared.residuals(rows.iter().copied(), |_| 1.0, &mut values);
                    table.resize_with(classes, rows.len(), |_, _| 0.0);
                    if let Some(Sketch { coordinates, means }) = &self.sketch {
                        whitened = product_with(coordinates.transpose(), residuals, Par::Seq);
                        multiply_into(table.as_mut(), 1.0, means.transpose(), residuals, Par::Seq);
                    } else {
                        self.whitener.apply(&mut whitened, residuals);
                        multiply_into(
                            table.as_mut(),
                            1.0,
                            self.means.transpose(),
                            whitened.as_ref(),
                            Par::Seq,
                        );
                    }
                    let (products, columns) = self.products_for(rows);
                    vectorized(
                        #[inline(always)]
                        || {
                            for (at, (&row, result)) in rows.iter().zip(results).enumerate() {
                                let (class, weight) = (
                                    self.prepared.set.classes()[row],
                                    self.within.row_weights[row],
                                );
                                let distances = table.col_as_slice_mut(at);
                                self.products_to_distances(
                                    row,
                                    whitened.col_as_slice(at),
                                    products.col_as_slice(columns[at]),
                                    distances,
                                );
                                let (residual, mean_variance) = (
                                    &values[at * dimension..][..dimension],
                                    self.mean_variance(class, weight, weight * weight),
                                );
                                *result =
                                    visit(Sighting { row, residual, distances, mean_variance });
                            }
                        },
                    );
                }
                Ok::<_, Error>(())
            },
        )?;
        let Some(units) = self.prepared.units() else { return Ok(results) };
        let shared = places_by_unit(Some(units), rows)
            .into_par_iter()
            .filter(|places| units.of(rows[places[0]]).len() > 1);
        let revised = shared.map(|places| {
            let wanted: Vec<usize> = places.iter().map(|&place| rows[place]).collect();
            let mut found = Vec::new();
            self.hold_out_together(units.of(wanted[0]), &wanted, &mut |sighting| {
                found.push(visit(sighting))
            })?;
            Ok(places.into_iter().zip(found))
        });
        for (place, result) in revised.collect::<Result<Vec<_>, Error>>()?.into_iter().flatten() {
            results[place] = result;
        }
        Ok(results)
    }

    /// Inner products with every mean, and for each row the column that holds those of its own.
    fn products_for(&self, rows: &[usize]) -> (std::borrow::Cow<'_, Mat<f64>>, Vec<usize>) {
        let mut own: Vec<usize> =
            rows.iter().map(|&row| self.prepared.set.classes()[row]).collect();
        if let Some(products) = &self.mean_products {
            return (std::borrow::Cow::Borrowed(products), own);
        }
        let mut present = Vec::new();
        for class in &mut own {
            if present.last() != Some(class) {
                present.push(*class);
            }
            *class = present.len() - 1;
        }
        let chosen = select_rows(self.means.transpose(), &present);
        (
            std::borrow::Cow::Owned(product_with(
                self.means.transpose(),
                chosen.transpose(),
                Par::Seq,
            )),
            own,
        )
    }

    /// Without the row: how much its residual grows, and how much the metric stretches along it.
    #[inline(always)]
    pub fn leverage(&self, row: usize, length: f64) -> (f64, f64) {
        let (own, weight) = (self.prepared.set.classes()[row], self.within.row_weights[row]);
        let growth = self.totals[own] / self.remainder(own, weight);
        (growth, (1.0 - weight * growth * length).max(1e-12).recip())
    }

    /// `values` arrives as the whitened residual's products with the whitened means.
    #[inline(always)]
    fn products_to_distances(
        &self,
        row: usize,
        residual: &[f64],
        products: &[f64],
        values: &mut [f64],
    ) {
        let (own, weight, length) = (
            self.prepared.set.classes()[row],
            self.within.row_weights[row],
            dot(residual, residual),
        );
        let (growth, stretch) = self.leverage(row, length);
        let removed = weight * growth;
        let outside = self
            .plane
            .as_ref()
            .map_or(0.0, |plane| plane.held_out_height(residual, own, growth, removed));
        let (along_own, own_length) = (values[own], self.squared_lengths[own]);
        for (value, (product, other_length)) in
            values.iter_mut().zip(products.iter().zip(&self.squared_lengths))
        {
            let along_gap = along_own - *value;
            let with_row = length + 2.0 * along_gap + (own_length - 2.0 * product + other_length);
            *value = self.scale
                * (with_row + removed * stretch * (length + along_gap) * (length + along_gap)
                    - outside);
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
        let (ridge, weight) = (0.3, |row: usize| 1.0 + (row % 5) as f64);
        let prepare = |rows: Vec<usize>| {
            let (classes, weights) = rows.iter().map(|&row| (row % 3, weight(row))).unzip();
            let groups: Vec<usize> = rows.iter().copied().map(group).collect();
            let set = TrainingSet::new(features.as_ref(), Some(rows), classes).unwrap();
            Prepared::new(
                set.weighted(weights).unwrap().grouped(&groups).unwrap(),
                false,
                Space::Features,
                Monitor::default(),
            )
            .unwrap()
        };
        let rows: Vec<usize> = (0..count).collect();
        let all = prepare(rows.clone());
        let within = Within::new(&all, weight).unwrap();
        let held_out = HeldOut::new(&all, &within, ridge).unwrap();
        let held_out = if projected { held_out.in_projection() } else { held_out };
        let found = held_out.map(&rows, |sighting| sighting.distances.to_vec()).unwrap();
        for (row, found) in found.iter().enumerate() {
            let rest = prepare((0..count).filter(|&other| group(other) != group(row)).collect());
            let scatter = Within::new(&rest, |at| weight(rest.set.source_row(at))).unwrap();
            let mut gaps = Mat::from_fn(5, 3, |column, class| {
                features[(row, column)] - rest.scaler.center[column] - rest.means[(column, class)]
            });
            Cholesky::new(scatter.matrix(), ridge).unwrap().solve(gaps.as_mut());
            let outside = if projected {
                Plane::new(gaps.as_ref()).unwrap().height(gaps.col_as_slice(0))
            } else {
                0.0
            };
            for (gap, found) in gaps.col_iter().zip(found) {
                assert!(
                    (held_out.scale * (gap.squared_norm_l2() - outside) - found).abs()
                        < 1e-7 * found,
                    "row {row} of {count}"
                );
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
