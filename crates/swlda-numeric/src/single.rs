//! Inner products in single precision, on one thread. Each matrix has a point in each row.

use crate::vector::{clear_registers, mirror_lower};
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::{Accum, MatMut, MatRef, Par};

/// out = left·rightᵀ.
#[inline(never)]
pub fn products_into(out: MatMut<'_, f32>, left: MatRef<'_, f32>, right: MatRef<'_, f32>) {
    faer::linalg::matmul::matmul(out, Accum::Replace, left, right.transpose(), 1.0, Par::Seq);
    clear_registers();
}

/// out = points·pointsᵀ, in half the multiplications.
#[inline(never)]
pub fn gram_into(mut out: MatMut<'_, f32>, points: MatRef<'_, f32>) {
    let lower = BlockStructure::TriangularLower;
    let full = BlockStructure::Rectangular;
    let right = points.transpose();
    triangular::matmul(&mut out, lower, Accum::Replace, points, full, right, full, 1.0, Par::Seq);
    clear_registers();
    mirror_lower(out);
}
