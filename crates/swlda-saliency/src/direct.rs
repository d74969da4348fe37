//! Cholesky solves. Each gives `None` if the factor is too large or rounding breaks it.

use crate::system::System;
use faer::{Mat, MatMut};
use swlda_numeric::dense::Cholesky;
use swlda_numeric::sparse::solve_sparse_definite;

/// The most entries that a factor may have: 1 GiB of them.
const FACTOR_LIMIT: usize = 1 << 27;

/// The solution of the scaled system, by a dense or sparse factor as the graph is stored.
pub(crate) fn solve(system: &System) -> Option<Vec<f64>> {
    let mut solution = system.right.clone();
    let column = MatMut::from_column_major_slice_mut(&mut solution, system.len(), 1);
    if system.graph.is_sparse() {
        solve_sparse(system, column)?;
    } else {
        solve_dense(system, column)?;
    }
    Some(solution)
}

fn solve_dense(system: &System, mut column: MatMut<'_, f64>) -> Option<()> {
    let size = system.len();
    if size.checked_mul(size)? > FACTOR_LIMIT {
        return None;
    }
    let mut matrix = Mat::identity(size, size);
    for (row, column, value) in system.lower_entries() {
        matrix[(row, column)] = value;
    }
    let factor = Cholesky::new(matrix.as_ref(), 0.0)?;
    factor.solve(column.as_mut());
    factor.solve_transposed(column);
    Some(())
}

fn solve_sparse(system: &System, column: MatMut<'_, f64>) -> Option<()> {
    let size = system.len();
    let entries = system.lower_entries().chain((0..size).map(|node| (node, node, 1.0)));
    solve_sparse_definite(&entries.collect::<Vec<_>>(), column, FACTOR_LIMIT)
}
