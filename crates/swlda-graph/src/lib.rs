//! Heat-kernel affinity graphs over points: full, k-nearest-neighbour and landmark.
//!
//! Points are the rows of a [`faer`] matrix. The kernel's width σ is the mean distance between
//! them, so there is nothing to tune.
//!
//! ```
//! use swlda_graph::{AffinityGraph, GraphKind, GraphSettings, faer::mat};
//!
//! let points = mat![[0.0, 0.0], [0.0, 1.0], [9.0, 0.0], [9.0, 1.0]];
//! let settings = GraphSettings::default().kind(GraphKind::Knn).neighbors(1);
//! let graph = AffinityGraph::from_points(points.as_ref(), &settings)?;
//! assert_eq!(graph.components(), [0, 0, 1, 1]);
//! assert_eq!(graph.to_petgraph().edge_count(), 2);
//! # Ok::<(), swlda_graph::GraphError>(())
//! ```

mod error;
mod full;
mod graph;
mod landmarks;
mod neighbors;
mod points;
mod settings;
mod sparse;

pub use error::GraphError;
pub use full::distances;
pub use graph::AffinityGraph;
pub use neighbors::nearest_neighbors;
pub use settings::{EXACT_LIMIT, GraphKind, GraphSettings, Kernel};
pub use swlda_numeric::monitor::{Cancelled, Monitor, Progress};
#[doc(hidden)]
pub use swlda_numeric::vector;
pub use {faer, petgraph};

/// What the other swlda crates need of this one. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::neighbors::nearest_neighbors_by;
    pub use crate::neighbors::tree::PointTree;
}
