//! Loops over slices.

use faer::MatRef;

const LANES: usize = 8;

/// Runs `work` compiled for the vector instructions of this processor. The closure must be
/// `#[inline(always)]`.
#[inline(always)]
pub fn vectorized<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}

/// To be called after a matrix product. faer's kernels leave the upper halves of the vector
/// registers in use, which makes each later `exp` or `ln` several times slower on some processors.
#[inline]
pub fn clear_registers() {
    #[cfg(target_arch = "x86_64")]
    if let Some(simd) = pulp::x86::V3::try_new() {
        simd.avx._mm256_zeroupper();
    }
}

/// Σ term(aᵢ, bᵢ), added in fixed lanes so that it vectorises and is the same on any processor.
#[inline(always)]
fn sum_pairs<T: Copy>(a: &[T], b: &[f64], term: impl Fn(T, f64) -> f64) -> f64 {
    let ((a_chunks, a_rest), (b_chunks, b_rest)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
    let mut lanes = [0.0; LANES];
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        for lane in 0..LANES {
            lanes[lane] += term(a[lane], b[lane]);
        }
    }
    let rest: f64 = a_rest.iter().zip(b_rest).map(|(&a, &b)| term(a, b)).sum();
    lanes.iter().sum::<f64>() + rest
}

/// The inner product.
#[inline(always)]
pub fn dot<T: Copy + Into<f64>>(a: &[T], b: &[f64]) -> f64 {
    sum_pairs(a, b, |a, b| a.into() * b)
}

/// The squared Euclidean distance.
#[inline(always)]
pub fn squared_distance(a: &[f64], b: &[f64]) -> f64 {
    sum_pairs(a, b, |a, b| (a - b) * (a - b))
}

/// target += factor · values.
#[inline(always)]
pub fn add_scaled<T: Copy + Into<f64>>(target: &mut [f64], factor: f64, values: &[T]) {
    for (target, &value) in target.iter_mut().zip(values) {
        *target += factor * value.into();
    }
}

/// The largest value, or 0 if none is larger.
pub fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, f64::max)
}

/// A row as a slice: borrowed if it is contiguous, otherwise copied into `spare`.
#[inline(always)]
pub fn row_slice<'a>(matrix: MatRef<'a, f64>, row: usize, spare: &'a mut Vec<f64>) -> &'a [f64] {
    match matrix.row(row).try_as_row_major() {
        Some(contiguous) => contiguous.as_slice(),
        None => {
            spare.clear();
            spare.extend(matrix.row(row).iter());
            spare
        }
    }
}

/// Copies the lower triangle over the upper.
pub fn mirror_lower(matrix: &mut faer::Mat<f64>) {
    const TILE: usize = 32;
    let size = matrix.nrows();
    for left in (0..size).step_by(TILE) {
        for row in left..size {
            for column in left..row.min(left + TILE) {
                matrix[(column, row)] = matrix[(row, column)];
            }
        }
    }
}
