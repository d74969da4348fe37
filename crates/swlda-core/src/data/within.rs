//! The within-class scatter as a value.

use crate::data::training::TrainingSet;
use crate::data::units::{Units, copy_count};
use crate::error::Error;
use faer::{Mat, MatRef};
use serde::{Deserialize, Serialize};
use std::sync::{Arc, OnceLock};
use swlda_numeric::dense::trace;
use swlda_numeric::whitener::Whitener;

/// A within-class scatter S_w = Σ u_i (x_i − μ_c)(x_i − μ_c)ᵀ.
pub struct Within {
    pub(crate) matrix: Mat<f64>,
    /// Each row's weight u_i.
    pub(crate) row_weights: Vec<f64>,
    pub(crate) total_weight: f64,
    /// This is set if the sum also covers rows that are not at hand.
    pub(crate) all_rows: Option<ClassWeights>,
    /// S_w's own whitener, if it is positive definite on the span of the data.
    pub(crate) unridged: OnceLock<Result<Option<Arc<Whitener>>, Error>>,
}

/// For each class, the sums of its rows' weights and of their squares.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct ClassWeights {
    pub totals: Vec<f64>,
    pub squares: Vec<f64>,
}

impl Within {
    pub(crate) fn assemble(matrix: Mat<f64>, row_weights: Vec<f64>, total_weight: f64) -> Self {
        Self { matrix, row_weights, total_weight, all_rows: None, unridged: OnceLock::new() }
    }

    /// The weights of all the rows that are summed, of which `set` has those at hand.
    pub(crate) fn class_weights(&self, set: &TrainingSet, units: Option<&Units>) -> ClassWeights {
        self.all_rows.clone().unwrap_or_else(|| ClassWeights {
            totals: set.class_totals(|row| self.row_weights[row]),
            squares: set.class_totals(|row| self.squared_weight(row, units)),
        })
    }

    /// A row's part in the sum of squared weights. Copies err together, as one heavy row would.
    pub(crate) fn squared_weight(&self, row: usize, units: Option<&Units>) -> f64 {
        self.row_weights[row].powi(2) * copy_count(units, row)
    }

    /// S_w in the coordinates of the [`Space`](crate::Space).
    pub fn matrix(&self) -> MatRef<'_, f64> {
        self.matrix.as_ref()
    }

    pub(crate) fn trace(&self) -> f64 {
        trace(self.matrix.as_ref())
    }
}
