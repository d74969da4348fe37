//! Approximate search by a forest of random projection trees, in near-linear time. Each tree cuts
//! the points into small leaves along random directions, and each leaf is searched exactly.

use crate::neighbors::estimates::Estimates;
use crate::neighbors::nearest::Neighbor;
use crate::points::{Points, generator};
use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;
use swlda_numeric::monitor::{Cancelled, Monitor};
use swlda_numeric::passes::in_parallel;
use swlda_numeric::vector::{dot, vectorized};

const TREES: u64 = 6;
const LEAF_SIZE: usize = 512;

/// The `k` nearest neighbours that any tree finds for each point, one list after another.
pub(super) fn search(
    points: &Points,
    k: usize,
    monitor: Monitor,
) -> Result<Vec<Neighbor>, Cancelled> {
    let leaf_count = (points.len() / LEAF_SIZE.max(4 * k)).max(1);
    let mut lists = vec![Neighbor::NONE; points.len() * k];
    for tree in 0..TREES {
        let all = (0..points.len()).collect();
        let leaves = cut(points, all, leaf_count, generator(2 + tree));
        let mut free: Vec<&mut [Neighbor]> = lists.chunks_exact_mut(k).collect();
        let with_lists = leaves.iter().map(|leaf| {
            (leaf, leaf.iter().map(|&point| std::mem::take(&mut free[point])).collect::<Vec<_>>())
        });
        let done = in_parallel(with_lists, |(leaf, lists)| {
            monitor.check()?;
            Estimates::new(points, leaf).offer(0..leaf.len(), lists.into_iter());
            Ok(())
        });
        done.into_iter().collect::<Result<(), Cancelled>>()?;
    }
    Ok(lists)
}

/// Cuts `members` into `leaves` equal parts. Each keeps its order, so ties still go by index.
fn cut(
    points: &Points,
    members: Vec<usize>,
    leaves: usize,
    mut random: ChaCha8Rng,
) -> Vec<Vec<usize>> {
    if leaves == 1 {
        return vec![members];
    }
    let [from, to] = [(); 2].map(|()| points.row(members[random.random_range(0..members.len())]));
    let direction: Vec<f64> = from.iter().zip(to).map(|(from, to)| to - from).collect();
    // Each member's position along the direction, with its index to break ties.
    let mut positions = vec![(0.0, 0); members.len()];
    positions.par_chunks_mut(1024).zip(members.par_chunks(1024)).for_each(
        |(positions, members)| {
            vectorized(
                #[inline(always)]
                || {
                    for (position, &member) in positions.iter_mut().zip(members) {
                        *position = (dot(points.row(member), &direction), member);
                    }
                },
            );
        },
    );
    let compare = |a: &(f64, usize), b: &(f64, usize)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1));
    let lower_size = members.len() * (leaves / 2) / leaves;
    let pivot = *positions.clone().select_nth_unstable_by(lower_size, compare).1;
    let side = |lower: bool| {
        let on_side =
            positions.iter().filter(|position| compare(position, &pivot).is_lt() == lower);
        on_side.map(|&(_, member)| member).collect()
    };
    let lower_seed = random.random();
    let upper_seed = random.random();
    let (mut lower, upper) = rayon::join(
        || cut(points, side(true), leaves / 2, generator(lower_seed)),
        || cut(points, side(false), leaves - leaves / 2, generator(upper_seed)),
    );
    lower.extend(upper);
    lower
}
