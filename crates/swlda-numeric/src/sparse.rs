//! Sparse Cholesky factorisation.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::cholesky::{SymmetricOrdering, factorize_symbolic_cholesky};
use faer::sparse::{SparseColMat, Triplet};
use faer::{Conj, MatMut, Par, Side};

/// Solves in place the positive definite system whose lower triangle has these (row, column, value)
/// entries. `None` if the factor would have more than `most_entries`, or rounding breaks it.
pub fn solve_sparse_definite(
    entries: &[(usize, usize, f64)],
    column: MatMut<'_, f64>,
    most_entries: usize,
) -> Option<()> {
    let size = column.nrows();
    let entries: Vec<_> =
        entries.iter().map(|&(row, col, value)| Triplet::new(row, col, value)).collect();
    let matrix = SparseColMat::<usize, f64>::try_new_from_triplets(size, size, &entries).ok()?;
    let side = Side::Lower;
    let order = SymmetricOrdering::Amd;
    let pattern = factorize_symbolic_cholesky(matrix.symbolic(), side, order, Default::default());
    let pattern = pattern.ok().filter(|pattern| pattern.len_val() <= most_entries)?;
    let scratch = pattern.factorize_numeric_llt_scratch::<f64>(Par::Seq, Default::default());
    let scratch = scratch.or(pattern.solve_in_place_scratch::<f64>(1, Par::Seq));
    let mut memory = MemBuffer::try_new(scratch).ok()?;
    let stack = MemStack::new(&mut memory);
    let mut values = vec![0.0; pattern.len_val()];
    let exact = Default::default();
    let tuning = Default::default();
    let factor = pattern
        .factorize_numeric_llt(&mut values, matrix.as_ref(), side, exact, Par::Seq, stack, tuning)
        .ok()?;
    factor.solve_in_place_with_conj(Conj::No, column, Par::Seq, stack);
    Some(())
}
