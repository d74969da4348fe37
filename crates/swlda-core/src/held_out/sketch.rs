//! Estimates whitened lengths from a few random coordinates, which spares whitening each row.
//!
//! A row's squared distances to the class means differ only by its products with those means, and
//! these stay exact. Only the length that all the distances share is estimated.

use faer::{Mat, MatMut, MatRef, Par};
use swlda_numeric::dense::{Cholesky, generic_vectors, multiply_into, product_with};

/// This many random coordinates keep a squared length to within about 18%.
const SKETCH_WIDTH: usize = 64;

/// Two linear maps that apply to residuals which are not whitened.
pub(crate) struct Sketch {
    /// Gives the random whitened coordinates.
    coordinates: Mat<f64>,
    /// Gives the whitened residual's products with the whitened class means.
    means: Mat<f64>,
}

impl Sketch {
    /// `factor` is that of S_w + εI, and `means` has a class mean in each column.
    pub fn new(factor: &Cholesky, means: &Mat<f64>) -> Self {
        let random = generic_vectors(means.nrows(), SKETCH_WIDTH);
        let mut coordinates = Mat::from_fn(means.nrows(), SKETCH_WIDTH, |at, column| {
            (random[(at, column)] - 0.5) * (2.0 / SKETCH_WIDTH as f64).sqrt()
        });
        factor.solve_transposed(coordinates.as_mut());
        Self { coordinates, means: factor.divide(means.clone()) }
    }

    /// Returns the random coordinates of `residuals`, and writes their `products` with the means.
    pub fn apply(&self, residuals: MatRef<'_, f64>, products: MatMut<'_, f64>) -> Mat<f64> {
        multiply_into(products, 1.0, self.means.transpose(), residuals, Par::Seq);
        product_with(self.coordinates.transpose(), residuals, Par::Seq)
    }
}
