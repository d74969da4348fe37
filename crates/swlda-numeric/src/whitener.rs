//! Factorises a scatter matrix, on the span of the data if need be.

use crate::dense::{Cholesky, LowRank, largest_eigenvalue, outer, product, select_rows};
use crate::error::Failure;
use faer::{Mat, MatRef};

/// A squared length below this share of the data's variance is rounding error.
pub const NEGLIGIBLE: f64 = 1e-24;
/// An eigenvalue below this share of the largest counts as zero.
const SINGULAR: f64 = 1e-10;

/// A map under which S_w + εI becomes the identity.
pub struct Whitener {
    factor: Cholesky,
    /// Set where some coordinates follow from the others, and the factor covers only the rest.
    span: Option<Span>,
}

struct Span {
    independent: Vec<usize>,
    /// The directions in which the data does not vary, one in each column.
    null: Mat<f64>,
    null_gram: Cholesky,
}

impl Whitener {
    /// The whitener of `scatter` + ridge·I, if that is positive definite.
    pub fn ridged(scatter: MatRef<'_, f64>, ridge: f64) -> Option<Self> {
        Cholesky::new(scatter, ridge).map(|factor| Self { factor, span: None })
    }

    /// The whitener of `scatter` itself, if it is well conditioned with each coordinate at unit
    /// variance.
    pub fn unridged(
        scatter: MatRef<'_, f64>,
        total_weight: f64,
        deviations: &[f64],
    ) -> Option<Self> {
        definite(scatter, total_weight, deviations).map(|factor| Self { factor, span: None })
    }

    /// As [`unridged`](Self::unridged), on the span of data whose correlations are `total`.
    pub fn on_span(
        scatter: MatRef<'_, f64>,
        total_weight: f64,
        deviations: &[f64],
        total: Mat<f64>,
    ) -> Result<Option<Self>, Failure> {
        let dimension = deviations.len();
        let widest =
            largest_eigenvalue(dimension, |vector| product(total.as_ref(), vector.as_ref()));
        let span = LowRank::new(total, 4.0 * SINGULAR * widest)?;
        let (independent, dependent) = span.order.split_at(span.rank());
        if dependent.is_empty() {
            return Ok(None);
        }
        let restricted = select_rows(select_rows(scatter, independent).transpose(), independent);
        let restricted_deviations: Vec<f64> =
            independent.iter().map(|&at| deviations[at]).collect();
        let Some(factor) = definite(restricted.as_ref(), total_weight, &restricted_deviations)
        else {
            return Ok(None);
        };

        let mut dependences = select_rows(span.factor.as_ref(), dependent).transpose().to_owned();
        span.leading().solve_transposed(dependences.as_mut());
        let mut null = Mat::zeros(dimension, dependent.len());
        for (column, &follower) in dependent.iter().enumerate() {
            null[(follower, column)] = 1.0;
            for (at, &leader) in independent.iter().enumerate() {
                null[(leader, column)] =
                    -dependences[(at, column)] * deviations[follower] / deviations[leader];
            }
        }
        let null_gram = Cholesky::new(outer(null.transpose()).as_ref(), 0.0);
        let span =
            null_gram.map(|null_gram| Span { independent: independent.to_vec(), null, null_gram });
        Ok(span.map(|span| Self { factor, span: Some(span) }))
    }

    /// L⁻¹·columns.
    pub fn whiten(&self, columns: MatRef<'_, f64>) -> Mat<f64> {
        let mut whitened = match &self.span {
            Some(span) => select_rows(columns, &span.independent),
            None => columns.to_owned(),
        };
        self.factor.solve(whitened.as_mut());
        whitened
    }

    /// The number of whitened coordinates.
    pub fn size(&self) -> usize {
        self.factor.size()
    }

    /// L⁻¹·scatter·L⁻ᵀ·whitened.
    pub fn apply(&self, scatter: MatRef<'_, f64>, whitened: MatRef<'_, f64>) -> Mat<f64> {
        self.whiten(product(scatter, self.whiten_transposed(whitened.to_owned()).as_ref()).as_ref())
    }

    /// L⁻ᵀ·whitened, with zeros for the coordinates that follow from the others.
    fn whiten_transposed(&self, mut whitened: Mat<f64>) -> Mat<f64> {
        self.factor.solve_transposed(whitened.as_mut());
        let Some(span) = &self.span else { return whitened };
        let mut directions = Mat::zeros(span.null.nrows(), whitened.ncols());
        for (at, &row) in span.independent.iter().enumerate() {
            directions.row_mut(row).copy_from(whitened.row(at));
        }
        directions
    }

    /// The directions, within the span of the data, that act as `whitened` do on whitened points.
    pub fn directions(&self, whitened: Mat<f64>) -> Mat<f64> {
        let directions = self.whiten_transposed(whitened);
        let Some(span) = &self.span else { return directions };
        let outside = span.null_gram.divide(product(span.null.transpose(), directions.as_ref()));
        directions - product(span.null.as_ref(), outside.as_ref())
    }
}

/// The factor of `scatter`, if it is well conditioned once divided by `deviations` on both sides.
fn definite(scatter: MatRef<'_, f64>, total_weight: f64, deviations: &[f64]) -> Option<Cholesky> {
    let factor = Cholesky::new(scatter, 0.0)?;
    let size = deviations.len();
    let scaled = |vector: Mat<f64>, power: i32| {
        Mat::from_fn(size, 1, |at, _| vector[(at, 0)] * deviations[at].powi(power))
    };
    let largest = largest_eigenvalue(size, |vector| {
        scaled(product(scatter, scaled(vector, -1).as_ref()), -1)
    });
    let smallest =
        largest_eigenvalue(size, |vector| scaled(factor.divide(scaled(vector, 1)), 1)).recip();
    (smallest > SINGULAR * largest && smallest > NEGLIGIBLE * total_weight).then_some(factor)
}
