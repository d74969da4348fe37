use swlda_numeric::monitor::Cancelled;

/// Why a graph could not be built. Positions count from 0.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum GraphError {
    #[error("a graph needs at least one point")]
    Empty,
    #[error("the point at row index {row} is not finite, or too large, in column index {column}")]
    NotFinite { row: usize, column: usize },
    #[error("the number of neighbours must be at least 1")]
    NoNeighbors,
    #[error("an affinity matrix must be square, not {rows}×{columns}")]
    NotSquare { rows: usize, columns: usize },
    #[error("the affinity from node {from} to node {to} differs from the one back")]
    NotSymmetric { from: usize, to: usize },
    #[error("the affinity of nodes {from} and {to} is {value}; it must be finite and at least 0")]
    BadAffinity { from: usize, to: usize, value: f64 },
    #[error("an edge names node {node}, but the graph has {nodes} nodes")]
    UnknownNode { node: usize, nodes: usize },
    #[error(
        "an exact full graph of {points} rows needs {:.1} GiB of memory, more than is allowed or \
         free; use the approximation or a k-NN graph, or raise the memory limit",
        *bytes as f64 / (1u64 << 30) as f64
    )]
    TooLarge { points: usize, bytes: u64 },
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}
