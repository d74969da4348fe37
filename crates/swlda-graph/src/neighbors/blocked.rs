//! Exact search by matrix products, for any number of features.

use crate::neighbors::estimates::Estimates;
use crate::neighbors::nearest::Neighbor;
use crate::points::{BLOCK, Points};
use rayon::prelude::*;
use swlda_numeric::monitor::{Cancelled, Monitor};

/// The `k` nearest neighbours of each of the `wanted` points, one list after another.
pub(super) fn search(
    points: &Points,
    wanted: &[usize],
    k: usize,
    monitor: Monitor,
) -> Result<Vec<Neighbor>, Cancelled> {
    let all: Vec<usize> = (0..points.len()).collect();
    let mut estimates = Estimates::new(points);
    estimates.set_members(&all);
    let mut lists = vec![Neighbor::NONE; wanted.len() * k];
    lists.par_chunks_mut(BLOCK * k).zip(wanted.par_chunks(BLOCK)).try_for_each(
        |(lists, rows)| {
            estimates.offer(rows, lists.chunks_exact_mut(k), &mut Vec::new());
            monitor.check()
        },
    )?;
    Ok(lists)
}
