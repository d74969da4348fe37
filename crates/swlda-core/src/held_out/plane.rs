//! The affine subspace that holds the class means, in which the discriminant measures distances.

use faer::{Mat, MatRef, Par};
use swlda_numeric::dense::{Cholesky, orthonormal_columns, outer, product, product_with, trace};
use swlda_numeric::vector::dot;

/// The affine subspace through some points.
pub(crate) struct Plane {
    /// An orthonormal basis, one vector in each column.
    basis: Mat<f64>,
    /// For each point, the gradient of its barycentric coordinate, in that basis.
    duals: Mat<f64>,
}

impl Plane {
    /// `points` has one point in each column. Returns `None` if they fill their whole space.
    pub fn new(points: MatRef<'_, f64>) -> Option<Self> {
        let (dimension, count) = points.shape();
        if count > dimension {
            return None;
        }
        let edges = Mat::from_fn(dimension, count - 1, |at, point| {
            points[(at, point + 1)] - points[(at, 0)]
        });
        let basis = orthonormal_columns(edges.clone(), 0);
        let edges = product(basis.transpose(), edges.as_ref());
        let gram = outer(edges.as_ref());
        let later = Cholesky::new(gram.as_ref(), 1e-12 * trace(gram.as_ref()))?.divide(edges);
        let duals = Mat::from_fn(count - 1, count, |at, point| {
            if point == 0 { -later.row(at).sum() } else { later[(at, point - 1)] }
        });
        Some(Self { basis, duals })
    }

    /// The squared length of the part of a vector that leaves the plane.
    pub fn height(&self, vector: &[f64]) -> f64 {
        let along = self.coordinates(MatRef::from_column_major_slice(vector, vector.len(), 1));
        let along = along.squared_norm_l2();
        (dot(vector, vector) - along).max(0.0)
    }

    /// The squared distance from a row to the plane of the model fitted without it. The row's
    /// residual grows by the factor `growth`, and S_w loses `removed` times its outer product.
    ///
    /// That distance is the minimum of a quadratic under one linear constraint. The residual has
    /// this squared `length`, and these [`coordinates`](Self::coordinates) `along` the plane.
    #[inline(always)]
    pub fn held_out_height(
        &self,
        (length, along): (f64, &[f64]),
        own: usize,
        growth: f64,
        removed: f64,
    ) -> f64 {
        let height = (length - dot(along, along)).max(0.0);
        let dual = self.duals.col_as_slice(own);
        let shift = growth - 1.0;
        let tilt = (1.0 - shift * dot(dual, along)).powi(2);
        let divisor = tilt + height * (shift * shift * dot(dual, dual) - removed);
        growth * growth * height / divisor.max(1e-12)
    }

    /// The coordinates of some vectors in the plane's basis, one vector in each column.
    pub fn coordinates(&self, vectors: MatRef<'_, f64>) -> Mat<f64> {
        product_with(self.basis.transpose(), vectors, Par::Seq)
    }
}
