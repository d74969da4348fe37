//! Exact search by matrix products, for any number of features.

use crate::neighbors::nearest::{Nearest, Neighbor};
use crate::points::{BLOCK, Points};
use rayon::prelude::*;
use swlda_numeric::monitor::{Cancelled, Monitor};
use swlda_numeric::vector::vectorized;

/// Distances found by a matrix product are slightly inexact, so any within this factor of the
/// farthest neighbour's is measured again directly.
const SLACK: f64 = 1.0 + 1e-6;

/// The `k` nearest neighbours of each point, one list after another.
pub(super) fn search(
    points: &Points,
    k: usize,
    monitor: Monitor,
) -> Result<Vec<Neighbor>, Cancelled> {
    let count = points.len();
    let mut lists = vec![Neighbor::NONE; count * k];
    lists.par_chunks_mut(BLOCK * k).zip(points.blocks()).try_for_each(|(lists, rows)| {
        let squared = points.squared_distances(rows.clone(), 0..count);
        let each_row = rows.zip(lists.chunks_exact_mut(k)).zip(squared.chunks_exact(count));
        vectorized(
            #[inline(always)]
            || {
                for ((row, list), estimates) in each_row {
                    let mut nearest = Nearest(list);
                    let mut bound = f64::INFINITY;
                    for (other, &estimate) in estimates.iter().enumerate() {
                        if estimate < bound && points.may_be_neighbors(row, other) {
                            nearest.offer(Neighbor::measure(points, row, other));
                            bound = nearest.farthest().squared_distance * SLACK;
                        }
                    }
                }
            },
        );
        monitor.check()
    })?;
    Ok(lists)
}
