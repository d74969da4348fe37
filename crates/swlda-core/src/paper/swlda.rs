//! Saliency-based weighted LDA, as published.

use crate::class_graphs::{self, ClassSaliency};
use crate::linalg::{add_outer, parallelism};
use crate::prepared::kept;
use crate::scatter::Form;
use crate::{Between, Error, Prepared, RowScores, Scatters, Within};
use faer::{Mat, Scale};
use std::sync::{Arc, OnceLock};
use swlda_saliency::GraphSettings;
use swlda_saliency::graph::vector::mirror_lower;

/// The paper's four between-class scatters. μ̂_c is the saliency-weighted centre of class c.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum BetweenKind {
    /// S_b⁽¹⁾: that of plain LDA.
    Means,
    /// S_b⁽²⁾: each μ̂_c around the overall mean.
    Centers,
    /// S_b⁽³⁾: each μ̂_c around every other.
    CenterPairs,
    /// S_b⁽⁴⁾: each row, by its saliency, around the μ̂ of every other class.
    RowsToCenters,
}

/// The paper's two within-class scatters.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum WithinKind {
    /// S_w⁽¹⁾: u_i = p_i.
    Saliency,
    /// S_w⁽²⁾: u_i = p_i·r_c.
    SaliencyAndRelevance,
}

/// The rows' saliency, and all that the eight variants share.
pub struct Swlda<'p> {
    prepared: &'p Prepared<'p>,
    saliency: ClassSaliency,
    /// p_i times the row's own weight, summing to 1 within each class.
    shares: Vec<f64>,
    /// μ̂_c − μ_c, one in each column.
    shifts: Mat<f64>,
    withins: [OnceLock<Result<Arc<Within>, Error>>; 2],
}

impl<'p> Swlda<'p> {
    /// Finds each row's saliency on its class's graph.
    ///
    /// # Errors
    /// If a graph cannot be built with these settings, or the monitor cancels.
    pub fn new(prepared: &'p Prepared<'p>, graph: &GraphSettings) -> Result<Self, Error> {
        Self::with_prior(prepared, prepared.saliency_prior()?, graph)
    }

    /// The ablation in which every row of a class is equally salient.
    pub fn uniform(prepared: &'p Prepared<'p>) -> Result<Self, Error> {
        Self::with_prior(prepared, &vec![0.0; prepared.set.row_count()], &GraphSettings::default())
    }

    fn with_prior(
        prepared: &'p Prepared<'p>,
        prior: &[f64],
        graph: &GraphSettings,
    ) -> Result<Self, Error> {
        let saliency = class_graphs::estimate(prepared, |row| prior[row], graph, |_| 1.0)?;
        let shares = saliency.shares(&prepared.set);
        let shifts = prepared.residual_sums(|row| shares[row])?;
        Ok(Self { prepared, saliency, shares, shifts, withins: Default::default() })
    }

    /// Each row's prior, saliency and weight.
    pub fn scores(&self) -> Result<RowScores, Error> {
        let prior = self.prepared.saliency_prior()?.to_vec();
        Ok(RowScores::new(&self.prepared.set, prior, &self.saliency))
    }

    /// One variant's scatters. Fails if all class means coincide or the monitor cancels.
    pub fn scatters(&self, between: BetweenKind, within: WithinKind) -> Result<Scatters, Error> {
        let centers = &self.prepared.means + &self.shifts;
        let (dimension, classes) = centers.shape();
        let center_pairs = || {
            let middle: Vec<f64> =
                centers.row_iter().map(|row| row.sum() / classes as f64).collect();
            Between::around(centers.as_ref(), &middle, |_| 2.0 * classes as f64)
        };
        let between = match between {
            BetweenKind::Means => Between::plain(self.prepared),
            BetweenKind::Centers => {
                Between::around(centers.as_ref(), &self.prepared.overall_mean(), |_| 1.0)
            }
            BetweenKind::CenterPairs => center_pairs(),
            BetweenKind::RowsToCenters => {
                // S_b⁽³⁾ + (C−1)·Σ p_i (x_i − μ̂_c)(x_i − μ̂_c)ᵀ; the sum is S_w⁽¹⁾ less the shifts.
                let others = classes as f64 - 1.0;
                let mut matrix = center_pairs().to_matrix();
                matrix += self.within(WithinKind::Saliency)?.matrix() * Scale(others);
                add_outer(
                    matrix.as_mut(),
                    -others,
                    self.shifts.as_ref(),
                    parallelism(dimension, dimension, classes),
                );
                mirror_lower(&mut matrix);
                Between(Form::Dense(matrix))
            }
        };
        Ok(Scatters { within: self.within(within)?, between, representatives: centers })
    }

    fn within(&self, kind: WithinKind) -> Result<Arc<Within>, Error> {
        let compute = || match kind {
            WithinKind::Saliency => Within::new(self.prepared, |row| self.shares[row]),
            WithinKind::SaliencyAndRelevance => {
                let (relevance, classes) =
                    (self.prepared.relevance()?, self.prepared.set.classes());
                Within::new(self.prepared, |row| self.shares[row] * relevance[classes[row]])
            }
        };
        kept(&self.withins[kind as usize], compute).cloned()
    }
}
