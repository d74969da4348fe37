//! Distances to the class means in a model fitted without several rows.
//!
//! Their removal takes F·Fᵀ from S_w, where F holds their residuals and the shifts of their
//! classes' means. With Z = L⁻¹F, Woodbury's identity gives the new metric as I + Z(I − ZᵀZ)⁻¹Zᵀ.

use crate::error::Error;
use crate::held_out::distances::{HeldOut, HeldOutRow, LEAST_REMAINDER};
use crate::held_out::plane::Plane;
use faer::{Mat, MatRef, Scale, concat};
use swlda_numeric::dense::{Cholesky, outer, product};
use swlda_numeric::vector::{add_scaled, squared_distance};

/// The model once a unit is taken out, in the whitened coordinates of the model that had it.
struct Removal {
    /// The Z of Woodbury's identity.
    lost_scatter: Mat<f64>,
    /// The new class means, one in each column.
    means: Mat<f64>,
    /// The sum of the weights that each class lost.
    lost_weights: Vec<f64>,
    /// The sum of the squares of those weights.
    lost_squares: Vec<f64>,
}

impl HeldOut<'_> {
    /// Takes out all the rows of `unit`, and hands `visit` each of them that is `wanted`.
    pub fn hold_out_together(
        &self,
        unit: &[usize],
        wanted: &[usize],
        visit: &mut dyn FnMut(HeldOutRow),
    ) -> Result<(), Error> {
        self.prepared.monitor.check()?;
        let (dimension, class_count) = self.means.shape();
        let class_of = self.prepared.set.classes();
        let Removal { lost_scatter, means, lost_weights, lost_squares } = self.remove(unit);

        let mut values = Vec::new();
        let mut points = Mat::new();
        let residuals = self.prepared.residuals(wanted.iter().copied(), |_| 1.0, &mut values);
        self.whitener.apply(&mut points, residuals);
        for (at, &row) in wanted.iter().enumerate() {
            add_scaled(points.col_as_slice_mut(at), 1.0, self.means.col_as_slice(class_of[row]));
        }
        let mapped = stretched(lost_scatter.as_ref(), concat![[means, points]])?;
        let plane = self.plane.as_ref().and_then(|_| Plane::new(mapped.subcols(0, class_count)));

        let mut distances = vec![0.0; class_count];
        for (at, &row) in wanted.iter().enumerate() {
            let point = mapped.col_as_slice(class_count + at);
            let own = class_of[row];
            let outside = plane.as_ref().map_or(0.0, |plane| {
                let mut from_mean = point.to_vec();
                add_scaled(&mut from_mean, -1.0, mapped.col_as_slice(own));
                plane.height(&from_mean)
            });
            for (class, distance) in distances.iter_mut().enumerate() {
                let whole = squared_distance(point, mapped.col_as_slice(class));
                *distance = self.scale * (whole - outside);
            }
            visit(HeldOutRow {
                row,
                residual: &mut values[at * dimension..][..dimension],
                distances: &mut distances,
                mean_variance: self.mean_variance(own, lost_weights[own], lost_squares[own]),
            });
        }
        Ok(())
    }

    fn remove(&self, unit: &[usize]) -> Removal {
        let (dimension, class_count) = self.means.shape();
        let weights = &self.within.row_weights;
        let root_weight = |row: usize| weights[row].sqrt();
        let mut values = Vec::new();
        let mut removed = Mat::new();
        let residuals = self.prepared.residuals(unit.iter().copied(), root_weight, &mut values);
        self.whitener.apply(&mut removed, residuals);

        let units = self.prepared.units();
        let mut sums = Mat::zeros(dimension, class_count);
        let mut lost_weights = vec![0.0; class_count];
        let mut lost_squares = vec![0.0; class_count];
        for (at, &row) in unit.iter().enumerate() {
            let class = self.prepared.set.classes()[row];
            add_scaled(sums.col_as_slice_mut(class), root_weight(row), removed.col_as_slice(at));
            lost_weights[class] += weights[row];
            lost_squares[class] += self.within.squared_weight(row, units);
        }

        let left = |class: usize| self.totals[class] - lost_weights[class];
        // A class that lies wholly in the unit keeps its mean.
        let moves = |&class: &usize| {
            lost_weights[class] > 0.0 && left(class) > LEAST_REMAINDER * self.totals[class]
        };
        let moved: Vec<usize> = (0..class_count).filter(moves).collect();
        let mut means = self.means.clone();
        for &class in &moved {
            let factor = -left(class).recip();
            add_scaled(means.col_as_slice_mut(class), factor, sums.col_as_slice(class));
        }
        let shifts = Mat::from_fn(dimension, moved.len(), |at, which| {
            sums[(at, moved[which])] / left(moved[which]).sqrt()
        });
        Removal { lost_scatter: concat![[removed, shifts]], means, lost_weights, lost_squares }
    }
}

/// The points in coordinates in which the metric (I − Z·Zᵀ)⁻¹ is the plain one.
fn stretched(removed: MatRef<'_, f64>, mut points: Mat<f64>) -> Result<Mat<f64>, Error> {
    // The margin covers rounding where the rows were all that varied in some direction, and
    // scatters whose weights are not those of the class means.
    let remainder = |factor| {
        let lost = outer(factor) * Scale(-1.0);
        let margins = [1e-10, 1e-4, 1e-2, 1.0, 2.0 * lost.norm_l2()];
        margins
            .into_iter()
            .find_map(|margin| Cholesky::new(lost.as_ref(), 1.0 + margin))
            .ok_or(Error::NotConverged("removal of a group"))
    };
    if removed.ncols() >= removed.nrows() {
        remainder(removed)?.solve(points.as_mut());
        return Ok(points);
    }
    let mut extra = product(removed.transpose(), points.as_ref());
    remainder(removed.transpose())?.solve(extra.as_mut());
    Ok(concat![[points], [extra]])
}
