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
    /// M.
    pub m: f64,
    /// M, corrected for the sizes of the classes.
    pub chi_square: f64,
    /// Of that χ².
    pub degrees_of_freedom: usize,
    /// A small value says that the covariances differ, or that the data is not normal.
    pub p: f64,
}

/// Fails with the first class whose covariance is singular.
pub(crate) fn box_test(prepared: &Prepared) -> Result<BoxTest, usize> {
    let (set, width) = (prepared.set(), prepared.dimension());
    let (mut pooled, mut m, mut reciprocals) = (Mat::zeros(width, width), 0.0, 0.0);
    for (class, rows) in set.members().iter().enumerate() {
        if rows.len() <= width {
            return Err(class);
        }
        let (mut scatter, mean): (_, Vec<f64>) =
            (Mat::zeros(width, width), prepared.class_means().row(class).iter().copied().collect());
        for rows in rows.chunks(4 * BLOCK_ROWS) {
            let mut points = prepared.points(rows);
            (0..rows.len()).for_each(|at| add_scaled(points.col_as_slice_mut(at), -1.0, &mean));
            scatter += outer(points.as_ref());
        }
        let freedom = (rows.len() - 1) as f64;
        m -= freedom * log_determinant(&scatter, freedom).ok_or(class)?;
        reciprocals += freedom.recip();
        pooled += scatter;
    }
    let (freedom, size, others) =
        ((set.row_count() - set.class_count()) as f64, width as f64, set.class_count() - 1);
    m += freedom * log_determinant(&pooled, freedom).ok_or(0usize)?;
    let correction = (reciprocals - freedom.recip()) * (2.0 * size * size + 3.0 * size - 1.0)
        / (6.0 * (size + 1.0) * others as f64);
    let (chi_square, degrees_of_freedom) =
        (m * (1.0 - correction), others * width * (width + 1) / 2);
    Ok(BoxTest {
        m,
        chi_square,
        degrees_of_freedom,
        p: chi_square_tail(chi_square, degrees_of_freedom as f64),
    })
}

/// Of a scatter of scaled features over its degrees of freedom, unless that is singular.
fn log_determinant(scatter: &Mat<f64>, freedom: f64) -> Option<f64> {
    let lower = Cholesky::new(scatter.as_ref(), 0.0)?.lower();
    let pivot = |at: usize| {
        Some(lower[(at, at)].powi(2))
            .filter(|&pivot| pivot > 1e-10 * scatter[(at, at)] && pivot > 1e-20 * freedom)
    };
    (0..scatter.nrows()).map(|at| pivot(at).map(|pivot| (pivot / freedom).ln())).sum()
}
