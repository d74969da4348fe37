//! k-nearest-neighbour graphs. Each search only proposes candidates and [`Nearest`] ranks them,
//! so the exact searches give the same graph.

mod blocked;
mod forest;
mod nearest;
mod tree;

use crate::points::{Points, sampled_mean_distance};
use crate::settings::{GraphSettings, Heat};
use crate::sparse::Sparse;
use swlda_numeric::monitor::{Cancelled, Monitor};

pub(crate) fn neighbor_graph(
    points: &Points,
    settings: &GraphSettings,
    approximate: bool,
    monitor: Monitor,
) -> Result<Sparse, Cancelled> {
    let k = settings.neighbors_among(points.len());
    if k == 0 {
        return Ok(Sparse::new(points.len(), std::iter::empty()));
    }
    let lists = match tree::search(points, k, monitor)? {
        Some(lists) => lists,
        None if approximate => forest::search(points, k, monitor)?,
        None => blocked::search(points, k, monitor)?,
    };
    let sigma = if approximate {
        sampled_mean_distance((points.len(), points.width), |row, out| {
            out.copy_from_slice(points.row(row))
        })
    } else {
        points.mean_distance(monitor)?
    };
    let heat = Heat::new(settings.kernel, sigma, points.unit);
    let chose = |from: usize, to: usize| lists[from * k..][..k].iter().any(|held| held.index == to);
    let edges: Vec<_> = (lists.iter().enumerate())
        .filter(|&(at, neighbor)| at / k < neighbor.index || !chose(neighbor.index, at / k))
        .map(|(at, neighbor)| (at / k, neighbor.index, heat.affinity(neighbor.squared_distance)))
        .collect();
    Ok(Sparse::new(points.len(), edges.iter().copied()))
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

    #[test]
    fn tree_and_blocked_searches_agree_under_heavy_ties() {
        for (width, levels) in [(1, 3), (2, 2), (3, 5), (5, 1), (8, 1000)] {
            let points = random_points(700, width, levels);
            let by_tree = tree::search(&points, 4, Monitor::default()).unwrap().unwrap();
            assert_eq!(by_tree, blocked::search(&points, 4, Monitor::default()).unwrap());
        }
    }

    #[test]
    fn forest_finds_most_true_neighbours() {
        let points = random_points(5000, 12, 1000);
        let found = forest::search(&points, 5, Monitor::default()).unwrap();
        let truth = blocked::search(&points, 5, Monitor::default()).unwrap();
        let lists = found.chunks(5).zip(truth.chunks(5));
        let hits: usize =
            lists.map(|(found, truth)| found.iter().filter(|n| truth.contains(n)).count()).sum();
        assert!(hits as f64 > 0.9 * truth.len() as f64, "{hits} of {}", truth.len());
    }
}
