//! The scatter matrices that a method hands to the solver.

use crate::data::prepared::Prepared;
use crate::data::within::Within;
use crate::error::Error;
use faer::{Mat, MatRef};
use std::sync::Arc;
use swlda_numeric::dense::{LowRank, outer, product, trace};
use swlda_numeric::vector::mirror_lower;

/// A between-class scatter S_b, held as a thin factor wherever its rank allows.
pub struct Between(pub(crate) Form);

pub(crate) enum Form {
    /// F, with S_b = F·Fᵀ.
    Factor(Mat<f64>),
    Dense(Mat<f64>),
}

impl Between {
    /// Equations 3 and 19: S_B = Σ N_c (μ_c − μ)(μ_c − μ)ᵀ.
    pub fn plain(prepared: &Prepared) -> Self {
        let sizes = prepared.class_sizes();
        Self::around(prepared.means.as_ref(), &prepared.overall_mean(), |class| sizes[class])
    }

    /// Σ_{c<j} weight(c, j)·(μ_c − μ_j)(μ_c − μ_j)ᵀ, for non-negative weights.
    ///
    /// # Errors
    /// If a weight is not a number.
    pub fn pairwise(
        prepared: &Prepared,
        weight: impl Fn(usize, usize) -> f64,
    ) -> Result<Self, Error> {
        // The sum is Δ·Λ·Δᵀ: Δ holds the differences from the last mean, and Λ is the Laplacian of
        // the weights without its last row and column.
        let means = &prepared.means;
        let last = means.ncols() - 1;
        let mut laplacian = Mat::zeros(last + 1, last + 1);
        for first in 0..last {
            for second in first + 1..=last {
                let weight = weight(first, second);
                laplacian[(second, first)] = -weight;
                laplacian[(first, first)] += weight;
                laplacian[(second, second)] += weight;
            }
        }
        laplacian.truncate(last, last);
        mirror_lower(&mut laplacian);
        let differences =
            Mat::from_fn(means.nrows(), last, |at, class| means[(at, class)] - means[(at, last)]);
        if last <= means.nrows() {
            let root = LowRank::new(laplacian, 0.0)?.factor;
            return Ok(Self(Form::Factor(product(differences.as_ref(), root.as_ref()))));
        }
        let weighted = product(differences.as_ref(), laplacian.as_ref());
        Ok(Self(Form::Dense(product(weighted.as_ref(), differences.transpose()))))
    }

    /// Σ weight(c)·(column c − center)(column c − center)ᵀ.
    pub(crate) fn around(
        columns: MatRef<'_, f64>,
        center: &[f64],
        weight: impl Fn(usize) -> f64,
    ) -> Self {
        let roots: Vec<f64> = (0..columns.ncols()).map(|class| weight(class).sqrt()).collect();
        let entry = |at: usize, class: usize| roots[class] * (columns[(at, class)] - center[at]);
        Self(Form::Factor(Mat::from_fn(columns.nrows(), columns.ncols(), entry)))
    }

    /// S_b in the coordinates of the [`Space`](crate::Space), written out in full.
    pub fn to_matrix(&self) -> Mat<f64> {
        match &self.0 {
            Form::Factor(factor) => outer(factor.as_ref()),
            Form::Dense(matrix) => matrix.clone(),
        }
    }

    pub(crate) fn trace(&self) -> f64 {
        match &self.0 {
            Form::Factor(factor) => factor.squared_norm_l2(),
            Form::Dense(matrix) => trace(matrix.as_ref()),
        }
    }
}

/// All that distinguishes one method from another.
#[non_exhaustive]
pub struct Scatters {
    /// S_w.
    pub within: Arc<Within>,
    /// S_b.
    pub between: Between,
    /// The point that stands for each class, one in each column.
    pub(crate) representatives: Mat<f64>,
}

impl Scatters {
    /// Scatters whose classes are represented by their means.
    pub fn new(prepared: &Prepared, within: Arc<Within>, between: Between) -> Self {
        Self { within, between, representatives: prepared.means.clone() }
    }

    /// The scatters of plain LDA. Fails if the monitor cancels.
    pub fn plain(prepared: &Prepared) -> Result<Self, Error> {
        Ok(Self::new(prepared, prepared.plain_within()?, Between::plain(prepared)))
    }
}
