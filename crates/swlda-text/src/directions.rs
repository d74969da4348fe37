//! The leading singular directions of a sparse matrix of texts × terms, by subspace iteration.

use crate::vocabulary::Weights;
use faer::{Mat, MatMut, MatRef};
use rayon::prelude::*;
use swlda_numeric::dense::{generic_vectors, leading_eigenpairs, outer, product};
use swlda_numeric::error::Failure;
use swlda_numeric::monitor::Monitor;
use swlda_numeric::vector::vectorized;

/// The directions need only span the texts well, and not be the exact singular vectors.
const PASSES: usize = 2;
/// Products take this many columns at a time, so that those stay in the cache.
const LANES: usize = 32;
/// Directions with a smaller share of the largest variance are rounding errors.
const NEGLIGIBLE: f64 = 1e-9;

type Lanes = [f32; LANES];

/// Up to `count` orthonormal directions, the strongest first, with a row for each of the `terms`.
pub(crate) fn leading_directions(
    texts: &[Weights],
    terms: usize,
    count: usize,
    monitor: Monitor,
) -> Result<Mat<f64>, Failure> {
    let to_terms =
        |by_text: Mat<f64>| by_lanes(by_text.as_ref(), terms, &|from, to| scatter(texts, from, to));
    if texts.len() <= count {
        return orthonormal(to_terms(Mat::identity(texts.len(), texts.len())));
    }
    let mut by_text = generic_vectors(texts.len(), count);
    for _ in 0..PASSES {
        monitor.check()?;
        let by_term = to_terms(by_text);
        by_text = orthonormal(by_lanes(by_term.as_ref(), texts.len(), &|from, to| {
            gather(texts, from, to)
        }))?;
    }
    orthonormal(to_terms(by_text))
}

/// The left singular vectors of a tall matrix.
fn orthonormal(matrix: Mat<f64>) -> Result<Mat<f64>, Failure> {
    let (variances, axes) = leading_eigenpairs(outer(matrix.transpose()), matrix.ncols())?;
    let rank = variances.iter().take_while(|&&own| own > NEGLIGIBLE * variances[0]).count();
    let scaled = Mat::from_fn(axes.nrows(), rank, |row, at| axes[(row, at)] / variances[at].sqrt());
    Ok(product(matrix.as_ref(), scaled.as_ref()))
}

/// Applies a linear `map` to every column, which gives columns of this `height`.
fn by_lanes(
    columns: MatRef<'_, f64>,
    height: usize,
    map: &(dyn Fn(&[Lanes], &mut [Lanes]) + Sync),
) -> Mat<f64> {
    let fill = |(block, out): (usize, MatMut<'_, f64>)| {
        let mut from = vec![[0.0; LANES]; columns.nrows()];
        for (lane, column) in columns.subcols(block * LANES, out.ncols()).col_iter().enumerate() {
            for (row, &value) in from.iter_mut().zip(column.iter()) {
                row[lane] = value as f32;
            }
        }
        let mut to = vec![[0.0; LANES]; height];
        map(&from, &mut to);
        for (lane, column) in out.col_iter_mut().enumerate() {
            for (value, row) in column.iter_mut().zip(&to) {
                *value = row[lane].into();
            }
        }
    };
    let mut result = Mat::zeros(height, columns.ncols());
    result.par_col_chunks_mut(LANES).enumerate().for_each(fill);
    result
}

/// The matrix times some columns.
fn gather(texts: &[Weights], by_term: &[Lanes], by_text: &mut [Lanes]) {
    vectorized(
        #[inline(always)]
        || {
            for (weights, sum) in texts.iter().zip(by_text) {
                for &(term, weight) in weights {
                    add(sum, weight, &by_term[term as usize]);
                }
            }
        },
    );
}

/// The matrix's transpose times some columns.
fn scatter(texts: &[Weights], by_text: &[Lanes], by_term: &mut [Lanes]) {
    vectorized(
        #[inline(always)]
        || {
            for (weights, own) in texts.iter().zip(by_text) {
                for &(term, weight) in weights {
                    add(&mut by_term[term as usize], weight, own);
                }
            }
        },
    );
}

#[inline(always)]
fn add(sum: &mut Lanes, factor: f32, values: &Lanes) {
    for (sum, value) in sum.iter_mut().zip(values) {
        *sum += factor * value;
    }
}
