//! Coordinates for data that has more features than rows.

use crate::data::scaler::Scaler;
use crate::data::training::TrainingSet;
use crate::error::Error;
use faer::{Mat, MatRef};
use swlda_numeric::dense::{
    Cholesky, LowRank, add_outer, parallelism, product, scale_rows_and_columns, select_rows,
};
use swlda_numeric::monitor::Monitor;
use swlda_numeric::passes::{BLOCK_ROWS, blocks};
use swlda_numeric::summaries::median;

/// Directions that hold less than this share of a row's squared length are rounding.
const SPAN_TOLERANCE: f64 = 1e-11;
/// The rows are read this many values at a time, so that no whole copy of them is made.
const SLAB_VALUES: usize = 1 << 18;

/// The rows in an orthonormal basis of their own span, for data with more features than rows.
/// Distances are unchanged, so the same solver works there, and no D×D matrix is ever made.
pub(crate) struct SampleSpace {
    /// One row in each column.
    pub coordinates: Mat<f64>,
    /// The basis is these rows times L⁻ᵀ, and is never formed.
    independent: Vec<usize>,
    factor: Cholesky,
}

impl SampleSpace {
    pub fn new(set: &TrainingSet, scaler: &Scaler, monitor: Monitor) -> Result<Self, Error> {
        let count = set.row_count();
        let mut gram = Mat::zeros(count, count);
        for columns in slabs(set) {
            monitor.check()?;
            let par = parallelism(count, count, columns.len());
            add_outer(gram.as_mut(), 1.0, scaler.slab(set, columns).transpose(), par);
        }
        // Long rows are shortened first, or one of them would make the others look like rounding.
        let lengths: Vec<f64> = (0..count).map(|row| gram[(row, row)].sqrt()).collect();
        let typical = median(lengths.clone());
        let excess =
            |row: usize| if typical > 0.0 { (lengths[row] / typical).max(1.0) } else { 1.0 };
        let excesses: Vec<f64> = (0..count).map(excess).collect();
        let shortenings: Vec<f64> = excesses.iter().map(|excess| excess.recip()).collect();
        scale_rows_and_columns(&mut gram, &shortenings);
        let mut span = LowRank::new(gram, SPAN_TOLERANCE)?;
        for column in 0..span.rank() {
            for (entry, excess) in span.factor.col_as_slice_mut(column).iter_mut().zip(&excesses) {
                *entry *= excess;
            }
        }
        let factor = span.leading();
        let independent = span.order[..span.rank()].to_vec();
        Ok(Self { coordinates: span.factor.transpose().to_owned(), independent, factor })
    }

    /// Maps directions from these coordinates to the features.
    pub fn to_features(
        &self,
        set: &TrainingSet,
        scaler: &Scaler,
        directions: MatRef<'_, f64>,
    ) -> Mat<f64> {
        let mut solved = directions.to_owned();
        self.factor.solve_transposed(solved.as_mut());
        let mut mixture = Mat::zeros(set.row_count(), solved.ncols());
        for (at, &row) in self.independent.iter().enumerate() {
            mixture.row_mut(row).copy_from(solved.row(at));
        }
        let mut all = Mat::zeros(set.features.width(), mixture.ncols());
        for columns in slabs(set) {
            let part = product(scaler.slab(set, columns.clone()).as_ref(), mixture.as_ref());
            all.subrows_mut(columns.start, columns.len()).copy_from(part);
        }
        select_rows(all.as_ref(), &scaler.kept().collect::<Vec<_>>())
    }
}

/// Cuts the columns into runs that are read one at a time.
fn slabs(set: &TrainingSet) -> impl Iterator<Item = std::ops::Range<usize>> {
    blocks(0..set.features.width(), (SLAB_VALUES / set.row_count()).max(BLOCK_ROWS))
}
