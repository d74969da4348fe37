//! The public graph type, and its three kinds of storage.

use crate::error::GraphError;
use crate::full::{Pairs, affinities};
use crate::landmarks::Landmarks;
use crate::neighbors::neighbor_graph;
use crate::points::{Points, rows_of};
use crate::settings::{EXACT_LIMIT, GraphKind, GraphSettings};
use crate::sparse::Sparse;
use faer::MatRef;
use petgraph::graph::{IndexType, NodeIndex, UnGraph};
use petgraph::unionfind::UnionFind;
use petgraph::visit::EdgeRef;
use swlda_numeric::monitor::Monitor;

/// An undirected graph whose edges carry non-negative affinities: the symmetric matrix W.
#[derive(Debug, Clone)]
pub struct AffinityGraph {
    storage: Storage,
    approximate: bool,
}

#[derive(Debug, Clone)]
enum Storage {
    Dense(Pairs),
    Sparse(Sparse),
    Landmarks(Box<Landmarks>),
}

impl AffinityGraph {
    /// The heat-kernel graph of the rows of `points`.
    ///
    /// # Errors
    /// If there is no row, a value is not finite, k is 0, or an exact graph would not fit.
    pub fn from_points(
        points: MatRef<'_, f64>,
        settings: &GraphSettings,
    ) -> Result<Self, GraphError> {
        Self::from_rows(points.shape(), rows_of(points), settings, Monitor::default())
    }

    /// As [`from_points`](Self::from_points), for a `shape` of (points, features) that is not
    /// held in one matrix: `fill(i, out)` writes point `i`. The work can be cancelled.
    pub fn from_rows(
        shape: (usize, usize),
        fill: impl Fn(usize, &mut [f64]) + Sync,
        settings: &GraphSettings,
        monitor: Monitor,
    ) -> Result<Self, GraphError> {
        if settings.neighbors == Some(0) {
            return Err(GraphError::NoNeighbors);
        }
        let (count, features) = shape;
        let points = || Points::new(count, features, &fill);
        let approximate = count > EXACT_LIMIT && !settings.exact;
        let storage = match settings.kind {
            GraphKind::Full if approximate => {
                let landmarks = Landmarks::new(shape, &fill, settings.kernel, monitor)?;
                Storage::Landmarks(Box::new(landmarks))
            }
            GraphKind::Full => Storage::Dense(affinities(&points()?, settings, monitor)?),
            GraphKind::Knn => {
                Storage::Sparse(neighbor_graph(&points()?, settings, approximate, monitor)?)
            }
        };
        Ok(Self { storage, approximate })
    }

    /// A dense graph from its affinity matrix. The diagonal is ignored.
    ///
    /// # Errors
    /// If the matrix is empty, not square or not symmetric, or an entry is negative or not finite.
    pub fn from_matrix(affinities: MatRef<'_, f64>) -> Result<Self, GraphError> {
        let (rows, columns) = affinities.shape();
        if rows != columns {
            return Err(GraphError::NotSquare { rows, columns });
        }
        for (from, to) in (0..rows).flat_map(|from| (0..from).map(move |to| (from, to))) {
            let out = affinities[(from, to)];
            let back = affinities[(to, from)];
            check_edge(rows, (from, to, out))?;
            check_edge(rows, (to, from, back))?;
            if (out - back).abs() > 1e-9 * out.max(back) {
                return Err(GraphError::NotSymmetric { from, to });
            }
        }
        Self::from_storage(Storage::Dense(Pairs::from_fn(rows, |from, to| affinities[(from, to)])))
    }

    /// A sparse graph from undirected edges `(from, to, affinity)`. Repeated edges add up, and
    /// loops are ignored.
    ///
    /// # Errors
    /// If there is no node, an edge names a missing one, or an affinity is negative or not finite.
    pub fn from_edges(
        nodes: usize,
        edges: impl IntoIterator<Item = (usize, usize, f64)>,
    ) -> Result<Self, GraphError> {
        let edges: Vec<_> = edges.into_iter().collect();
        edges.iter().try_for_each(|&edge| check_edge(nodes, edge))?;
        Self::from_storage(Storage::Sparse(Sparse::new(nodes, edges.iter().copied())))
    }

    /// A sparse graph from a petgraph graph whose edge weights are affinities. Fails as
    /// [`from_edges`](Self::from_edges) does.
    pub fn from_petgraph<N, Ix: IndexType>(
        graph: &UnGraph<N, f64, Ix>,
    ) -> Result<Self, GraphError> {
        let edges = graph.edge_references();
        let edges =
            edges.map(|edge| (edge.source().index(), edge.target().index(), *edge.weight()));
        Self::from_edges(graph.node_count(), edges)
    }

    fn from_storage(storage: Storage) -> Result<Self, GraphError> {
        let graph = Self { storage, approximate: false };
        if graph.node_count() == 0 { Err(GraphError::Empty) } else { Ok(graph) }
    }

    /// The same nodes and [`edges`](Self::edges) as a petgraph graph.
    pub fn to_petgraph(&self) -> UnGraph<(), f64> {
        let mut graph = UnGraph::default();
        for _ in 0..self.node_count() {
            graph.add_node(());
        }
        for (from, to, affinity) in self.edges() {
            graph.add_edge(NodeIndex::new(from), NodeIndex::new(to), affinity);
        }
        graph
    }

    /// The number of nodes.
    pub fn node_count(&self) -> usize {
        match &self.storage {
            Storage::Dense(pairs) => pairs.len(),
            Storage::Sparse(sparse) => sparse.len(),
            Storage::Landmarks(landmarks) => landmarks.len(),
        }
    }

    /// Whether the graph is stored as a list of edges.
    pub fn is_sparse(&self) -> bool {
        matches!(self.storage, Storage::Sparse(_))
    }

    /// Whether the graph was built by an approximation; see [`EXACT_LIMIT`].
    pub fn is_approximate(&self) -> bool {
        self.approximate
    }

    /// Each edge of positive affinity once, as `(from, to, affinity)` with `from < to`.
    pub fn edges(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        let nodes = self.node_count();
        (0..nodes).flat_map(move |from| {
            let later = from + 1..nodes;
            let targets: Box<dyn Iterator<Item = (usize, f64)>> = match &self.storage {
                Storage::Dense(pairs) => Box::new(later.map(move |to| (to, pairs.get(from, to)))),
                Storage::Sparse(sparse) => Box::new(sparse.edges_of(from)),
                Storage::Landmarks(all) => {
                    Box::new(later.map(move |to| (to, all.affinity(from, to))))
                }
            };
            let present = targets.filter(move |&(to, affinity)| from < to && affinity > 0.0);
            present.map(move |(to, affinity)| (from, to, affinity))
        })
    }

    /// The product W·`values`.
    ///
    /// # Panics
    /// If there is not one value for each node.
    pub fn multiply(&self, values: &[f64]) -> Vec<f64> {
        assert_eq!(values.len(), self.node_count(), "one value is needed for each node");
        let mut out = vec![0.0; values.len()];
        match &self.storage {
            Storage::Dense(pairs) => pairs.multiply(values, &mut out),
            Storage::Sparse(sparse) => sparse.multiply(values, &mut out),
            Storage::Landmarks(landmarks) => landmarks.multiply(values, &mut out),
        }
        out
    }

    /// Each node's total affinity.
    pub fn degrees(&self) -> Vec<f64> {
        self.multiply(&vec![1.0; self.node_count()])
    }

    /// Each node's connected component, numbered from 0 in order of first appearance.
    pub fn components(&self) -> Vec<usize> {
        let nodes = self.node_count();
        let mut sets = UnionFind::new(nodes);
        if let Storage::Landmarks(landmarks) = &self.storage {
            if landmarks.is_plainly_connected() {
                return vec![0; nodes];
            }
            landmarks.join(&mut sets);
        } else {
            let mut components_left = nodes;
            for (from, to, _) in self.edges() {
                if sets.union(from, to) {
                    components_left -= 1;
                }
                if components_left == 1 {
                    break;
                }
            }
        }
        let mut number_of_root = vec![None; nodes];
        let mut count = 0;
        let mut components = Vec::with_capacity(nodes);
        for root in sets.into_labeling() {
            let number = *number_of_root[root].get_or_insert(count);
            if number == count {
                count += 1;
            }
            components.push(number);
        }
        components
    }
}

fn check_edge(nodes: usize, (from, to, value): (usize, usize, f64)) -> Result<(), GraphError> {
    if from.max(to) >= nodes {
        Err(GraphError::UnknownNode { node: from.max(to), nodes })
    } else if value.is_finite() && value >= 0.0 {
        Ok(())
    } else {
        Err(GraphError::BadAffinity { from, to, value })
    }
}
