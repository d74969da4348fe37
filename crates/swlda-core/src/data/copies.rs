//! Finds rows that are exact copies of each other.

use rayon::prelude::*;
use swlda_numeric::dense::generic_vectors;
use swlda_numeric::passes::worth_a_thread;
use swlda_numeric::rows::Rows;
use swlda_numeric::vector::{dot, vectorized};

/// Each feature's distinct values are counted on this many rows.
const COUNTED_ROWS: usize = 256;

/// Pairs of a row and a later exact copy of it, among the rows `source(0..count)` of `features`.
///
/// If the features take so few values that rows would coincide by chance, equal rows are separate
/// observations, and no pair is returned.
pub fn copied_rows(
    features: Rows,
    count: usize,
    source: &(dyn Fn(usize) -> usize + Sync),
) -> Vec<(usize, usize)> {
    let mut pairs = Vec::new();
    let mut distinct = Vec::new();
    let mut first_buffer = Vec::new();
    let mut buffer = Vec::new();
    for alike in sorted_hashes(features, count, source).chunk_by(|a, b| a.0 == b.0) {
        let first = alike[0].1;
        distinct.push(source(first));
        for &(_, row) in &alike[1..] {
            let first_values = features.row(source(first), &mut first_buffer);
            if first_values == features.row(source(row), &mut buffer) {
                pairs.push((first, row));
            }
        }
    }
    if pairs.is_empty() || coincide_by_chance(features, &distinct) { Vec::new() } else { pairs }
}

/// Pairs of a row's hash and the row, sorted so that equal rows lie side by side.
fn sorted_hashes(
    features: Rows,
    count: usize,
    source: &(dyn Fn(usize) -> usize + Sync),
) -> Vec<(u64, usize)> {
    let direction = generic_vectors(features.width(), 1);
    let hash = |buffer: &mut Vec<f64>, row| {
        let projection = vectorized(
            #[inline(always)]
            || dot(features.row(source(row), buffer), direction.col_as_slice(0)),
        );
        (projection.to_bits(), row)
    };
    let rows = (0..count).into_par_iter().with_min_len(1 + 4 * worth_a_thread(features.width()));
    let mut hashes: Vec<(u64, usize)> = rows.map_init(Vec::new, hash).collect();
    hashes.sort_unstable();
    hashes
}

/// By the birthday bound, n rows are likely to coincide unless more than n² rows are possible.
fn coincide_by_chance(features: Rows, distinct_rows: &[usize]) -> bool {
    let stride = distinct_rows.len().div_ceil(COUNTED_ROWS).max(1);
    let mut possible_rows = 1.0;
    for column in 0..features.width() {
        let counted = distinct_rows.iter().step_by(stride);
        let mut values: Vec<u64> =
            counted.map(|&row| features.cell(row, column).to_bits()).collect();
        values.sort_unstable();
        values.dedup();
        possible_rows *= values.len() as f64;
        if possible_rows > (distinct_rows.len() as f64).powi(2) {
            return false;
        }
    }
    true
}
