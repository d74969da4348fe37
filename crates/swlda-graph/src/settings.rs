//! The choices that define a graph, and the kernel that they give.

use serde::{Deserialize, Serialize};
use swlda_numeric::vector::decay;

/// Graphs of up to this many points are always exact. Larger ones are approximated in time and
/// memory linear in their size, unless [`GraphSettings::exact`] is set.
pub const EXACT_LIMIT: usize = 2000;

/// How a distance d becomes an affinity, σ being the mean distance. With σ = 0 every affinity is 1.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Kernel {
    /// exp(−d / 2σ²), as Xu, Iosifidis and Gabbouj print it. It depends on the data's units.
    #[default]
    Paper,
    /// exp(−d² / 2σ²), which does not depend on the data's units.
    Gaussian,
}

/// Which pairs of points are joined.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum GraphKind {
    /// Every pair.
    #[default]
    Full,
    /// Pairs in which either point is among the other's k nearest. Ties go to the lower index.
    Knn,
}

/// How to build a graph from points. The default is the full graph with the paper's kernel.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct GraphSettings {
    /// Which pairs are joined.
    pub kind: GraphKind,
    /// How distance becomes affinity.
    pub kernel: Kernel,
    /// k for a k-NN graph of n points, at most n − 1. The default is max(1, min(5, ⌊n/10⌋)).
    pub neighbors: Option<usize>,
    /// Never approximate, even above [`EXACT_LIMIT`].
    pub exact: bool,
    /// The most bytes that an exact full graph may take. The default is 8 GiB.
    pub memory_limit: u64,
}

impl Default for GraphSettings {
    fn default() -> Self {
        Self {
            kind: GraphKind::default(),
            kernel: Kernel::default(),
            neighbors: None,
            exact: false,
            memory_limit: 8 << 30,
        }
    }
}

impl GraphSettings {
    /// Sets which pairs are joined.
    pub fn kind(self, kind: GraphKind) -> Self {
        Self { kind, ..self }
    }

    /// Sets the kernel.
    pub fn kernel(self, kernel: Kernel) -> Self {
        Self { kernel, ..self }
    }

    /// Sets k for k-NN graphs.
    pub fn neighbors(self, neighbors: usize) -> Self {
        Self { neighbors: Some(neighbors), ..self }
    }

    /// Sets whether large graphs stay exact.
    pub fn exact(self, exact: bool) -> Self {
        Self { exact, ..self }
    }

    /// The k of a k-NN graph of this many points.
    pub(crate) fn neighbors_among(&self, points: usize) -> usize {
        self.neighbors.unwrap_or((points / 10).clamp(1, 5)).min(points - 1)
    }
}

/// A kernel with its width, for distances measured in some unit.
#[derive(Clone, Copy)]
pub(crate) struct Heat {
    kernel: Kernel,
    rate: f64,
}

impl Heat {
    /// `sigma` and all later distances are in multiples of `unit`, a length in the data's own
    /// units.
    pub fn new(kernel: Kernel, sigma: f64, unit: f64) -> Self {
        let rate = match kernel {
            _ if sigma == 0.0 => 0.0,
            Kernel::Paper => 0.5 / (sigma * sigma) / unit,
            Kernel::Gaussian => 0.5 / (sigma * sigma),
        };
        Self { kernel, rate: rate.min(f64::MAX) }
    }

    #[inline(always)]
    pub fn affinity(self, distance: f64) -> f64 {
        decay(match self.kernel {
            Kernel::Paper => -self.rate * distance,
            Kernel::Gaussian => -self.rate * (distance * distance),
        })
    }
}
