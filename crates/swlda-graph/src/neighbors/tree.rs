//! Exact search with a k-d tree, which pays off only in few dimensions.

use crate::neighbors::nearest::{Nearest, Neighbor};
use crate::points::Points;
use kiddo::{ImmutableKdTree, SquaredEuclidean};
use rayon::prelude::*;
use std::cmp::Ordering;
use std::num::NonZero;
use swlda_numeric::monitor::{Cancelled, Monitor};
use swlda_numeric::vector::largest;

/// The `k` nearest neighbours of each point, one list after another, or `None` if the points have
/// too many features for a tree.
pub(super) fn search(
    points: &Points,
    k: usize,
    monitor: Monitor,
) -> Result<Option<Vec<Neighbor>>, Cancelled> {
    match points.width {
        1 => search_in::<1>(points, k, monitor),
        2 => search_in::<2>(points, k, monitor),
        3 => search_in::<3>(points, k, monitor),
        4 => search_in::<4>(points, k, monitor),
        5 => search_in::<5>(points, k, monitor),
        6 => search_in::<6>(points, k, monitor),
        7 => search_in::<7>(points, k, monitor),
        8 => search_in::<8>(points, k, monitor),
        _ => Ok(None),
    }
}

fn search_in<const WIDTH: usize>(
    points: &Points,
    k: usize,
    monitor: Monitor,
) -> Result<Option<Vec<Neighbor>>, Cancelled> {
    // Identical points share one site, or each would have to rank all its copies.
    let mut order: Vec<usize> = (0..points.len()).collect();
    order.par_sort_by(|&a, &b| points.row(a).partial_cmp(points.row(b)).unwrap_or(Ordering::Equal));
    let copies: Vec<&[usize]> = order.chunk_by(|&a, &b| points.row(a) == points.row(b)).collect();
    let site_of = |copies: &&[usize]| std::array::from_fn(|at| points.row(copies[0])[at]);
    let sites: Vec<[f64; WIDTH]> = copies.iter().map(site_of).collect();
    let Ok(tree) = ImmutableKdTree::<f64, WIDTH>::new_from_slice(&sites) else {
        return Ok(None);
    };
    let wanted = NonZero::<usize>::MIN.saturating_add(k);
    let around_sites = sites.par_iter().zip(&copies).map(|(site, own)| {
        monitor.check()?;
        let closest = tree.query(site).nearest_n::<SquaredEuclidean<f64>>(wanted).execute();
        // The tree breaks ties its own way, so fetch everything as far as the last it found.
        let reach = largest(closest.iter().map(|found| found.distance)) * (1.0 + 1e-9) + 1e-300;
        let mut list = vec![Neighbor::NONE; k + 1];
        for found in tree.query(site).within::<SquaredEuclidean<f64>>(reach).execute() {
            for &other in copies[found.item as usize].iter().take(k + 1) {
                Nearest(&mut list).offer(Neighbor::measure(points, own[0], other));
            }
        }
        Ok(list)
    });
    let around_sites = around_sites.collect::<Result<Vec<_>, Cancelled>>()?;
    let mut lists = vec![Neighbor::NONE; points.len() * k];
    for (own, around) in copies.iter().zip(around_sites) {
        for &point in *own {
            let others = around.iter().filter(|neighbor| neighbor.index != point);
            for (slot, found) in lists[point * k..][..k].iter_mut().zip(others) {
                *slot = *found;
            }
        }
    }
    Ok(Some(lists))
}
