//! The exact full graph, which holds every pair of points in a dense matrix.

use crate::error::GraphError;
use crate::points::{BLOCK, Points, pair_count, rows_of};
use crate::settings::{GraphSettings, Heat};
use faer::{Mat, MatRef};
use rayon::prelude::*;
use swlda_numeric::monitor::Monitor;
use swlda_numeric::vector::mirror_lower;

/// The Euclidean distances between all rows of `points`, as a symmetric matrix.
///
/// # Errors
/// If there is no row, a value is not finite, or the matrix does not fit in memory.
pub fn distances(points: MatRef<'_, f64>) -> Result<Mat<f64>, GraphError> {
    let points = Points::new(points.nrows(), points.ncols(), rows_of(points))?;
    let squared = lower_squared_distances(&points, u64::MAX, Monitor::default())?;
    map_pairs(squared, Monitor::default(), |squared| squared.sqrt() * points.unit)
}

/// The affinities of all pairs, as a symmetric matrix with a zero diagonal.
pub(crate) fn affinities(
    points: &Points,
    settings: &GraphSettings,
    monitor: Monitor,
) -> Result<Mat<f64>, GraphError> {
    let squared = lower_squared_distances(points, settings.memory_limit, monitor)?;
    let later = (0..points.len()).flat_map(|column| &squared.col_as_slice(column)[column + 1..]);
    let sigma = later.map(|value| value.sqrt()).sum::<f64>() / pair_count(points.len());
    let heat = Heat::new(settings.kernel, sigma, points.unit);
    map_pairs(squared, monitor, |squared| heat.affinity(squared))
}

/// The squared distances between all points. Only the lower triangle is complete.
fn lower_squared_distances(
    points: &Points,
    memory_limit: u64,
    monitor: Monitor,
) -> Result<Mat<f64>, GraphError> {
    let count = points.len();
    let bytes = (count as u64).saturating_pow(2).saturating_mul(8);
    let mut matrix = Mat::new();
    if bytes > memory_limit || matrix.try_reserve(count, count).is_err() {
        return Err(GraphError::TooLarge { points: count, bytes });
    }
    // Zeroing gigabytes takes seconds, so it is done in steps that can be cancelled.
    for filled in (0..count).step_by(BLOCK) {
        monitor.check()?;
        matrix.resize_with(count, count.min(filled + BLOCK), |_, _| 0.0);
    }
    matrix.par_col_chunks_mut(BLOCK).zip(points.blocks()).try_for_each(|(columns, rows)| {
        let below = count - rows.start;
        let squared = points.squared_distances(rows.clone(), rows.start..count);
        let block = MatRef::from_column_major_slice(&squared, below, rows.len());
        columns.subrows_mut(rows.start, below).copy_from(block);
        monitor.check()
    })?;
    Ok(matrix)
}

/// Maps the strict lower triangle, and makes the matrix symmetric with a zero diagonal.
fn map_pairs(
    mut matrix: Mat<f64>,
    monitor: Monitor,
    map: impl Fn(f64) -> f64 + Sync,
) -> Result<Mat<f64>, GraphError> {
    matrix.par_col_iter_mut().enumerate().with_min_len(BLOCK).try_for_each(
        |(at, mut column)| {
            column[at] = 0.0;
            for value in column.iter_mut().skip(at + 1) {
                *value = map(*value);
            }
            monitor.check()
        },
    )?;
    mirror_lower(&mut matrix);
    Ok(matrix)
}
