//! Approximate search by a forest of random projection trees, in near-linear time. Each tree cuts
//! the points into small leaves along random directions, and each leaf is searched exactly.

use crate::neighbors::estimates::Estimates;
use crate::neighbors::nearest::Neighbor;
use crate::points::{Points, generator};
use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use std::ops::Range;
use swlda_numeric::monitor::{Cancelled, Monitor};
use swlda_numeric::passes::{blocks, in_parallel, parts};
use swlda_numeric::vector::{dot, vectorized};

const TREES: usize = 6;
const LEAF_SIZE: usize = 512;
/// The number of points that one thread projects at a time.
const TASK: usize = 512;

/// The `k` nearest neighbours that any tree finds for each of the `wanted` points, one list after
/// another.
pub(super) fn search(
    points: &Points,
    wanted: &[usize],
    k: usize,
    monitor: Monitor,
) -> Result<Vec<Neighbor>, Cancelled> {
    let leaves = grow(points, (points.len() / LEAF_SIZE.max(4 * k)).max(1), monitor)?;
    let mut lists = vec![Neighbor::NONE; wanted.len() * k];
    for tree in 0..TREES {
        let leaves: Vec<&Node> = leaves.iter().filter(|leaf| leaf.tree == tree).collect();
        let mut free: Vec<Option<&mut [Neighbor]>> = (0..points.len()).map(|_| None).collect();
        for (&point, list) in wanted.iter().zip(lists.chunks_exact_mut(k)) {
            free[point] = Some(list);
        }
        let mut with_lists = leaves.iter().map(|Node { members, .. }| {
            let take = |(place, &point): (usize, &usize)| Some((place, free[point].take()?));
            let (places, lists) = members.iter().enumerate().filter_map(take).unzip();
            Leaf { members, places, lists }
        });
        let task = |part: Range<usize>| with_lists.by_ref().take(part.len()).collect();
        let tasks = parts(leaves.len(), 1).into_iter().map(task);
        let done = in_parallel(tasks, |leaves| search_leaves(points, leaves, k, monitor));
        done.into_iter().collect::<Result<(), Cancelled>>()?;
    }
    Ok(lists)
}

/// A leaf's points, and the lists of those at some places among them.
struct Leaf<'a> {
    members: &'a [usize],
    places: Vec<usize>,
    lists: Vec<&'a mut [Neighbor]>,
}

fn search_leaves(
    points: &Points,
    leaves: Vec<Leaf>,
    k: usize,
    monitor: Monitor,
) -> Result<(), Cancelled> {
    let mut estimates = Estimates::new(points);
    let mut products = Vec::new();
    let mut nearby = Vec::new();
    for Leaf { members, places, lists } in leaves.into_iter().filter(|leaf| !leaf.places.is_empty())
    {
        monitor.check()?;
        // The lists lie all over the memory, and are fetched far sooner in one go.
        nearby.clear();
        lists.iter().for_each(|list| nearby.extend_from_slice(list));
        estimates.set_members(members);
        estimates.offer(&places, nearby.chunks_exact_mut(k), &mut products);
        for (list, found) in lists.into_iter().zip(nearby.chunks_exact(k)) {
            list.copy_from_slice(found);
        }
    }
    Ok(())
}

/// Some points of one tree, in rising order so that ties still go by index.
struct Node {
    tree: usize,
    members: Vec<usize>,
    /// How many leaves they are to be cut into.
    leaves: usize,
    random: ChaCha8Rng,
}

/// The leaves of all the trees. They grow a level at a time, so that one reading of the points
/// serves them all.
fn grow(points: &Points, leaves: usize, monitor: Monitor) -> Result<Vec<Node>, Cancelled> {
    let root = |tree: usize| {
        let members = (0..points.len()).collect();
        Node { tree, members, leaves, random: generator(2 + tree as u64) }
    };
    let mut nodes: Vec<Node> = (0..TREES).map(root).collect();
    let mut finished = Vec::new();
    loop {
        monitor.check()?;
        finished.extend(nodes.extract_if(.., |node| node.leaves == 1));
        if nodes.is_empty() {
            return Ok(finished);
        }
        let positions = project(points, &mut nodes);
        nodes = in_parallel(nodes, |node| node.split(&positions)).into_iter().flatten().collect();
    }
}

/// Draws a direction for each of the `nodes`, and gives each point's position along that of its
/// node in each tree.
fn project(points: &Points, nodes: &mut [Node]) -> [Vec<f64>; TREES] {
    let mut directions: Vec<Vec<f64>> = Vec::new();
    let mut nodes_of = [(); TREES].map(|()| vec![u32::MAX; points.len()]);
    for (number, Node { tree, members, random, .. }) in (0..).zip(nodes) {
        let [from, to] =
            [(); 2].map(|()| points.row(members[random.random_range(0..members.len())]));
        directions.push(from.iter().zip(to).map(|(from, to)| to - from).collect());
        for &member in members.iter() {
            nodes_of[*tree][member] = number;
        }
    }
    let mut positions = [(); TREES].map(|()| vec![0.0; points.len()]);
    let mut chunks = positions.each_mut().map(|positions| positions.chunks_mut(TASK));
    let task = |rows: Range<usize>| {
        (rows, chunks.each_mut().map(|chunks| chunks.next().unwrap_or_default()))
    };
    in_parallel(blocks(0..points.len(), TASK).map(task), |(rows, mut positions)| {
        vectorized(
            #[inline(always)]
            || {
                for (at, point) in rows.enumerate() {
                    for (positions, nodes) in positions.iter_mut().zip(&nodes_of) {
                        if let Some(direction) = directions.get(nodes[point] as usize) {
                            positions[at] = dot(points.row(point), direction);
                        }
                    }
                }
            },
        );
    });
    positions
}

impl Node {
    /// Cuts the members in two by their `positions`, in proportion to the leaves on each side.
    fn split(mut self, positions: &[Vec<f64>; TREES]) -> [Self; 2] {
        let places: Vec<(f64, usize)> =
            self.members.iter().map(|&member| (positions[self.tree][member], member)).collect();
        let compare = |a: &(f64, usize), b: &(f64, usize)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1));
        let lower_leaves = self.leaves / 2;
        let lower_size = places.len() * lower_leaves / self.leaves;
        let pivot = *places.clone().select_nth_unstable_by(lower_size, compare).1;
        let mut sides = [(); 2].map(|()| Vec::with_capacity(places.len() - lower_size));
        for place in &places {
            sides[usize::from(compare(place, &pivot).is_ge())].push(place.1);
        }
        let [lower, upper] = sides;
        [(lower, lower_leaves), (upper, self.leaves - lower_leaves)].map(|(members, leaves)| Self {
            tree: self.tree,
            members,
            leaves,
            random: generator(self.random.random()),
        })
    }
}
