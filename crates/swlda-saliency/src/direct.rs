//! Cholesky solves. Each gives `None` if the factor is too large or rounding breaks it.

use crate::system::System;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt;
use faer::sparse::linalg::cholesky::{SymmetricOrdering, factorize_symbolic_cholesky};
use faer::sparse::{SparseColMat, Triplet};
use faer::{Conj, Mat, MatMut, Par, Side};

/// The most entries that a factor may have: 1 GiB of them.
const FACTOR_LIMIT: usize = 1 << 27;

pub(crate) fn solve(system: &System) -> Option<Vec<f64>> {
    let mut solution = system.right.clone();
    let column = MatMut::from_column_major_slice_mut(&mut solution, system.len(), 1);
    if system.graph.is_sparse() {
        solve_sparse(system, column)
    } else {
        solve_dense(system, column)
    }?;
    Some(solution)
}

fn solve_dense(system: &System, column: MatMut<'_, f64>) -> Option<()> {
    let size = system.len();
    if size.checked_mul(size)? > FACTOR_LIMIT {
        return None;
    }
    let mut matrix = Mat::identity(size, size);
    system.lower_entries().for_each(|(row, column, value)| matrix[(row, column)] = value);
    let scratch = llt::factor::cholesky_in_place_scratch::<f64>(size, Par::Seq, Default::default());
    let mut memory = MemBuffer::new(scratch);
    let stack = MemStack::new(&mut memory);
    let (exact, tuning) = Default::default();
    llt::factor::cholesky_in_place(matrix.as_mut(), exact, Par::Seq, stack, tuning).ok()?;
    llt::solve::solve_in_place(matrix.as_ref(), column, Par::Seq, stack);
    Some(())
}

fn solve_sparse(system: &System, column: MatMut<'_, f64>) -> Option<()> {
    let size = system.len();
    let entries = system.lower_entries().chain((0..size).map(|node| (node, node, 1.0)));
    let entries: Vec<_> = entries.map(|(row, col, value)| Triplet::new(row, col, value)).collect();
    let matrix = SparseColMat::<usize, f64>::try_new_from_triplets(size, size, &entries).ok()?;
    let (side, order) = (Side::Lower, SymmetricOrdering::Amd);
    let pattern = factorize_symbolic_cholesky(matrix.symbolic(), side, order, Default::default());
    let pattern = pattern.ok().filter(|pattern| pattern.len_val() <= FACTOR_LIMIT)?;
    let scratch = pattern.factorize_numeric_llt_scratch::<f64>(Par::Seq, Default::default());
    let scratch = scratch.or(pattern.solve_in_place_scratch::<f64>(1, Par::Seq));
    let mut memory = MemBuffer::try_new(scratch).ok()?;
    let stack = MemStack::new(&mut memory);
    let mut values = vec![0.0; pattern.len_val()];
    let (exact, tuning) = Default::default();
    let factor = pattern
        .factorize_numeric_llt(&mut values, matrix.as_ref(), side, exact, Par::Seq, stack, tuning)
        .ok()?;
    factor.solve_in_place_with_conj(Conj::No, column, Par::Seq, stack);
    Some(())
}
