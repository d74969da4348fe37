use swlda_numeric::memory::gibibytes;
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
        "an exact full graph of {points} rows needs {} of memory, more than is allowed or \
         free; use the approximation or a k-NN graph, or raise the memory limit",
        gibibytes(*bytes as f64)
    )]
    TooLarge { points: usize, bytes: u64 },
    #[error(
        "{neighbors} neighbours for each of {points} rows need {} of memory, more than the \
         memory limit or what is free; ask for fewer neighbours",
        gibibytes(*bytes as f64)
    )]
    TooManyNeighbors { points: usize, neighbors: usize, bytes: u64 },
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}
