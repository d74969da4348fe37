//! Box's test that the classes share one covariance.

use crate::tails::chi_square_tail;
use faer::Mat;
use serde::Serialize;
use swlda_core::Prepared;
use swlda_numeric::dense::{Cholesky, outer};
use swlda_numeric::passes::BLOCK_ROWS;
use swlda_numeric::vector::add_scaled;

/// Box's M, with its χ² approximation.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct BoxTest {
    /// The statistic M, which is 0 when the classes have the same sample covariance.
    pub m: f64,
    /// M, corrected for the sizes of the classes.
    pub chi_square: f64,
    /// The degrees of freedom of that χ².
    pub degrees_of_freedom: usize,
    /// A small value says that the covariances differ, or that the data is not normal.
    pub p: f64,
}

/// Makes the test, or fails with the index of the first class whose covariance is singular.
pub(crate) fn box_test(prepared: &Prepared) -> Result<BoxTest, usize> {
    let set = prepared.set();
    let width = prepared.dimension();
    let mut pooled = Mat::zeros(width, width);
    let mut m = 0.0;
    let mut reciprocals = 0.0;
    for (class, rows) in set.members().iter().enumerate() {
        if rows.len() <= width {
            return Err(class);
        }
        let scatter = class_scatter(prepared, class);
        let freedom = (rows.len() - 1) as f64;
        m -= freedom * log_determinant(&scatter, freedom).ok_or(class)?;
        reciprocals += freedom.recip();
        pooled += scatter;
    }
    let freedom = (set.row_count() - set.class_count()) as f64;
    let size = width as f64;
    let others = set.class_count() - 1;
    m += freedom * log_determinant(&pooled, freedom).ok_or(0usize)?;
    let correction = (reciprocals - freedom.recip()) * (2.0 * size * size + 3.0 * size - 1.0)
        / (6.0 * (size + 1.0) * others as f64);
    let chi_square = m * (1.0 - correction);
    let degrees_of_freedom = others * width * (width + 1) / 2;
    let p = chi_square_tail(chi_square, degrees_of_freedom as f64);
    Ok(BoxTest { m, chi_square, degrees_of_freedom, p })
}

/// The sums of squares and products of one class's rows about their mean.
fn class_scatter(prepared: &Prepared, class: usize) -> Mat<f64> {
    let mean: Vec<f64> = prepared.class_means().row(class).iter().copied().collect();
    let mut scatter = Mat::zeros(prepared.dimension(), prepared.dimension());
    for rows in prepared.set().members()[class].chunks(4 * BLOCK_ROWS) {
        let mut points = prepared.points(rows);
        for at in 0..rows.len() {
            add_scaled(points.col_as_slice_mut(at), -1.0, &mean);
        }
        scatter += outer(points.as_ref());
    }
    scatter
}

/// The log-determinant of the covariance `scatter / freedom`, or `None` if that is singular. The
/// features must be scaled to about unit variance.
fn log_determinant(scatter: &Mat<f64>, freedom: f64) -> Option<f64> {
    let lower = Cholesky::new(scatter.as_ref(), 0.0)?.lower();
    let log_pivot = |at: usize| {
        let pivot = lower[(at, at)].powi(2);
        let above_rounding = pivot > 1e-10 * scatter[(at, at)] && pivot > 1e-20 * freedom;
        above_rounding.then(|| (pivot / freedom).ln())
    };
    (0..scatter.nrows()).map(log_pivot).sum()
}
