//! Applies a fitted [`Discriminant`] to rows, a block at a time.

use crate::error::Error;
use crate::model::discriminant::Discriminant;
use faer::{Mat, MatMut, MatRef, Par};
use rayon::prelude::*;
use swlda_numeric::dense::multiply_into;
use swlda_numeric::passes::{BLOCK_ROWS, blocks, worth_a_thread};
use swlda_numeric::summaries::{first_largest, log_softmax};
use swlda_numeric::vector::{row_slice, vectorized};

/// Each method takes rows × features, and fails if the width is wrong or a value is not finite.
impl Discriminant {
    /// The projected rows: rows × components.
    pub fn transform(&self, rows: MatRef<'_, f64>) -> Result<Mat<f64>, Error> {
        let width = self.component_count();
        let values =
            self.map_rows(rows, false, width, |projected, out| out.copy_from_slice(projected))?;
        Ok(MatRef::from_row_major_slice(&values, rows.nrows(), width).to_owned())
    }

    /// Each row's likeliest class. A tie goes to the first.
    pub fn predict(&self, rows: MatRef<'_, f64>) -> Result<Vec<usize>, Error> {
        self.map_rows(rows, true, 1, |scores, out| out[0] = first_largest(scores))
    }

    /// The logarithms of [`predict_proba`](Self::predict_proba), accurate where those underflow.
    pub fn predict_log_proba(&self, rows: MatRef<'_, f64>) -> Result<Mat<f64>, Error> {
        self.map_scores(rows, |scores| {
            if self.doubt() == 0.0 {
                return log_softmax(scores);
            }
            self.to_probabilities(scores);
            scores.iter_mut().for_each(|probability| *probability = probability.ln());
        })
    }

    /// Class probabilities: rows × classes.
    pub fn predict_proba(&self, rows: MatRef<'_, f64>) -> Result<Mat<f64>, Error> {
        self.map_scores(rows, |scores| self.to_probabilities(scores))
    }

    fn to_probabilities(&self, scores: &mut [f64]) {
        log_softmax(scores);
        let possible = self.priors().iter().map(|&prior| f64::from(prior > 0.0));
        let floor = self.doubt() / possible.clone().sum::<f64>();
        for (score, possible) in scores.iter_mut().zip(possible) {
            *score = (1.0 - self.doubt()) * score.exp() + floor * possible;
        }
    }

    /// Log-probabilities up to a constant in each row, linear in the row: rows × classes.
    pub fn decision_function(&self, rows: MatRef<'_, f64>) -> Result<Mat<f64>, Error> {
        self.map_scores(rows, |_| ())
    }

    /// Each class's score for a row at the training mean.
    pub fn intercepts(&self) -> Vec<f64> {
        let classes = self.centroids().row_iter().zip(self.offsets()).zip(self.priors());
        classes
            .map(|((centroid, offset), prior)| {
                prior.ln() - 0.5 * self.sharpness() * (centroid.squared_norm_l2() - offset)
            })
            .collect()
    }

    fn map_scores(
        &self,
        rows: MatRef<'_, f64>,
        finish: impl Fn(&mut [f64]) + Sync,
    ) -> Result<Mat<f64>, Error> {
        let values = self.map_rows(rows, true, self.class_count(), |scores, out| {
            out.copy_from_slice(scores);
            finish(out);
        })?;
        Ok(MatRef::from_row_major_slice(&values, rows.nrows(), self.class_count()).to_owned())
    }

    /// Passes each row's projection, or its class scores, to `write` with `width` places to fill.
    fn map_rows<T: Clone + Default + Send>(
        &self,
        rows: MatRef<'_, f64>,
        scored: bool,
        width: usize,
        write: impl Fn(&[f64], &mut [T]) + Sync,
    ) -> Result<Vec<T>, Error> {
        let features = self.feature_count();
        if rows.ncols() != features {
            return Err(Error::WrongWidth { found: rows.ncols(), expected: features });
        }
        let (intercepts, components) = (self.intercepts(), self.component_count());
        let block_rows = worth_a_thread(features).clamp(32, BLOCK_ROWS);
        let task_rows =
            rows.nrows().div_ceil(rayon::current_num_threads()).next_multiple_of(block_rows).max(1);
        let mut out = vec![T::default(); rows.nrows() * width];
        let tasks = out.par_chunks_mut(task_rows * width).enumerate().map(|(task, out)| {
            let (mut centred, mut projected, mut scores) = (Vec::new(), Vec::new(), Vec::new());
            let first = task * task_rows;
            let each_block = blocks(first..first + out.len() / width, block_rows);
            for (block, out) in each_block.zip(out.chunks_mut(block_rows * width)) {
                self.centre(rows.subrows(block.start, block.len()), &mut centred);
                multiply(&mut projected, 1.0, self.scalings().transpose(), &centred);
                let (values, stride) = if scored {
                    multiply(&mut scores, self.sharpness(), self.centroids(), &projected);
                    (&mut scores, intercepts.len())
                } else {
                    (&mut projected, components)
                };
                for ((row, values), out) in
                    block.zip(values.chunks_exact_mut(stride)).zip(out.chunks_exact_mut(width))
                {
                    // Any value that is not finite spreads to here, even from a dropped feature.
                    if !values.iter().fold(true, |usable, value| usable & (value.abs() < 1e300)) {
                        return Err(unusable_row(rows, row));
                    }
                    if scored {
                        values
                            .iter_mut()
                            .zip(&intercepts)
                            .for_each(|(score, intercept)| *score += intercept);
                    }
                    write(values, out);
                }
            }
            Ok(())
        });
        tasks.collect::<Vec<_>>().into_iter().collect::<Result<(), Error>>()?;
        Ok(out)
    }

    /// Subtracting first, not folding the mean into the intercept, keeps large offsets harmless.
    fn centre(&self, rows: MatRef<'_, f64>, out: &mut Vec<f64>) {
        let mut spare = Vec::new();
        out.resize(rows.nrows() * rows.ncols(), 0.0);
        vectorized(
            #[inline(always)]
            || {
                for (row, out) in out.chunks_exact_mut(rows.ncols()).enumerate() {
                    let values = row_slice(rows, row, &mut spare).iter().zip(self.center());
                    for (out, (value, center)) in out.iter_mut().zip(values) {
                        *out = value - center;
                    }
                }
            },
        );
    }
}

/// out = factor·matrix·columns, with the columns and the result stored one after another.
fn multiply(out: &mut Vec<f64>, factor: f64, matrix: MatRef<'_, f64>, columns: &[f64]) {
    let count = columns.len() / matrix.ncols();
    out.resize(matrix.nrows() * count, 0.0);
    let out = MatMut::from_column_major_slice_mut(out, matrix.nrows(), count);
    let columns = MatRef::from_column_major_slice(columns, matrix.ncols(), count);
    multiply_into(out, factor, matrix, columns, Par::Seq);
}

fn unusable_row(rows: MatRef<'_, f64>, row: usize) -> Error {
    match rows.row(row).iter().position(|value| !value.is_finite()) {
        Some(column) => Error::NotFinite { row, column, value: rows[(row, column)] },
        None => Error::RowOutOfRange { row },
    }
}
