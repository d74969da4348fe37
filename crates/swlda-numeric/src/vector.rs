//! Loops over slices.

use faer::MatRef;
use faer::mat::AsMatMut;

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
    let (a_chunks, a_rest) = a.as_chunks::<LANES>();
    let (b_chunks, b_rest) = b.as_chunks::<LANES>();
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

/// The sum.
#[inline(always)]
pub fn sum(values: &[f64]) -> f64 {
    sum_pairs(values, values, |value, _| value)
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

/// The inner product of `shared` and `other`, and target += factor · shared, in one reading of it.
#[inline(always)]
pub fn dot_and_add(shared: &[f64], other: &[f64], factor: f64, target: &mut [f64]) -> f64 {
    // So many sums keep the processor from waiting on the last addition.
    const WIDE: usize = 4 * LANES;
    let (shared_chunks, shared_rest) = shared.as_chunks::<WIDE>();
    let (other_chunks, other_rest) = other.as_chunks::<WIDE>();
    let (target_chunks, target_rest) = target.as_chunks_mut::<WIDE>();
    let mut lanes = [0.0; WIDE];
    for ((&shared, &other), target) in shared_chunks.iter().zip(other_chunks).zip(target_chunks) {
        for lane in 0..WIDE {
            lanes[lane] += shared[lane] * other[lane];
            target[lane] += factor * shared[lane];
        }
    }
    add_scaled(target_rest, factor, shared_rest);
    sum(&lanes) + dot(shared_rest, other_rest)
}

/// out = (raw − center)·reciprocal, entry by entry.
#[inline(always)]
pub fn rescale(raw: &[f64], center: &[f64], reciprocal: &[f64], out: &mut [f64]) {
    for ((out, value), (center, reciprocal)) in
        out.iter_mut().zip(raw).zip(center.iter().zip(reciprocal))
    {
        *out = (value - center) * reciprocal;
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
pub fn mirror_lower<T: Copy>(mut matrix: impl AsMatMut<T = T, Rows = usize, Cols = usize>) {
    const TILE: usize = 16;
    let mut matrix = matrix.as_mat_mut();
    let size = matrix.nrows();
    for left in (0..size).step_by(TILE) {
        for row in left..size {
            for column in left..row.min(left + TILE) {
                matrix[(column, row)] = matrix[(row, column)];
            }
        }
    }
}

/// The largest of `map(value)`, or −∞ if there is none.
#[inline(always)]
pub fn maximum_of(values: &[f64], map: impl Fn(f64) -> f64) -> f64 {
    let larger = |best: f64, value: f64| if value > best { value } else { best };
    let (chunks, rest) = values.as_chunks::<LANES>();
    let mut lanes = [f64::NEG_INFINITY; LANES];
    for chunk in chunks {
        for lane in 0..LANES {
            lanes[lane] = larger(lanes[lane], map(chunk[lane]));
        }
    }
    let rest = rest.iter().fold(f64::NEG_INFINITY, |best, &value| larger(best, map(value)));
    if chunks.is_empty() { rest } else { lanes.into_iter().fold(rest, larger) }
}

/// eˣ for x ≤ 0, to thirteen digits. Unlike the standard library's, a loop over it vectorises.
#[inline(always)]
pub fn decay(x: f64) -> f64 {
    const LOWEST: f64 = -700.0;
    // Adding this leaves the nearest whole number in the low bits.
    const ROUNDER: f64 = (3u64 << 51) as f64;
    const FACTORIALS: [f64; 11] =
        [3628800.0, 362880.0, 40320.0, 5040.0, 720.0, 120.0, 24.0, 6.0, 2.0, 1.0, 1.0];
    let rounded = x * std::f64::consts::LOG2_E + ROUNDER;
    let rest = x - (rounded - ROUNDER) * std::f64::consts::LN_2;
    let mut series = 1.0 / 39916800.0;
    for factorial in FACTORIALS {
        series = series * rest + 1.0 / factorial;
    }
    let power = f64::from_bits(rounded.to_bits().wrapping_add(1023) << 52);
    if x < LOWEST { 0.0 } else { series * power }
}

/// Σ exp(value − top), for values up to `top`.
#[inline(always)]
pub fn sum_of_decays(values: &[f64], top: f64) -> f64 {
    sum_pairs(
        values,
        values,
        #[inline(always)]
        |value, _| decay(value - top),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decay_is_the_exponential() {
        for x in (0..7000).map(|step| -0.099_731 * f64::from(step)) {
            assert!((decay(x) / x.exp() - 1.0).abs() < 2e-13, "{x}");
        }
        assert_eq!([0.0, -800.0, f64::NEG_INFINITY].map(decay), [1.0, 0.0, 0.0]);
    }
}
