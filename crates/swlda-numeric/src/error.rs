//! Why a computation stopped.

use crate::monitor::Cancelled;

/// Why a computation stopped.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Failure {
    /// This routine did not converge.
    NotConverged(&'static str),
    /// The monitor asked for it.
    Cancelled,
}

impl From<Cancelled> for Failure {
    fn from(_: Cancelled) -> Self {
        Self::Cancelled
    }
}
