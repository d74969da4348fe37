//! Saliency-based weighted LDA, as published.

use crate::data::cache::try_cached;
use crate::data::prepared::Prepared;
use crate::data::within::Within;
use crate::error::Error;
use crate::model::scores::RowScores;
use crate::paper::class_graphs::{ClassSaliency, class_saliency};
use crate::solve::scatters::{Between, Form, Scatters};
use faer::{Mat, Scale};
use std::sync::{Arc, OnceLock};
use swlda_numeric::dense::{add_outer, parallelism};
use swlda_numeric::vector::mirror_lower;
use swlda_saliency::GraphSettings;

/// With fewer rows in a class, adding up its own scatter costs more than reading them twice.
const ROWS_FOR_CLASS_SCATTERS: usize = 64;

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
        let saliency = class_saliency(prepared, |row| prior[row], graph, |_| 1.0)?;
        let shares = saliency.shares(&prepared.set);
        let shifts = prepared.residual_sums(|row| shares[row])?;
        Ok(Self { prepared, saliency, shares, shifts, withins: Default::default() })
    }

    /// Each row's prior, saliency and weight.
    pub fn scores(&self) -> Result<RowScores, Error> {
        let prior = self.prepared.saliency_prior()?;
        Ok(self.saliency.scores(&self.prepared.set, |row, score| {
            score.prior = prior[row];
            score.suspicion = 0.0 - score.weight.max(f64::MIN_POSITIVE).ln();
        }))
    }

    /// One variant's scatters. Fails if all class means coincide or the monitor cancels.
    pub fn scatters(&self, between: BetweenKind, within: WithinKind) -> Result<Scatters, Error> {
        let within = self.within(within)?;
        let between = match between {
            BetweenKind::Means => self.means_scatter(),
            BetweenKind::Centers => self.centers_scatter(),
            BetweenKind::CenterPairs => self.center_pairs_scatter(),
            BetweenKind::RowsToCenters => self.rows_to_centers_scatter()?,
        };
        Ok(Scatters { within, between, representatives: self.centers() })
    }

    /// Equation 19: S_b⁽¹⁾.
    fn means_scatter(&self) -> Between {
        Between::plain(self.prepared)
    }

    /// Equation 20: μ̂_c = X_c·p_c, one in each column.
    fn centers(&self) -> Mat<f64> {
        &self.prepared.means + &self.shifts
    }

    /// Equation 21: S_b⁽²⁾.
    fn centers_scatter(&self) -> Between {
        Between::around(self.centers().as_ref(), &self.prepared.overall_mean(), |_| 1.0)
    }

    /// Equation 22: S_b⁽³⁾, which is 2C times the scatter of the μ̂_c around their own mean.
    fn center_pairs_scatter(&self) -> Between {
        let centers = self.centers();
        let classes = centers.ncols() as f64;
        let middle: Vec<f64> = centers.row_iter().map(|row| row.sum() / classes).collect();
        Between::around(centers.as_ref(), &middle, |_| 2.0 * classes)
    }

    /// Equation 23: S_b⁽⁴⁾ = S_b⁽³⁾ + (C−1)·Σ p_i (x_i − μ̂_c)(x_i − μ̂_c)ᵀ. The sum is S_w⁽¹⁾ less
    /// the shifts.
    fn rows_to_centers_scatter(&self) -> Result<Between, Error> {
        let (dimension, classes) = self.shifts.shape();
        let others = classes as f64 - 1.0;
        let par = parallelism(dimension, dimension, classes);
        let mut matrix = self.center_pairs_scatter().to_matrix();
        matrix += self.within(WithinKind::Saliency)?.matrix() * Scale(others);
        add_outer(matrix.as_mut(), -others, self.shifts.as_ref(), par);
        mirror_lower(&mut matrix);
        Ok(Between(Form::Dense(matrix)))
    }

    /// Equations 16 and 17: S_w⁽¹⁾ and S_w⁽²⁾.
    fn within(&self, kind: WithinKind) -> Result<Arc<Within>, Error> {
        try_cached(&self.withins[kind as usize], || self.compute_within(kind)).cloned()
    }

    fn compute_within(&self, kind: WithinKind) -> Result<Arc<Within>, Error> {
        let set = &self.prepared.set;
        let ones = vec![1.0; set.class_count()];
        let factors = match kind {
            WithinKind::Saliency => ones.clone(),
            WithinKind::SaliencyAndRelevance => self.prepared.relevance()?,
        };
        if set.row_count() < ROWS_FOR_CLASS_SCATTERS * set.class_count() {
            return Within::new(self.prepared, |row| {
                self.shares[row] * factors[set.classes()[row]]
            });
        }
        // S_b⁽⁴⁾ needs S_w⁽¹⁾, which the classes' own scatters give at no further cost.
        let wanted = &[&ones[..], &factors][..=kind as usize];
        let found = Within::for_each_scaling(self.prepared, &self.shares, wanted)?;
        let _ = self.withins[0].set(Ok(found[0].clone()));
        Ok(found[kind as usize].clone())
    }
}
