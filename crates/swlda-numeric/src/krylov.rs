//! A few leading eigenpairs of a large symmetric operator, by restarted block Lanczos.

use crate::dense::{Eigenpairs, generic_vectors, leading_eigenpairs, orthonormal_columns, product};
use crate::error::Failure;
use crate::monitor::Monitor;
use faer::{Mat, MatRef, Scale, concat};

/// Blocks added to the basis between restarts.
const DEPTH: usize = 2;
/// A product with fewer vectors than this takes no less time.
const NARROWEST_BLOCK: usize = 16;
/// With fewer restarts to spend, an attempt seldom succeeds.
const FEWEST_RESTARTS: usize = 6;
/// The largest residual that a pair may have, as a share of its own eigenvalue.
const TOLERANCE: f64 = 1e-10;

/// As [`leading_eigenpairs`], for a positive semi-definite operator. `None` if a full
/// decomposition would be quicker: the operator is small, or the wanted values lie near the rest.
pub fn converged_eigenpairs(
    size: usize,
    count: usize,
    apply: impl Fn(MatRef<'_, f64>) -> Mat<f64>,
    monitor: Monitor,
) -> Result<Option<Eigenpairs>, Failure> {
    // In all, no more products than writing the operator out would take.
    let restarts = size / (DEPTH * count.max(NARROWEST_BLOCK));
    if restarts < FEWEST_RESTARTS {
        return Ok(None);
    }
    let mut basis = orthonormal_columns(generic_vectors(size, count), 0);
    let mut images = apply(basis.as_ref());
    let mut previous = f64::INFINITY;
    for left in (0..restarts as i32).rev() {
        for _ in 0..DEPTH {
            monitor.check()?;
            let known = basis.ncols();
            let block =
                orthonormal_columns(concat![[basis, images.subcols(known - count, count)]], known);
            images = concat![[images, apply(block.as_ref())]];
            basis = concat![[basis, block]];
        }
        let (values, mixtures) =
            leading_eigenpairs(product(basis.transpose(), images.as_ref()), count)?;
        basis = product(basis.as_ref(), mixtures.as_ref());
        images = product(images.as_ref(), mixtures.as_ref());
        let residuals = values.iter().enumerate().map(|(at, &value)| {
            let residual = (images.col(at) - basis.col(at) * Scale(value)).norm_l2();
            if value > 0.0 { residual / value } else { f64::MAX }
        });
        let residual = residuals.max_by(f64::total_cmp).unwrap_or(0.0);
        if residual <= TOLERANCE {
            return Ok(Some((values, basis)));
        }
        let in_reach = residual * (residual / previous).powi(left) <= TOLERANCE;
        if !in_reach {
            break;
        }
        previous = residual;
    }
    Ok(None)
}

#[cfg(test)]
mod tests {
    use super::*;

    const SIZE: usize = 400;

    /// Runs on a matrix with these eigenvalues, and also gives its true vectors.
    fn attempt(value: impl Fn(usize) -> f64) -> (Option<Eigenpairs>, Mat<f64>) {
        let entry = |row: usize, column: usize| ((row * SIZE + column) as f64).powf(1.5).cos();
        let vectors = orthonormal_columns(Mat::from_fn(SIZE, SIZE, entry), 0);
        let scaled = Mat::from_fn(SIZE, SIZE, |row, column| vectors[(row, column)] * value(column));
        let matrix = product(scaled.as_ref(), vectors.transpose());
        let apply = |block: MatRef<'_, f64>| product(matrix.as_ref(), block);
        (converged_eigenpairs(SIZE, 5, apply, Monitor::default()).unwrap(), vectors)
    }

    #[test]
    fn values_that_stand_clear_are_found_at_any_scale() {
        for (scale, spread) in [(1.0, 1e-3), (1e12, 1e-3), (1e-12, 1e-3), (1.0, 0.0)] {
            let value =
                |at: usize| scale * if at < 5 { 9.0 - at as f64 } else { 1.0 - spread * at as f64 };
            let (found, expected) = attempt(value);
            let (values, vectors) = found.unwrap();
            for (at, found) in values.iter().enumerate() {
                assert!((found / value(at) - 1.0).abs() < 1e-12);
                let found = vectors.col(at);
                let expected = expected.col(at);
                assert!((found - expected).norm_l2().min((found + expected).norm_l2()) < 1e-9);
            }
        }
    }

    #[test]
    fn crowded_or_missing_values_are_left_to_the_full_decomposition() {
        assert!(attempt(|at| 1.0 - 1e-3 * at as f64).0.is_none());
        assert!(attempt(|at| if at < 3 { 1.0 } else { 0.0 }).0.is_none());
    }
}
