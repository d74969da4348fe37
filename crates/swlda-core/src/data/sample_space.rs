use crate::error::Error;
use faer::{Col, Mat, MatRef};
use swlda_numeric::dense::{Cholesky, LowRank, add_outer, parallelism, product};
use swlda_numeric::monitor::Monitor;
use swlda_numeric::passes::blocks;
use swlda_numeric::summaries::median;

/// Directions that hold less than this share of a row's squared length are rounding.
const SPAN_TOLERANCE: f64 = 1e-11;
const FEATURES_PER_STEP: usize = 4096;

/// The rows in an orthonormal basis of their own span, for data with more features than rows.
/// Distances are unchanged, so the same solver works there, and no D×D matrix is ever made.
pub(crate) struct SampleSpace {
    /// One row in each column.
    pub coordinates: Mat<f64>,
    /// The basis is `rows`[:, independent]·L⁻ᵀ, and is never formed.
    rows: Mat<f64>,
    independent: Vec<usize>,
    factor: Cholesky,
}

impl SampleSpace {
    /// `rows` holds one centred row in each column.
    pub fn new(rows: Mat<f64>, monitor: Monitor) -> Result<Self, Error> {
        let (width, count) = rows.shape();
        let mut gram = Mat::zeros(count, count);
        for features in blocks(0..width, FEATURES_PER_STEP) {
            monitor.check()?;
            let slab = rows.subrows(features.start, features.len());
            add_outer(
                gram.as_mut(),
                1.0,
                slab.transpose(),
                parallelism(count, count, features.len()),
            );
        }
        // Long rows are shortened first, or one of them would make all the others look like rounding.
        let lengths: Vec<f64> = (0..count).map(|row| gram[(row, row)].sqrt()).collect();
        let typical = median(lengths.clone());
        let excess =
            |row: usize| if typical > 0.0 { (lengths[row] / typical).max(1.0) } else { 1.0 };
        let excess = Col::from_fn(count, excess);
        let shortening = Col::from_fn(count, |row| excess[row].recip());
        let mut span = LowRank::new(
            shortening.as_diagonal() * gram * shortening.as_diagonal(),
            SPAN_TOLERANCE,
        )?;
        span.factor = excess.as_diagonal() * span.factor;
        let (factor, independent) = (span.leading(), span.order[..span.rank()].to_vec());
        Ok(Self { coordinates: span.factor.transpose().to_owned(), rows, independent, factor })
    }

    /// Maps directions from these coordinates to the features.
    pub fn to_features(&self, directions: MatRef<'_, f64>) -> Mat<f64> {
        let mut solved = directions.to_owned();
        self.factor.solve_transposed(solved.as_mut());
        let mut mixture = Mat::zeros(self.rows.ncols(), solved.ncols());
        for (at, &row) in self.independent.iter().enumerate() {
            mixture.row_mut(row).copy_from(solved.row(at));
        }
        product(self.rows.as_ref(), mixture.as_ref())
    }
}
