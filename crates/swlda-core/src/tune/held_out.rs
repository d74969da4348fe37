//! Leave-one-out distances to the class means, in closed form.
//!
//! Taking out a row with weight u and residual e moves its class mean, so that the residual grows
//! to g·e with g = U/(U − u), and takes u·g·e·eᵀ from S_w. The Sherman–Morrison formula does the rest.

use crate::data::prepared::Prepared;
use crate::data::within::Within;
use crate::error::Error;
use faer::{Mat, Par};
use swlda_numeric::dense::{Cholesky, lower_product, outer, product, product_with};
use swlda_numeric::passes::{BLOCK_ROWS, blocks, fill_in_parts};
use swlda_numeric::vector::dot;

/// A row that leaves its class less than this share of its weight cannot be held out.
const LEAST_REMAINDER: f64 = 1e-9;

pub(crate) struct HeldOut<'a> {
    prepared: &'a Prepared<'a>,
    within: &'a Within,
    /// L⁻¹, where L·Lᵀ = S_w + εI.
    whitener: Mat<f64>,
    /// The whitened class means, and their inner products.
    means: Mat<f64>,
    mean_products: Mat<f64>,
    /// Each class's Σu and Σu².
    totals: Vec<f64>,
    square_totals: Vec<f64>,
}

impl<'a> HeldOut<'a> {
    /// `None` if S_w + ridge·I is not positive definite.
    pub fn new(prepared: &'a Prepared<'a>, within: &'a Within, ridge: f64) -> Option<Self> {
        let whitener = Cholesky::new(within.matrix(), ridge)?.inverse();
        let means = product(whitener.as_ref(), prepared.means.as_ref());
        let mean_products = outer(means.transpose());
        let totals = prepared.set.class_totals(|row| within.row_weights[row]);
        let square_totals = prepared.set.class_totals(|row| within.row_weights[row].powi(2));
        Some(Self { prepared, within, whitener, means, mean_products, totals, square_totals })
    }

    /// For each class, the variance of its mean as a share of a row's: 1/N_c with equal weights.
    pub fn mean_variances(&self) -> Vec<f64> {
        self.square_totals
            .iter()
            .zip(&self.totals)
            .map(|(squares, total)| squares / (total * total))
            .collect()
    }

    /// The same for the class of `row` once that is held out.
    pub fn mean_variance_without(&self, row: usize) -> f64 {
        let (class, weight) = (self.prepared.set.classes()[row], self.within.row_weights[row]);
        ((self.square_totals[class] - weight * weight) / self.remainder(row).powi(2))
            .clamp(0.0, 1.0)
    }

    /// The squared Euclidean distance from `row`, which has this residual, to a class's mean.
    pub fn plain_distance(&self, row: usize, residual: &[f64], class: usize) -> f64 {
        let (means, own) = (&self.prepared.means, self.prepared.set.classes()[row]);
        if class == own {
            return dot(residual, residual);
        }
        let pairs = means.col_as_slice(own).iter().zip(means.col_as_slice(class));
        residual.iter().zip(pairs).map(|(gap, (own, other))| (gap + own - other).powi(2)).sum()
    }

    fn remainder(&self, row: usize) -> f64 {
        let total = self.totals[self.prepared.set.classes()[row]];
        (total - self.within.row_weights[row]).max(LEAST_REMAINDER * total)
    }

    /// Hands `visit` each of the rows `row_at(0..count)` with its residual, and its squared
    /// distances to the class means in a model fitted without it, at unit variance within classes.
    pub fn map<T: Clone + Default + Send>(
        &self,
        count: usize,
        row_at: impl Fn(usize) -> usize + Sync,
        visit: impl Fn(usize, &[f64], &mut [f64]) -> T + Sync,
    ) -> Result<Vec<T>, Error> {
        let work_per_row = self.means.nrows() * (self.means.nrows() + self.means.ncols());
        fill_in_parts(count, (1 << 21) / work_per_row, |places, results| {
            let (mut results, mut values, mut whitened) =
                (results.iter_mut(), Vec::new(), Mat::new());
            for block in blocks(places, BLOCK_ROWS) {
                self.prepared.monitor.check()?;
                let rows = block.map(&row_at);
                let residuals = self.prepared.residuals(rows.clone(), |_| 1.0, &mut values);
                lower_product(&mut whitened, self.whitener.as_ref(), residuals);
                let mut table = product_with(self.means.transpose(), whitened.as_ref(), Par::Seq);
                let each_row = rows.zip(values.chunks_exact(self.means.nrows())).zip(&mut results);
                for (at, ((row, plain), result)) in each_row.enumerate() {
                    let (residual, distances) =
                        (whitened.col_as_slice(at), table.col_as_slice_mut(at));
                    self.products_to_distances(row, dot(residual, residual), distances);
                    *result = visit(row, plain, distances);
                }
            }
            Ok(())
        })
    }

    /// `values` arrives as the whitened residual's products with the whitened means.
    fn products_to_distances(&self, row: usize, squared_length: f64, values: &mut [f64]) {
        let (own, scale) = (self.prepared.set.classes()[row], self.within.total_weight);
        let growth = self.totals[own] / self.remainder(row);
        let removed = self.within.row_weights[row] * growth;
        let stretch = (1.0 - removed * squared_length).max(1e-12).recip();
        let (along_own, products) = (values[own], self.mean_products.col_as_slice(own));
        for (class, value) in values.iter_mut().enumerate() {
            let along_gap = along_own - *value;
            let gap = products[own] - 2.0 * products[class] + self.mean_products[(class, class)];
            let with_row = (squared_length + 2.0 * along_gap + gap).max(0.0);
            *value = scale * (with_row + removed * stretch * (squared_length + along_gap).powi(2));
        }
        values[own] = scale * growth * growth * squared_length * stretch;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::prepared::Space;
    use crate::data::training::TrainingSet;
    use swlda_numeric::monitor::Monitor;

    #[test]
    fn closed_form_equals_refitting_without_the_row() {
        let features = Mat::from_fn(12, 4, |row, column| ((row * 4 + column) as f64).powi(2).sin());
        let (ridge, weight) = (0.3, |row: usize| 1.0 + (row % 5) as f64);
        let prepare = |rows: Vec<usize>| {
            let (classes, weights) = rows.iter().map(|&row| (row % 3, weight(row))).unzip();
            let set = TrainingSet::new(features.as_ref(), Some(rows), classes).unwrap();
            Prepared::new(
                set.weighted(weights).unwrap(),
                false,
                Space::Features,
                Monitor::default(),
            )
            .unwrap()
        };
        let all = prepare((0..12).collect());
        let within = Within::new(&all, weight).unwrap();
        let held_out = HeldOut::new(&all, &within, ridge).unwrap();
        let found = held_out.map(12, |row| row, |_, _, distances| distances.to_vec()).unwrap();

        for (row, found) in found.iter().enumerate() {
            let rest = prepare((0..12).filter(|&other| other != row).collect());
            let scatter = Within::new(&rest, |at| weight(rest.set.source_row(at))).unwrap();
            let mut gaps = Mat::from_fn(4, 3, |column, class| {
                features[(row, column)] - rest.scaler.center[column] - rest.means[(column, class)]
            });
            Cholesky::new(scatter.matrix(), ridge).unwrap().solve(gaps.as_mut());
            for (gap, found) in gaps.col_iter().zip(found) {
                assert!(
                    (within.total_weight * gap.squared_norm_l2() - found).abs() < 1e-10 * found
                );
            }
        }
    }
}
