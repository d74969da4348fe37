use swlda_graph::{Cancelled, GraphError};

/// Why saliency could not be estimated. Nodes count from 0.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum SaliencyError {
    #[error("the prior has {found} values, but the graph has {nodes} nodes")]
    PriorLength { found: usize, nodes: usize },
    #[error("the prior of node {node} is {value}; it must be finite and at least 0")]
    BadPrior { node: usize, value: f64 },
    #[error("the smoothing is {0}; it must be finite and at least 0")]
    BadSmoothing(f64),
    #[error("the affinities and prior of node {node} add up to more than a number can hold")]
    Overflow { node: usize },
    #[error("the saliency equations of {nodes} nodes could not be solved accurately")]
    NotSolved { nodes: usize },
    #[error(transparent)]
    Graph(#[from] GraphError),
}

impl From<Cancelled> for SaliencyError {
    fn from(cancelled: Cancelled) -> Self {
        Self::Graph(cancelled.into())
    }
}
