//! Sums of outer products over many rows, which are read a block at a time.

use crate::dense::{LARGE_SIDE, add_outer, parallelism};
use crate::monitor::{Cancelled, Monitor};
use crate::passes::{BLOCK_ROWS, blocks, in_parts, parts, worth_a_thread};
use crate::vector::{add_scaled, mirror_lower};
use faer::{Mat, MatRef, Par};
use std::ops::Range;

/// Σ F·Fᵀ, where `fill` writes the `side` × rows matrix F of each block of `0..count`.
pub fn summed_outer(
    side: usize,
    count: usize,
    fill: &(dyn Fn(Range<usize>, &mut Vec<f64>) + Sync),
    monitor: Monitor,
) -> Result<Mat<f64>, Cancelled> {
    let (parts, par) = outer_parts(side, count);
    let partial = in_parts(parts, |rows| {
        let mut sum = Mat::zeros(side, side);
        add_blocks(&mut sum, rows, fill, par, monitor)?;
        Ok(sum)
    })?;
    Ok(symmetric_sum(partial.into_iter()))
}

/// For each list of `factors`, Σ factor_g·F_g·F_gᵀ over the groups g. The groups are runs of rows
/// that stop at these `ends`, and `fill` is as for [`summed_outer`]. The rows are multiplied once,
/// however many lists there are.
pub fn summed_outer_by_group(
    side: usize,
    ends: &[usize],
    factors: &[&[f64]],
    fill: &(dyn Fn(Range<usize>, &mut Vec<f64>) + Sync),
    monitor: Monitor,
) -> Result<Vec<Mat<f64>>, Cancelled> {
    let count = ends.last().copied().unwrap_or(0);
    let (parts, par) = outer_parts(side, count);
    let partial = in_parts(parts, |rows| {
        let mut sums: Vec<Mat<f64>> = factors.iter().map(|_| Mat::zeros(side, side)).collect();
        let mut of_group = Mat::zeros(side, side);
        let mut start = rows.start;
        for (group, end) in ends.iter().map(|&end| end.min(rows.end)).enumerate() {
            if end <= start {
                continue;
            }
            add_blocks(&mut of_group, start..end, fill, par, monitor)?;
            start = end;
            for column in 0..side {
                let lower = &mut of_group.col_as_slice_mut(column)[column..];
                for (sum, factors) in sums.iter_mut().zip(factors) {
                    add_scaled(&mut sum.col_as_slice_mut(column)[column..], factors[group], lower);
                }
                lower.fill(0.0);
            }
        }
        Ok(sums)
    })?;
    let mut each_part: Vec<_> = partial.into_iter().map(Vec::into_iter).collect();
    let total = |_| symmetric_sum(each_part.iter_mut().filter_map(Iterator::next));
    Ok(factors.iter().map(total).collect())
}

/// The parts in which `count` outer products are summed, and the threads that each part gets.
fn outer_parts(side: usize, count: usize) -> (Vec<Range<usize>>, Par) {
    // Each part needs a matrix of its own, which must not outweigh its rows.
    let least_rows = if side > LARGE_SIDE { count } else { worth_a_thread(side).max(side) };
    let parts = parts(count, least_rows);
    let par =
        if parts.len() == 1 { parallelism(side, side, count.min(BLOCK_ROWS)) } else { Par::Seq };
    (parts, par)
}

fn add_blocks(
    sum: &mut Mat<f64>,
    rows: Range<usize>,
    fill: &(dyn Fn(Range<usize>, &mut Vec<f64>) + Sync),
    par: Par,
    monitor: Monitor,
) -> Result<(), Cancelled> {
    let mut values = Vec::new();
    for block in blocks(rows, 2 * BLOCK_ROWS) {
        monitor.check()?;
        fill(block.clone(), &mut values);
        let columns = MatRef::from_column_major_slice(&values, sum.nrows(), block.len());
        add_outer(sum.as_mut(), 1.0, columns, par);
    }
    Ok(())
}

/// The sum of matrices of which only the lower triangles are known.
fn symmetric_sum(mut parts: impl Iterator<Item = Mat<f64>>) -> Mat<f64> {
    let mut total = parts.next().unwrap_or_else(Mat::new);
    for part in parts {
        for at in 0..total.ncols() {
            add_scaled(&mut total.col_as_slice_mut(at)[at..], 1.0, &part.col_as_slice(at)[at..]);
        }
    }
    mirror_lower(&mut total);
    total
}
