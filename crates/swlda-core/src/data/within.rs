//! The within-class scatter as a value.

use crate::error::Error;
use faer::{Mat, MatRef};
use std::sync::{Arc, OnceLock};
use swlda_numeric::dense::trace;
use swlda_numeric::whitener::Whitener;

/// A within-class scatter S_w = Σ u_i (x_i − μ_c)(x_i − μ_c)ᵀ.
pub struct Within {
    pub(crate) matrix: Mat<f64>,
    /// Each row's weight u_i.
    pub(crate) row_weights: Vec<f64>,
    pub(crate) total_weight: f64,
    /// S_w's own whitener, if it is positive definite on the span of the data.
    pub(crate) unridged: OnceLock<Result<Option<Arc<Whitener>>, Error>>,
}

impl Within {
    pub(crate) fn assemble(matrix: Mat<f64>, row_weights: Vec<f64>, total_weight: f64) -> Self {
        Self { matrix, row_weights, total_weight, unridged: OnceLock::new() }
    }

    /// S_w in the coordinates of the [`Space`](crate::Space).
    pub fn matrix(&self) -> MatRef<'_, f64> {
        self.matrix.as_ref()
    }

    pub(crate) fn trace(&self) -> f64 {
        trace(self.matrix.as_ref())
    }
}
