//! Distances to the class means in a model fitted without several rows.
//!
//! Their removal takes F·Fᵀ from S_w, where F holds their residuals and the shifts of their classes'
//! means. With Z = L⁻¹F, Woodbury's identity gives the new metric as I + Z(I − ZᵀZ)⁻¹Zᵀ.

use crate::error::Error;
use crate::tune::held_out::{HeldOut, LEAST_REMAINDER, Sighting};
use crate::tune::plane::Plane;
use faer::{Mat, MatRef, Scale, concat};
use swlda_numeric::dense::{Cholesky, outer, product};
use swlda_numeric::vector::{add_scaled, squared_distance};

impl HeldOut<'_> {
    /// Hands `visit` each of the rows `wanted`, which are among `unit`.
    pub fn hold_out_together(
        &self,
        unit: &[usize],
        wanted: &[usize],
        visit: &mut dyn FnMut(Sighting),
    ) -> Result<(), Error> {
        let (prepared, (dimension, class_count)) = (self.prepared, self.means.shape());
        let (class_of, weights) = (prepared.set.classes(), &self.within.row_weights);
        prepared.monitor.check()?;
        let (mut values, mut removed, mut points) = (Vec::new(), Mat::new(), Mat::new());
        self.whitener.apply(
            &mut removed,
            prepared.residuals(unit.iter().copied(), |row| weights[row].sqrt(), &mut values),
        );
        let (mut sums, mut taken) =
            (Mat::zeros(dimension, class_count), vec![(0.0, 0.0); class_count]);
        for (at, &row) in unit.iter().enumerate() {
            add_scaled(
                sums.col_as_slice_mut(class_of[row]),
                weights[row].sqrt(),
                removed.col_as_slice(at),
            );
            taken[class_of[row]].0 += weights[row];
            taken[class_of[row]].1 += weights[row].powi(2);
        }
        let left = |class: usize| self.totals[class] - taken[class].0;
        // A class that lies wholly in the unit keeps its mean.
        let moved: Vec<usize> = (0..class_count)
            .filter(|&class| {
                taken[class].0 > 0.0 && left(class) > LEAST_REMAINDER * self.totals[class]
            })
            .collect();
        let mut means = self.means.clone();
        moved.iter().for_each(|&class| {
            add_scaled(
                means.col_as_slice_mut(class),
                -left(class).recip(),
                sums.col_as_slice(class),
            )
        });
        let shifts = Mat::from_fn(dimension, moved.len(), |at, which| {
            sums[(at, moved[which])] / left(moved[which]).sqrt()
        });

        self.whitener
            .apply(&mut points, prepared.residuals(wanted.iter().copied(), |_| 1.0, &mut values));
        wanted.iter().enumerate().for_each(|(at, &row)| {
            add_scaled(points.col_as_slice_mut(at), 1.0, self.means.col_as_slice(class_of[row]))
        });
        let mapped = stretched(concat![[removed, shifts]].as_ref(), concat![[means, points]])?;
        let plane = self.plane.as_ref().and_then(|_| Plane::new(mapped.subcols(0, class_count)));
        let mut distances = vec![0.0; class_count];
        for (at, &row) in wanted.iter().enumerate() {
            let (point, own) = (mapped.col_as_slice(class_count + at), class_of[row]);
            let outside = plane.as_ref().map_or(0.0, |plane| {
                plane.height(
                    &point
                        .iter()
                        .zip(mapped.col_as_slice(own))
                        .map(|(value, mean)| value - mean)
                        .collect::<Vec<_>>(),
                )
            });
            for (class, distance) in distances.iter_mut().enumerate() {
                *distance =
                    self.scale * (squared_distance(point, mapped.col_as_slice(class)) - outside);
            }
            let mean_variance = self.mean_variance(own, taken[own].0, taken[own].1);
            visit(Sighting {
                row,
                residual: &values[at * dimension..][..dimension],
                distances: &mut distances,
                mean_variance,
            });
        }
        Ok(())
    }
}

/// The points in coordinates in which the metric (I − Z·Zᵀ)⁻¹ is the plain one.
fn stretched(removed: MatRef<'_, f64>, mut points: Mat<f64>) -> Result<Mat<f64>, Error> {
    // The margin covers rounding where the rows were all that varied in some direction, and scatters
    // whose weights are not those of the class means.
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
