//! Finds candidates for neighbours by a matrix product in single precision, which is twice as
//! fast. Each candidate is then measured exactly, so the rounding decides nothing.

use crate::neighbors::nearest::{Nearest, Neighbor};
use crate::points::Points;
use faer::{MatMut, MatRef};
use std::slice::ChunksExactMut;
use swlda_numeric::single::{gram_into, products_into};
use swlda_numeric::vector::vectorized;

/// Estimates are compared with a bound this many at a time.
const LANES: usize = 64;

/// Some of the points, in single precision.
pub(super) struct Estimates<'a> {
    points: &'a Points,
    members: &'a [usize],
    values: Vec<f32>,
    /// Half of each member's squared norm, less its part in the largest error of an estimate.
    half_norms: Vec<f32>,
}

impl<'a> Estimates<'a> {
    /// It has no members yet.
    pub fn new(points: &'a Points) -> Self {
        Self { points, members: &[], values: Vec::new(), half_norms: Vec::new() }
    }

    /// Takes other `members`, which must rise, into the same memory.
    pub fn set_members(&mut self, members: &'a [usize]) {
        let Self { points, values, .. } = self;
        values.clear();
        vectorized(
            #[inline(always)]
            || {
                for &member in members {
                    values.extend(points.row(member).iter().map(|&value| value as f32));
                }
            },
        );
        // The second term covers products that underflow.
        let error_share = (points.width + 8) as f64 * f64::from(f32::EPSILON);
        let half_norm = |&member: &usize| {
            (points.squared_norm(member) / 2.0 * (1.0 - error_share) - 1e-30) as f32
        };
        self.half_norms = members.iter().map(half_norm).collect();
        self.members = members;
    }

    /// Offers all the members to the `lists` of the members at these `places`, which rise. It
    /// overwrites `products`.
    pub fn offer(
        &self,
        places: &[usize],
        lists: ChunksExactMut<Neighbor>,
        products: &mut Vec<f32>,
    ) {
        let count = self.members.len();
        let width = self.points.width;
        let all = MatRef::from_row_major_slice(&self.values, count, width);
        // Columns that lie a power of two apart would crowd each other out of the cache.
        let stride = count.next_multiple_of(32) + 16;
        products.resize(stride * places.len(), 0.0);
        let table = MatMut::from_column_major_slice_mut(products, stride, places.len());
        let table = table.subrows_mut(0, count);
        if places.len() == count {
            gram_into(table, all);
        } else {
            let rows = places.iter().flat_map(|place| &self.values[place * width..][..width]);
            let rows: Vec<f32> = rows.copied().collect();
            products_into(table, all, MatRef::from_row_major_slice(&rows, places.len(), width));
        }
        vectorized(
            #[inline(always)]
            || {
                let columns = products.chunks_exact_mut(stride);
                for ((&place, list), floors) in places.iter().zip(lists).zip(columns) {
                    let own = self.half_norms[place];
                    for (value, other) in floors.iter_mut().zip(&self.half_norms) {
                        *value = 2.0 * (own + other - *value);
                    }
                    floors[place] = f32::INFINITY;
                    self.offer_to(self.members[place], Nearest(list), &floors[..count]);
                }
            },
        );
    }

    /// `floors` are lower bounds on the squared distances from `point` to the members.
    #[inline(always)]
    fn offer_to(&self, point: usize, mut nearest: Nearest, floors: &[f32]) {
        // Starting with the likeliest few spares measuring many that they would displace.
        let mut from = f32::NEG_INFINITY;
        let is_full = nearest.farthest() != Neighbor::NONE;
        let likely = if is_full { f32::INFINITY } else { bound_on_lowest(floors, nearest.0.len()) };
        for to in [likely, f32::INFINITY] {
            for (run, floors) in floors.chunks(LANES).enumerate() {
                let bound = to.min((nearest.farthest().squared_distance as f32).next_up());
                let mut candidates = 0u64;
                for (lane, &floor) in floors.iter().enumerate() {
                    candidates |= u64::from((from < floor) & (floor <= bound)) << lane;
                }
                while candidates != 0 {
                    let lane = candidates.trailing_zeros() as usize;
                    candidates &= candidates - 1;
                    let index = self.members[run * LANES + lane];
                    let best_case =
                        Neighbor { squared_distance: floors[lane].max(0.0).into(), index };
                    if best_case < nearest.farthest()
                        && self.points.may_be_neighbors(point, index)
                        && !nearest.has(index)
                    {
                        nearest.offer(Neighbor::measure(self.points, point, index));
                    }
                }
            }
            if to == f32::INFINITY {
                break;
            }
            from = to;
        }
    }
}

/// A value that at least `count` of the `values` do not exceed, and seldom many more.
#[inline(always)]
fn bound_on_lowest(values: &[f32], count: usize) -> f32 {
    if count > LANES {
        return f32::INFINITY;
    }
    let mut lowest = [f32::INFINITY; LANES];
    for run in values.chunks(LANES) {
        for (lowest, &value) in lowest.iter_mut().zip(run) {
            *lowest = if value < *lowest { value } else { *lowest };
        }
    }
    *lowest.select_nth_unstable_by(count - 1, f32::total_cmp).1
}
