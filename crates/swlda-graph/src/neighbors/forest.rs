//! Approximate search by a forest of random projection trees, in near-linear time. Each tree cuts
//! the points into small leaves along random directions, and each leaf is searched exactly.

use crate::neighbors::estimates::Estimates;
use crate::neighbors::nearest::Neighbor;
use crate::points::{Points, generator};
use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use swlda_numeric::monitor::{Cancelled, Monitor};
use swlda_numeric::passes::{in_parallel, parts};
use swlda_numeric::vector::{dot, vectorized};

const TREES: usize = 6;
const LEAF_SIZE: usize = 512;
/// The number of points that one thread projects at a time.
const TASK: usize = 512;

/// The `k` nearest neighbours that any tree finds for each point, one list after another.
pub(super) fn search(
    points: &Points,
    k: usize,
    monitor: Monitor,
) -> Result<Vec<Neighbor>, Cancelled> {
    let leaves = grow(points, (points.len() / LEAF_SIZE.max(4 * k)).max(1), monitor)?;
    let mut lists = vec![Neighbor::NONE; points.len() * k];
    for tree in 0..TREES {
        let leaves: Vec<&Node> = leaves.iter().filter(|leaf| leaf.tree == tree).collect();
        let mut free: Vec<&mut [Neighbor]> = lists.chunks_exact_mut(k).collect();
        let tasks = parts(leaves.len(), 1).into_iter().map(|part| {
            let members = leaves[part.clone()].iter().flat_map(|leaf| &leaf.members);
            let own: Vec<_> = members.map(|&point| std::mem::take(&mut free[point])).collect();
            (&leaves[part], own)
        });
        let done = in_parallel(tasks, |(leaves, lists)| {
            let mut lists = lists.into_iter();
            let mut estimates = Estimates::new(points);
            let mut products = Vec::new();
            for Node { members, .. } in leaves {
                monitor.check()?;
                estimates.set_members(members);
                estimates.offer(0..members.len(), &mut lists, &mut products);
            }
            Ok(())
        });
        done.into_iter().collect::<Result<(), Cancelled>>()?;
    }
    Ok(lists)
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
fn project(points: &Points, nodes: &mut [Node]) -> Vec<[f64; TREES]> {
    let mut directions: Vec<Vec<f64>> = Vec::new();
    let mut nodes_of = vec![[u32::MAX; TREES]; points.len()];
    for (number, Node { tree, members, random, .. }) in (0..).zip(nodes) {
        let [from, to] =
            [(); 2].map(|()| points.row(members[random.random_range(0..members.len())]));
        directions.push(from.iter().zip(to).map(|(from, to)| to - from).collect());
        for &member in members.iter() {
            nodes_of[member][*tree] = number;
        }
    }
    let mut positions = vec![[0.0; TREES]; points.len()];
    in_parallel(positions.chunks_mut(TASK).enumerate(), |(task, positions)| {
        vectorized(
            #[inline(always)]
            || {
                for (point, positions) in (task * TASK..).zip(positions) {
                    for (position, &node) in positions.iter_mut().zip(&nodes_of[point]) {
                        if let Some(direction) = directions.get(node as usize) {
                            *position = dot(points.row(point), direction);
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
    fn split(mut self, positions: &[[f64; TREES]]) -> [Self; 2] {
        let places: Vec<(f64, usize)> =
            self.members.iter().map(|&member| (positions[member][self.tree], member)).collect();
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
