//! The one ranking of candidates that every search uses.

use crate::points::Points;
use swlda_numeric::vector::squared_distance;

/// A point and its distance from another. Neighbours order by distance, and then by index.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub(crate) struct Neighbor {
    pub squared_distance: f64,
    pub index: usize,
}

impl Neighbor {
    /// An empty place in a list. It ranks after every real neighbour.
    pub const NONE: Self = Self { squared_distance: f64::INFINITY, index: usize::MAX };

    #[inline(always)]
    pub fn measure(points: &Points, from: usize, index: usize) -> Self {
        // Keep about twelve digits, so that distances that differ by rounding alone are tied.
        let bits = squared_distance(points.row(from), points.row(index)).to_bits();
        Self { squared_distance: f64::from_bits((bits + 0x800) & !0xfff), index }
    }
}

/// The sorted list of the nearest neighbours found so far for one point.
pub(crate) struct Nearest<'a>(pub &'a mut [Neighbor]);

impl Nearest<'_> {
    pub fn farthest(&self) -> Neighbor {
        self.0[self.0.len() - 1]
    }

    #[inline(always)]
    pub fn has(&self, index: usize) -> bool {
        self.0.iter().fold(false, |found, held| found | (held.index == index))
    }

    /// Puts the candidate in its place, unless it is too far. It must not be in the list.
    #[inline(always)]
    pub fn offer(&mut self, candidate: Neighbor) {
        if candidate < self.farthest() {
            let mut place = self.0.len() - 1;
            while place > 0 && candidate < self.0[place - 1] {
                self.0[place] = self.0[place - 1];
                place -= 1;
            }
            self.0[place] = candidate;
        }
    }
}
