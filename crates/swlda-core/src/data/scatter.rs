//! The scatter matrices that a method hands to the solver.

use crate::linalg::{LowRank, add_outer, outer, parallelism, product, trace};
use crate::passes::{BLOCK_ROWS, blocks, in_parts, parts, worth_a_thread};
use crate::whitener::Whitener;
use crate::{Error, Prepared};
use faer::{Mat, MatRef, Par};
use std::sync::{Arc, OnceLock};
use swlda_saliency::graph::vector::mirror_lower;

/// A within-class scatter S_w = Σ u_i (x_i − μ_c)(x_i − μ_c)ᵀ.
pub struct Within {
    pub(crate) matrix: Mat<f64>,
    /// u_i.
    pub(crate) row_weights: Vec<f64>,
    pub(crate) total_weight: f64,
    /// S_w's own whitener, if it is positive definite on the span of the data.
    pub(crate) unridged: OnceLock<Result<Option<Arc<Whitener>>, Error>>,
}

impl Within {
    /// The scatter with u_i = `weight(i)`.
    ///
    /// # Errors
    /// If a weight is negative or not finite, all are zero, or the monitor cancels.
    pub fn new(prepared: &Prepared, weight: impl Fn(usize) -> f64) -> Result<Arc<Self>, Error> {
        let (dimension, count) = (prepared.dimension(), prepared.set.row_count());
        let row_weights: Vec<f64> = (0..count).map(weight).collect();
        if let Some(row) =
            row_weights.iter().position(|weight| !(0.0..f64::INFINITY).contains(weight))
        {
            return Err(Error::BadWeight {
                row: prepared.set.source_row(row),
                value: row_weights[row],
            });
        }
        let total_weight = row_weights.iter().sum();
        if total_weight == 0.0 {
            return Err(Error::ZeroWeights);
        }
        // Each part needs a matrix of its own, which must not outweigh its rows.
        let parts = parts(count, worth_a_thread(dimension).max(dimension));
        let par =
            if parts.len() == 1 { parallelism(dimension, dimension, BLOCK_ROWS) } else { Par::Seq };
        let partial = in_parts(parts, |rows| {
            let (mut sum, mut values) = (Mat::zeros(dimension, dimension), Vec::new());
            for block in blocks(rows, 2 * BLOCK_ROWS) {
                prepared.monitor.check()?;
                let residuals =
                    prepared.residuals(block, |row| row_weights[row].sqrt(), &mut values);
                add_outer(sum.as_mut(), 1.0, residuals, par);
            }
            Ok(sum)
        })?;
        let add = |mut total: Mat<f64>, part| {
            total += part;
            total
        };
        let mut matrix = partial.into_iter().reduce(add).unwrap_or_else(Mat::new);
        mirror_lower(&mut matrix);
        Ok(Arc::new(Self { matrix, row_weights, total_weight, unridged: OnceLock::new() }))
    }

    /// The scatter with u_i = the row's own weight times `class_factors[c]`. Fails as
    /// [`new`](Self::new) does, or if there is not one factor for each class.
    pub fn by_class(prepared: &Prepared, class_factors: &[f64]) -> Result<Arc<Self>, Error> {
        let set = &prepared.set;
        Error::check_length("class factors", class_factors.len(), set.class_count())?;
        Self::new(prepared, |row| set.weight(row) * class_factors[set.classes()[row]])
    }

    /// S_w in the coordinates of the [`Space`](crate::Space).
    pub fn matrix(&self) -> MatRef<'_, f64> {
        self.matrix.as_ref()
    }

    pub(crate) fn trace(&self) -> f64 {
        trace(self.matrix.as_ref())
    }
}

/// A between-class scatter S_b, held as a thin factor wherever its rank allows.
pub struct Between(pub(crate) Form);

pub(crate) enum Form {
    /// F, with S_b = F·Fᵀ.
    Factor(Mat<f64>),
    Dense(Mat<f64>),
}

impl Between {
    /// S_B = Σ N_c (μ_c − μ)(μ_c − μ)ᵀ.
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
        let (means, last) = (&prepared.means, prepared.means.ncols() - 1);
        let mut laplacian = Mat::zeros(last + 1, last + 1);
        for (first, second) in
            (0..last).flat_map(|first| (first + 1..=last).map(move |second| (first, second)))
        {
            let weight = weight(first, second);
            laplacian[(second, first)] = -weight;
            laplacian[(first, first)] += weight;
            laplacian[(second, second)] += weight;
        }
        laplacian.truncate(last, last);
        mirror_lower(&mut laplacian);
        let differences =
            Mat::from_fn(means.nrows(), last, |at, class| means[(at, class)] - means[(at, last)]);
        Ok(Self(if last <= means.nrows() {
            Form::Factor(product(
                differences.as_ref(),
                LowRank::new(laplacian, 0.0)?.factor.as_ref(),
            ))
        } else {
            Form::Dense(product(
                product(differences.as_ref(), laplacian.as_ref()).as_ref(),
                differences.transpose(),
            ))
        }))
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
