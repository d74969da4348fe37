//! The flat that holds the class means, in which the discriminant measures distances.

use faer::{Mat, MatRef};
use swlda_numeric::dense::{Cholesky, orthonormal_columns, outer, product, trace};
use swlda_numeric::vector::dot;

/// The flat through some points, where it does not fill their space.
pub(crate) struct Plane {
    /// Orthonormal, one in each column.
    basis: Mat<f64>,
    /// For each point, the gradient of its barycentric coordinate, in that basis.
    duals: Mat<f64>,
}

impl Plane {
    /// `points` has one in each column.
    pub fn new(points: MatRef<'_, f64>) -> Option<Self> {
        let (dimension, count) = points.shape();
        if count > dimension {
            return None;
        }
        let gaps = Mat::from_fn(dimension, count - 1, |at, point| {
            points[(at, point + 1)] - points[(at, 0)]
        });
        let basis = orthonormal_columns(gaps.clone(), 0);
        let gaps = product(basis.transpose(), gaps.as_ref());
        let gram = outer(gaps.as_ref());
        let later = Cholesky::new(gram.as_ref(), 1e-12 * trace(gram.as_ref()))?.divide(gaps);
        let duals = Mat::from_fn(count - 1, count, |at, point| {
            if point == 0 { -later.row(at).sum() } else { later[(at, point - 1)] }
        });
        Some(Self { basis, duals })
    }

    /// The squared length of the part of a vector that leaves the flat.
    pub fn height(&self, vector: &[f64]) -> f64 {
        let along =
            (0..self.basis.ncols()).map(|at| dot(self.basis.col_as_slice(at), vector).powi(2));
        (dot(vector, vector) - along.sum::<f64>()).max(0.0)
    }

    /// The squared distance to the flat once the row has left it: the least of a quadratic under
    /// one linear constraint, as the row's class mean moves by (g − 1)·e.
    pub fn held_out_height(&self, residual: &[f64], own: usize, growth: f64, removed: f64) -> f64 {
        let along: Vec<f64> =
            (0..self.basis.ncols()).map(|at| dot(self.basis.col_as_slice(at), residual)).collect();
        let (height, dual, shift) = (
            (dot(residual, residual) - dot(&along, &along)).max(0.0),
            self.duals.col_as_slice(own),
            growth - 1.0,
        );
        let tilt = (1.0 - shift * dot(dual, &along)).powi(2);
        growth * growth * height
            / (tilt + height * (shift * shift * dot(dual, dual) - removed)).max(1e-12)
    }
}
