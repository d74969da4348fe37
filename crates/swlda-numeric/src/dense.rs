//! faer's routines, each wrapped once, on the current rayon pool and never on faer's global one.

use crate::error::Failure;
use crate::vector::{clear_registers, largest, mirror_lower};
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::{llt, llt_pivoting};
use faer::linalg::householder::{
    apply_block_householder_sequence_on_the_left_in_place_scratch as reflect_scratch,
    apply_block_householder_sequence_on_the_left_in_place_with_conj as reflect,
};
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::linalg::qr::no_pivoting::factor::{
    qr_in_place, qr_in_place_scratch, recommended_block_size,
};
use faer::linalg::{evd, triangular_inverse, triangular_solve};
use faer::{Accum, Conj, Mat, MatMut, MatRef, Par};

/// Threads pay off from about this many multiplications.
const PARALLEL_WORK: usize = 1 << 22;

/// A square matrix with a longer side is not copied for the sake of speed.
pub const LARGE_SIDE: usize = 2048;

/// The threads that a product of this size is worth.
pub fn parallelism(rows: usize, columns: usize, depth: usize) -> Par {
    let work = rows.saturating_mul(columns).saturating_mul(depth);
    match rayon::current_num_threads() {
        threads if threads > 1 && work >= PARALLEL_WORK => Par::rayon(threads),
        _ => Par::Seq,
    }
}

/// out = factor·left·right.
#[inline(never)]
pub fn multiply_into(
    out: MatMut<'_, f64>,
    factor: f64,
    left: MatRef<'_, f64>,
    right: MatRef<'_, f64>,
    par: Par,
) {
    faer::linalg::matmul::matmul(out, Accum::Replace, left, right, factor, par);
    clear_registers();
}

/// left·right, on these threads.
pub fn product_with(left: MatRef<'_, f64>, right: MatRef<'_, f64>, par: Par) -> Mat<f64> {
    let mut out = Mat::zeros(left.nrows(), right.ncols());
    multiply_into(out.as_mut(), 1.0, left, right, par);
    out
}

/// left·right.
pub fn product(left: MatRef<'_, f64>, right: MatRef<'_, f64>) -> Mat<f64> {
    product_with(left, right, parallelism(left.nrows(), left.ncols(), right.ncols()))
}

/// Adds factor·F·Fᵀ to the lower triangle of `sum`.
#[inline(never)]
pub fn add_outer(sum: MatMut<'_, f64>, factor: f64, columns: MatRef<'_, f64>, par: Par) {
    let lower = BlockStructure::TriangularLower;
    let full = BlockStructure::Rectangular;
    triangular::matmul(
        sum,
        lower,
        Accum::Add,
        columns,
        full,
        columns.transpose(),
        full,
        factor,
        par,
    );
    clear_registers();
}

/// F·Fᵀ.
pub fn outer(columns: MatRef<'_, f64>) -> Mat<f64> {
    let size = columns.nrows();
    let mut out = Mat::zeros(size, size);
    add_outer(out.as_mut(), 1.0, columns, parallelism(size, size, columns.ncols()));
    mirror_lower(&mut out);
    out
}

/// Multiplies each row of a square matrix, and the column of the same number, by its factor.
pub fn scale_rows_and_columns(matrix: &mut Mat<f64>, factors: &[f64]) {
    for (column, own) in factors.iter().enumerate() {
        for (entry, other) in matrix.col_as_slice_mut(column).iter_mut().zip(factors) {
            *entry *= own * other;
        }
    }
}

/// The sum of the diagonal.
pub fn trace(matrix: MatRef<'_, f64>) -> f64 {
    matrix.diagonal().column_vector().sum()
}

/// L, where L·Lᵀ is a positive definite matrix. Only its lower triangle is meaningful.
#[derive(Debug, Clone)]
pub struct Cholesky(Mat<f64>);

impl Cholesky {
    /// Factorises `matrix` + ridge·I, if that is positive definite.
    pub fn new(matrix: MatRef<'_, f64>, ridge: f64) -> Option<Self> {
        let size = matrix.nrows();
        let mut factor = matrix.to_owned();
        for at in 0..size {
            factor[(at, at)] += ridge;
        }
        let par = parallelism(size, size, size / 32);
        let no_regularization = Default::default();
        let tuning = Default::default();
        let mut memory =
            MemBuffer::new(llt::factor::cholesky_in_place_scratch::<f64>(size, par, tuning));
        let stack = MemStack::new(&mut memory);
        llt::factor::cholesky_in_place(factor.as_mut(), no_regularization, par, stack, tuning)
            .ok()?;
        Some(Self(factor))
    }

    /// The number of rows.
    pub fn size(&self) -> usize {
        self.0.nrows()
    }

    /// Replaces `columns` with L⁻¹·columns.
    #[inline(never)]
    pub fn solve(&self, columns: MatMut<'_, f64>) {
        let par = parallelism(columns.nrows(), columns.nrows(), columns.ncols());
        triangular_solve::solve_lower_triangular_in_place(self.0.as_ref(), columns, par);
    }

    /// Replaces `columns` with L⁻ᵀ·columns.
    #[inline(never)]
    pub fn solve_transposed(&self, columns: MatMut<'_, f64>) {
        let par = parallelism(columns.nrows(), columns.nrows(), columns.ncols());
        triangular_solve::solve_upper_triangular_in_place(self.0.transpose(), columns, par);
    }

    /// The x with L·Lᵀ·x = `columns`.
    pub fn divide(&self, mut columns: Mat<f64>) -> Mat<f64> {
        self.solve(columns.as_mut());
        self.solve_transposed(columns.as_mut());
        columns
    }

    /// L, with zeros above its diagonal.
    pub fn lower(&self) -> Mat<f64> {
        Mat::from_fn(self.size(), self.size(), |row, column| {
            if row < column { 0.0 } else { self.0[(row, column)] }
        })
    }

    /// L⁻¹, which is lower triangular.
    pub fn inverse(&self) -> Mat<f64> {
        let size = self.size();
        let mut inverse = Mat::zeros(size, size);
        let par = parallelism(size, size, size / 32);
        triangular_inverse::invert_lower_triangular(inverse.as_mut(), self.0.as_ref(), par);
        inverse
    }
}

/// The inverse L⁻¹ of a Cholesky factor, made ready to multiply many blocks of columns.
pub enum Unmixer {
    /// L⁻¹ itself, which is the quicker.
    Inverse(Mat<f64>),
    /// L, where a second matrix of its size would be too large.
    Factor(Cholesky),
}

impl Unmixer {
    /// Inverts the factor, unless it is very large.
    pub fn new(factor: Cholesky) -> Self {
        if factor.size() <= LARGE_SIDE {
            Self::Inverse(factor.inverse())
        } else {
            Self::Factor(factor)
        }
    }

    /// out = L⁻¹·columns.
    #[inline(never)]
    pub fn apply(&self, out: &mut Mat<f64>, columns: MatRef<'_, f64>) {
        let lower = BlockStructure::TriangularLower;
        let full = BlockStructure::Rectangular;
        out.resize_with(columns.nrows(), columns.ncols(), |_, _| 0.0);
        match self {
            Self::Inverse(inverse) => triangular::matmul(
                out,
                full,
                Accum::Replace,
                inverse.as_ref(),
                lower,
                columns,
                full,
                1.0,
                Par::Seq,
            ),
            Self::Factor(factor) => {
                out.copy_from(columns);
                factor.solve(out.as_mut());
            }
        }
        clear_registers();
    }
}

/// A positive semi-definite matrix as F·Fᵀ, with as few columns in F as its rank.
pub struct LowRank {
    /// F.
    pub factor: Mat<f64>,
    /// Every row's index: first the `rank` independent ones, on which F is lower triangular.
    pub order: Vec<usize>,
}

impl LowRank {
    /// Pivots up to `tolerance` times the largest diagonal entry count as zero.
    pub fn new(mut matrix: Mat<f64>, tolerance: f64) -> Result<Self, Failure> {
        use llt_pivoting::factor::{cholesky_in_place, cholesky_in_place_scratch};
        let size = matrix.nrows();
        let floor = tolerance * largest((0..size).map(|at| matrix[(at, at)]));
        let mut order = vec![0usize; size];
        let mut place = vec![0usize; size];
        let par = parallelism(size, size, size / 32);
        let tuning = Default::default();
        let mut memory = MemBuffer::new(cholesky_in_place_scratch::<usize, f64>(size, par, tuning));
        let stack = MemStack::new(&mut memory);
        let (found, _) =
            cholesky_in_place(matrix.as_mut(), &mut order, &mut place, par, stack, tuning)
                .map_err(|_| Failure::NotConverged("pivoted Cholesky factorisation"))?;
        let rank = (0..found.rank).take_while(|&at| matrix[(at, at)].powi(2) > floor).count();
        let entry = |row: usize, column| {
            if place[row] < column { 0.0 } else { matrix[(place[row], column)] }
        };
        Ok(Self { factor: Mat::from_fn(size, rank, entry), order })
    }

    /// The number of independent rows.
    pub fn rank(&self) -> usize {
        self.factor.ncols()
    }

    /// The Cholesky factor of the matrix restricted to its independent rows.
    pub fn leading(&self) -> Cholesky {
        Cholesky(select_rows(self.factor.as_ref(), &self.order[..self.rank()]))
    }
}

/// A copy of these rows, in this order.
pub fn select_rows(matrix: MatRef<'_, f64>, rows: &[usize]) -> Mat<f64> {
    Mat::from_fn(rows.len(), matrix.ncols(), |row, column| matrix[(rows[row], column)])
}

/// A copy of these columns, in this order.
pub fn select_columns(matrix: &Mat<f64>, columns: &[usize]) -> Mat<f64> {
    let mut selected = Mat::zeros(matrix.nrows(), columns.len());
    for (at, &column) in columns.iter().enumerate() {
        selected.col_as_slice_mut(at).copy_from_slice(matrix.col_as_slice(column));
    }
    selected
}

/// Eigenvalues in falling order, and their vectors, one in each column.
pub type Eigenpairs = (Vec<f64>, Mat<f64>);

/// The `count` largest eigenvalues of a symmetric matrix, and their vectors.
pub fn leading_eigenpairs(mut matrix: Mat<f64>, count: usize) -> Result<Eigenpairs, Failure> {
    let size = matrix.nrows();
    if size <= 1 {
        let values = matrix.diagonal().column_vector().iter().copied().collect();
        return Ok((values, Mat::identity(size, size)));
    }
    // faer 0.24 loses accuracy above 128×128 unless the entries are near 1.
    let scale = matrix.norm_max().max(f64::MIN_POSITIVE);
    for entry in matrix.col_iter_mut().flat_map(|column| column.iter_mut()) {
        *entry /= scale;
    }
    let par = parallelism(size, size, size / 32);
    let tuning = Default::default();
    let scratch =
        evd::self_adjoint_evd_scratch::<f64>(size, evd::ComputeEigenvectors::Yes, par, tuning);
    let mut memory = MemBuffer::new(scratch);
    let stack = MemStack::new(&mut memory);

    // The steps of faer's own routine, but only the vectors that are wanted take the last one.
    let mut reflectors = Mat::zeros(recommended_block_size::<f64>(size, size), size - 1);
    evd::tridiag::tridiag_in_place(
        matrix.as_mut(),
        reflectors.as_mut(),
        par,
        stack,
        Default::default(),
    );
    let below = matrix.submatrix(1, 0, size - 1, size - 1);
    let mut values = faer::diag::Diag::<f64>::zeros(size);
    let mut vectors = Mat::zeros(size, size);
    evd::tridiagonal_self_adjoint_evd(
        matrix.diagonal(),
        below.diagonal(),
        values.as_mut(),
        Some(vectors.as_mut()),
        par,
        stack,
        tuning,
    )
    .map_err(|_| Failure::NotConverged("eigendecomposition"))?;
    let count = count.min(size);
    let mut vectors = vectors.as_ref().reverse_cols().subcols(0, count).to_owned();
    let rest = vectors.subrows_mut(1, size - 1);
    reflect(below, reflectors.as_ref(), Conj::No, rest, par, stack);
    Ok(((0..count).map(|at| values[size - 1 - at] * scale).collect(), vectors))
}

/// The columns of Q in `matrix` = Q·R, less the first `skipped`. They are orthonormal even where
/// those of `matrix` depend on each other.
pub fn orthonormal_columns(mut matrix: Mat<f64>, skipped: usize) -> Mat<f64> {
    let (rows, columns) = matrix.shape();
    let block = recommended_block_size::<f64>(rows, columns);
    let tuning = Default::default();
    let scratch = qr_in_place_scratch::<f64>(rows, columns, block, Par::Seq, tuning);
    let mut memory = MemBuffer::new(scratch.or(reflect_scratch::<f64>(rows, block, columns)));
    let stack = MemStack::new(&mut memory);
    let mut reflectors = Mat::zeros(block, columns);
    qr_in_place(matrix.as_mut(), reflectors.as_mut(), Par::Seq, stack, tuning);
    let mut out = Mat::from_fn(rows, columns - skipped, |row, at| f64::from(row == skipped + at));
    reflect(matrix.as_ref(), reflectors.as_ref(), Conj::No, out.as_mut(), Par::Seq, stack);
    out
}

/// Fixed starting vectors that follow no pattern that data might share.
pub fn generic_vectors(size: usize, count: usize) -> Mat<f64> {
    Mat::from_fn(size, count, |at, column| 0.5 + ((column * size + at + 1) as f64).powi(2).sin())
}

/// A lower bound, close after a few steps, on the largest eigenvalue of a symmetric operator.
pub fn largest_eigenvalue(size: usize, apply: impl Fn(Mat<f64>) -> Mat<f64>) -> f64 {
    const STEPS: usize = 4;
    let mut vector = generic_vectors(size, 1);
    for _ in 0..STEPS {
        let length = vector.norm_l2();
        vector = apply(vector * faer::Scale(length.recip()));
    }
    vector.norm_l2()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn eigenpairs_stay_accurate_for_large_matrices_with_large_entries() {
        let factor =
            Mat::from_fn(200, 260, |row, column| 1e6 * ((row * 260 + column) as f64).powi(2).sin());
        let matrix = outer(factor.as_ref());
        let (values, vectors) = leading_eigenpairs(matrix.clone(), 200).unwrap();
        let scaled = Mat::from_fn(200, 200, |row, column| vectors[(row, column)] * values[column]);
        let error = product(matrix.as_ref(), vectors.as_ref()) - scaled;
        assert!(error.norm_max() < 1e-12 * values[0]);
    }
}
