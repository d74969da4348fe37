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
    let build = match points.width {
        1 => build_tree::<1>,
        2 => build_tree::<2>,
        3 => build_tree::<3>,
        4 => build_tree::<4>,
        5 => build_tree::<5>,
        6 => build_tree::<6>,
        7 => build_tree::<7>,
        8 => build_tree::<8>,
        _ => return Ok(None),
    };
    // Identical points share one site, or each would have to rank all its copies.
    let mut order: Vec<usize> = (0..points.len()).collect();
    order.par_sort_by(|&a, &b| points.row(a).partial_cmp(points.row(b)).unwrap_or(Ordering::Equal));
    let copies: Vec<&[usize]> = order.chunk_by(|&a, &b| points.row(a) == points.row(b)).collect();
    let sites: Vec<&[f64]> = copies.iter().map(|copies| points.row(copies[0])).collect();
    let wanted = NonZero::<usize>::MIN.saturating_add(k);
    let Some(nearest_sites) = build(&sites, wanted) else { return Ok(None) };

    let around_sites = copies.par_iter().enumerate().map(|(site, own)| {
        monitor.check()?;
        let mut list = vec![Neighbor::NONE; k + 1];
        for found in nearest_sites(site) {
            for &other in copies[found].iter().take(k + 1) {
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

/// Gives the sites that lie nearest to one site.
type NearestSites = Box<dyn Fn(usize) -> Vec<usize> + Sync>;

/// Builds a tree that finds the `wanted` nearest sites, all that tie with the last of them, and
/// perhaps a few more.
///
/// This is compiled once for each width, so all that does not need the width stays outside it.
fn build_tree<const WIDTH: usize>(
    sites: &[&[f64]],
    wanted: NonZero<usize>,
) -> Option<NearestSites> {
    let sites: Vec<[f64; WIDTH]> =
        sites.iter().map(|site| std::array::from_fn(|at| site[at])).collect();
    let tree = ImmutableKdTree::<f64, WIDTH>::new_from_slice(&sites).ok()?;
    Some(Box::new(move |site| {
        // The tree breaks ties its own way, so more sites are fetched until one lies beyond them.
        let mut count = wanted.saturating_add(1);
        loop {
            let found =
                tree.query(&sites[site]).nearest_n::<SquaredEuclidean<f64>>(count).execute();
            let last_wanted = largest(found.iter().take(wanted.get()).map(|near| near.distance));
            let reach = last_wanted * (1.0 + 1e-9) + 1e-300;
            if count.get() >= sites.len() || found.iter().any(|near| near.distance > reach) {
                return found.iter().map(|near| near.item as usize).collect();
            }
            count = count.saturating_add(count.get());
        }
    }))
}

/// Points of eight coordinates, among which those near to one of them are quickly found.
pub struct PointTree {
    points: Vec<[f64; 8]>,
    tree: ImmutableKdTree<f64, 8>,
}

impl PointTree {
    /// It is `None` if no tree can be built on these points.
    pub fn new(points: Vec<[f64; 8]>) -> Option<Self> {
        Some(Self { tree: ImmutableKdTree::new_from_slice(&points).ok()?, points })
    }

    /// The points within `radius` of one of them, which is itself included.
    pub fn within(&self, point: usize, radius: f64) -> Vec<usize> {
        let query = self.tree.query(&self.points[point]);
        let found = query.within::<SquaredEuclidean<f64>>(radius * radius).execute();
        found.iter().map(|near| near.item as usize).collect()
    }
}
