//! k-nearest-neighbour graphs. Each search only proposes candidates, and `nearest.rs` ranks them,
//! so the exact searches give the same graph.

mod blocked;
mod estimates;
mod forest;
mod nearest;
pub(crate) mod tree;

use crate::error::GraphError;
use crate::neighbors::nearest::Neighbor;
use crate::points::{Points, sampled_mean_distance};
use crate::settings::{EXACT_LIMIT, GraphSettings, Heat};
use crate::sparse::Sparse;
use swlda_numeric::memory::can_hold;
use swlda_numeric::monitor::{Cancelled, Monitor};

/// The graph that joins each point to its nearest neighbours.
pub(crate) fn neighbor_graph(
    points: &Points,
    settings: &GraphSettings,
    approximate: bool,
    monitor: Monitor,
) -> Result<Sparse, GraphError> {
    let k = settings.neighbors_among(points.len());
    // Each neighbour takes about 100 bytes in the lists, the edges and the graph together.
    let bytes = 100.0 * points.len() as f64 * k as f64;
    if !can_hold(bytes, settings.memory_limit) {
        return Err(GraphError::TooManyNeighbors {
            points: points.len(),
            neighbors: k,
            bytes: bytes as u64,
        });
    }
    if k == 0 {
        return Ok(Sparse::new(points.len(), std::iter::empty()));
    }
    let all: Vec<usize> = (0..points.len()).collect();
    let lists = find_lists(points, &all, k, approximate, monitor)?;
    let sigma = if approximate {
        sampled_mean_distance((points.len(), points.width), |row, out| {
            out.copy_from_slice(points.row(row))
        })
    } else {
        points.mean_distance(monitor)?
    };
    let heat = Heat::new(settings.kernel, sigma, points.unit);
    let chose = |from: usize, to: usize| lists[from * k..][..k].iter().any(|held| held.index == to);
    let mut edges = Vec::new();
    for (from, list) in lists.chunks(k).enumerate() {
        for neighbor in list {
            // Two points that chose each other are joined only once.
            if from < neighbor.index || !chose(neighbor.index, from) {
                let affinity = heat.affinity(neighbor.squared_distance.sqrt());
                edges.push((from, neighbor.index, affinity));
            }
        }
    }
    Ok(Sparse::new(points.len(), edges.iter().copied()))
}

/// The `k` nearest neighbours of each of the `wanted` points, one list after another. A k-d tree is
/// used wherever it can be, because it is both exact and fast.
fn find_lists(
    points: &Points,
    wanted: &[usize],
    k: usize,
    approximate: bool,
    monitor: Monitor,
) -> Result<Vec<Neighbor>, Cancelled> {
    let by_tree = if points.groups.is_empty() { tree::search(points, k, monitor)? } else { None };
    match by_tree {
        Some(all) if wanted.len() == points.len() => Ok(all),
        Some(all) => Ok(wanted.iter().flat_map(|point| &all[point * k..][..k]).copied().collect()),
        None if approximate => forest::search(points, wanted, k, monitor),
        None => blocked::search(points, wanted, k, monitor),
    }
}

/// Each point's `k` nearest others, nearest first, for a `shape` of (points, features) of which
/// `fill(i, out)` writes point `i`. Points with the same entry in `groups` are not neighbours.
/// Above four times [`EXACT_LIMIT`] points the search is approximate.
///
/// # Errors
/// If there is no point, a value is not finite, or the monitor cancels.
///
/// # Panics
/// If there are groups, but not one for each point.
pub fn nearest_neighbors(
    shape: (usize, usize),
    fill: &(dyn Fn(usize, &mut [f64]) + Sync),
    k: usize,
    groups: Option<&[u32]>,
    monitor: Monitor,
) -> Result<Vec<Vec<u32>>, GraphError> {
    let approximate = shape.0 > 4 * EXACT_LIMIT;
    let all: Vec<usize> = (0..shape.0).collect();
    nearest_neighbors_by(shape, fill, &all, k, groups, approximate, monitor)
}

/// As [`nearest_neighbors`], for only the `wanted` points, which rise. The caller decides whether
/// the search may be `approximate`.
/// Ungrouped points of up to eight features are searched exactly either way, by a k-d tree.
pub fn nearest_neighbors_by(
    (count, features): (usize, usize),
    fill: &(dyn Fn(usize, &mut [f64]) + Sync),
    wanted: &[usize],
    k: usize,
    groups: Option<&[u32]>,
    approximate: bool,
    monitor: Monitor,
) -> Result<Vec<Vec<u32>>, GraphError> {
    let mut points = Points::new(count, features, fill)?;
    points.groups = groups.unwrap_or_default().to_vec();
    let k = k.min(points.len() - 1);
    if k == 0 {
        return Ok(vec![Vec::new(); wanted.len()]);
    }
    let lists = find_lists(&points, wanted, k, approximate, monitor)?;
    let indices = |list: &[Neighbor]| {
        list.iter()
            .filter(|&&found| found != Neighbor::NONE)
            .map(|found| found.index as u32)
            .collect()
    };
    Ok(lists.chunks(k).map(indices).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::points::generator;
    use rand::RngExt;

    fn random_points(count: usize, width: usize, levels: u32) -> Points {
        let fill = |row: usize, out: &mut [f64]| {
            let mut random = generator(row as u64);
            out.fill_with(|| f64::from(random.random_range(0..levels)));
        };
        Points::new(count, width, fill).unwrap()
    }

    fn all(points: &Points) -> Vec<usize> {
        (0..points.len()).collect()
    }

    /// The last two tables are beyond single precision: tight clusters far apart, and one wild row.
    #[test]
    fn estimates_lose_no_neighbour_at_any_scale() {
        let changes: [fn(usize, f64) -> f64; 3] = [
            |_, value| value,
            |row, value| 1e-6 * value + (row % 3) as f64 * 1e3,
            |row, value| if row == 7 { 1e40 } else { value },
        ];
        for change in changes {
            let plain = random_points(300, 12, 50);
            let fill = |row: usize, out: &mut [f64]| {
                out.iter_mut()
                    .zip(plain.row(row))
                    .for_each(|(out, &value)| *out = change(row, value));
            };
            let points = Points::new(300, 12, fill).unwrap();
            let found = blocked::search(&points, &all(&points), 6, Monitor::default()).unwrap();
            for (row, found) in found.chunks(6).enumerate() {
                let others = (0..300).filter(|&other| other != row);
                let mut truth: Vec<_> =
                    others.map(|other| Neighbor::measure(&points, row, other)).collect();
                truth.sort_by(|a, b| a.partial_cmp(b).unwrap());
                assert_eq!(found, &truth[..6]);
            }
        }
    }

    #[test]
    fn some_points_get_the_lists_that_they_have_among_all() {
        let some = [3, 4, 900, 1999];
        for (width, approximate) in [(3, false), (30, false), (30, true)] {
            let points = random_points(2000, width, 1000);
            let search =
                |wanted| find_lists(&points, wanted, 5, approximate, Monitor::default()).unwrap();
            let everyone = all(&points);
            let of_all = search(&everyone);
            assert_eq!(search(&some), some.map(|point| &of_all[5 * point..][..5]).concat());
        }
    }

    #[test]
    fn tree_and_blocked_searches_agree_under_heavy_ties() {
        for (width, levels) in [(1, 3), (2, 2), (3, 5), (5, 1), (8, 1000)] {
            let points = random_points(700, width, levels);
            let by_tree = tree::search(&points, 4, Monitor::default()).unwrap().unwrap();
            assert_eq!(
                by_tree,
                blocked::search(&points, &all(&points), 4, Monitor::default()).unwrap()
            );
        }
    }

    #[test]
    fn the_caller_decides_whether_the_search_is_approximate() {
        let points = random_points(2000, 30, 1000);
        let shape = (points.len(), points.width);
        let fill = |row: usize, out: &mut [f64]| out.copy_from_slice(points.row(row));
        let search = |approximate| {
            nearest_neighbors_by(
                shape,
                &fill,
                &all(&points),
                5,
                None,
                approximate,
                Monitor::default(),
            )
            .unwrap()
        };
        let by_default = nearest_neighbors(shape, &fill, 5, None, Monitor::default()).unwrap();
        assert_eq!(search(false), by_default);
        assert_ne!(search(true), by_default);
    }

    #[test]
    fn forest_finds_most_true_neighbours() {
        let points = random_points(5000, 12, 1000);
        let found = forest::search(&points, &all(&points), 5, Monitor::default()).unwrap();
        let truth = blocked::search(&points, &all(&points), 5, Monitor::default()).unwrap();
        let lists = found.chunks(5).zip(truth.chunks(5));
        let hits: usize =
            lists.map(|(found, truth)| found.iter().filter(|n| truth.contains(n)).count()).sum();
        assert!(hits as f64 > 0.9 * truth.len() as f64, "{hits} of {}", truth.len());
    }
}
