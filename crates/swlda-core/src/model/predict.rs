//! Applies a fitted [`Discriminant`] to rows, a block at a time.

use crate::error::Error;
use crate::model::discriminant::Discriminant;
use crate::model::typicality::Distances;
use faer::{Mat, MatMut, MatRef, Par};
use swlda_numeric::dense::multiply_into;
use swlda_numeric::passes::{BLOCK_ROWS, blocks, in_parallel, worth_a_thread};
use swlda_numeric::rows::Rows;
use swlda_numeric::summaries::{first_largest, log_softmax};
use swlda_numeric::vector::{add_scaled, vectorized};

/// What a model can say of a row.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Output {
    /// Its coordinates, one for each component.
    Projection,
    /// The number of its likeliest class. A tie goes to the first.
    Class,
    /// Log-probabilities up to a constant, one for each class.
    Scores,
    /// Its probabilities, one for each class.
    Probabilities,
    /// The logarithms of its probabilities, which stay accurate where those underflow.
    LogProbabilities,
    /// The probability that a member of its predicted class lies at least this far out.
    Typicality,
    /// The distance that typicality ranks.
    #[doc(hidden)]
    Strangeness,
}

/// One row with its projection and class scores, from which every output is made.
pub(crate) struct ScoredRow<'a> {
    pub row: usize,
    centred: &'a [f64],
    pub projected: &'a [f64],
    pub scores: &'a mut [f64],
}

/// Memory that one thread uses again for each block of rows.
#[derive(Default)]
struct Buffers {
    centred: Vec<f64>,
    projected: Vec<f64>,
    scores: Vec<f64>,
}

/// Each method takes rows × features, and fails if the width is wrong or a value is not finite.
impl Discriminant {
    /// The projected rows: rows × components.
    pub fn transform(&self, rows: MatRef<'_, f64>) -> Result<Mat<f64>, Error> {
        self.table(rows, Output::Projection)
    }

    /// Each row's likeliest class. A tie goes to the first.
    pub fn predict(&self, rows: MatRef<'_, f64>) -> Result<Vec<usize>, Error> {
        let classes = self.apply(rows.into(), Output::Class)?;
        Ok(classes.into_iter().map(|class| class as usize).collect())
    }

    /// The logarithms of [`predict_proba`](Self::predict_proba), accurate where those underflow.
    pub fn predict_log_proba(&self, rows: MatRef<'_, f64>) -> Result<Mat<f64>, Error> {
        self.table(rows, Output::LogProbabilities)
    }

    /// Class probabilities: rows × classes.
    pub fn predict_proba(&self, rows: MatRef<'_, f64>) -> Result<Mat<f64>, Error> {
        self.table(rows, Output::Probabilities)
    }

    /// Log-probabilities up to a constant in each row, linear in the row: rows × classes.
    pub fn decision_function(&self, rows: MatRef<'_, f64>) -> Result<Mat<f64>, Error> {
        self.table(rows, Output::Scores)
    }

    /// Any output, for rows stored in any way. The result has
    /// [`output_width`](Self::output_width) numbers for each row in turn.
    pub fn apply(&self, rows: Rows, output: Output) -> Result<Vec<f64>, Error> {
        self.check_output(output)?;
        self.map_rows(rows, output, &|scored, out| self.write(scored, output, None, out))
    }

    /// How many numbers an output has for each row.
    pub fn output_width(&self, output: Output) -> usize {
        match output {
            Output::Projection => self.component_count(),
            Output::Scores | Output::Probabilities | Output::LogProbabilities => self.class_count(),
            Output::Class | Output::Typicality | Output::Strangeness => 1,
        }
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

    pub(crate) fn check_output(&self, output: Output) -> Result<(), Error> {
        match output {
            Output::Typicality | Output::Strangeness if !self.has_typicality() => {
                Err(Error::NoTypicality)
            }
            _ => Ok(()),
        }
    }

    fn table(&self, rows: MatRef<'_, f64>, output: Output) -> Result<Mat<f64>, Error> {
        let values = self.apply(rows.into(), output)?;
        let width = self.output_width(output);
        Ok(MatRef::from_row_major_slice(&values, rows.nrows(), width).to_owned())
    }

    /// Writes one row's output. If `plain` is given, typicality takes it in place of the row's
    /// plain squared distance from its class.
    pub(crate) fn write(
        &self,
        scored: ScoredRow,
        output: Output,
        plain: Option<f64>,
        out: &mut [f64],
    ) {
        match output {
            Output::Projection => out.copy_from_slice(scored.projected),
            Output::Class => out[0] = first_largest(scored.scores) as f64,
            Output::Scores => out.copy_from_slice(scored.scores),
            Output::LogProbabilities if self.doubt() == 0.0 => {
                out.copy_from_slice(scored.scores);
                log_softmax(out);
            }
            Output::Probabilities | Output::LogProbabilities => {
                out.copy_from_slice(scored.scores);
                self.to_probabilities(out);
                if output == Output::LogProbabilities {
                    for probability in out {
                        *probability = probability.ln();
                    }
                }
            }
            Output::Typicality | Output::Strangeness => {
                let distances = self.distances(&scored, plain);
                out[0] = match &self.parts.typicality {
                    Some(found) if output == Output::Typicality => found.probability(distances),
                    Some(found) => found.strangeness(distances),
                    None => 1.0,
                };
            }
        }
    }

    /// A row's squared distances from its likeliest class.
    fn distances(&self, scored: &ScoredRow, plain: Option<f64>) -> Distances {
        let class = first_largest(scored.scores);
        let pairs = scored.projected.iter().zip(self.centroids().row(class).iter());
        let projected = pairs.map(|(value, centroid)| (value - centroid).powi(2)).sum();
        let residual = |column: usize| {
            (scored.centred[column] + self.center()[column] - self.class_means()[(class, column)])
                / self.scale()[column]
        };
        let varying = (0..self.feature_count()).filter(|&column| self.scale()[column] > 0.0);
        Distances {
            class,
            projected,
            plain: plain.unwrap_or_else(|| varying.map(|column| residual(column).powi(2)).sum()),
        }
    }

    /// Replaces one row's class scores with its probabilities.
    pub(crate) fn to_probabilities(&self, scores: &mut [f64]) {
        log_softmax(scores);
        let possible = self.priors().iter().map(|&prior| f64::from(prior > 0.0));
        let floor = self.doubt() / possible.clone().sum::<f64>();
        for (score, possible) in scores.iter_mut().zip(possible) {
            *score = (1.0 - self.doubt()) * score.exp() + floor * possible;
        }
    }

    /// Scores the rows in parallel, and hands `write` each one with its part of the result.
    pub(crate) fn map_rows(
        &self,
        rows: Rows,
        output: Output,
        write: &(dyn Fn(ScoredRow, &mut [f64]) + Sync),
    ) -> Result<Vec<f64>, Error> {
        let features = self.feature_count();
        let width = self.output_width(output);
        if rows.width() != features {
            return Err(Error::WrongWidth { found: rows.width(), expected: features });
        }
        let intercepts = if output == Output::Projection { Vec::new() } else { self.intercepts() };
        let block_rows = worth_a_thread(features.max(intercepts.len() / 8)).clamp(32, BLOCK_ROWS);
        let task = |first: usize, out: &mut [f64]| {
            let mut buffers = Buffers::default();
            let own_blocks = blocks(first..first + out.len() / width, block_rows);
            for (block, out) in own_blocks.zip(out.chunks_mut(block_rows * width)) {
                self.map_block(rows, block, &intercepts, &mut buffers, write, out)?;
            }
            Ok(())
        };
        let mut out = vec![0.0; rows.count() * width];
        if rows.count() <= block_rows {
            return task(0, &mut out).map(|()| out);
        }
        let task_rows =
            rows.count().div_ceil(rayon::current_num_threads()).next_multiple_of(block_rows);
        let parts = out.chunks_mut(task_rows * width).enumerate();
        let outcomes = in_parallel(parts, |(number, out)| task(number * task_rows, out));
        outcomes.into_iter().collect::<Result<(), Error>>()?;
        Ok(out)
    }

    fn map_block(
        &self,
        rows: Rows,
        block: std::ops::Range<usize>,
        intercepts: &[f64],
        Buffers { centred, projected, scores }: &mut Buffers,
        write: &(dyn Fn(ScoredRow, &mut [f64]) + Sync),
        out: &mut [f64],
    ) -> Result<(), Error> {
        let features = self.feature_count();
        let components = self.component_count();
        let classes = intercepts.len();
        self.centre(rows, block.clone(), centred);
        multiply(projected, 1.0, self.scalings().transpose(), centred);
        if classes > 0 {
            multiply(scores, self.sharpness(), self.centroids(), projected);
        }
        let width = out.len() / block.len();
        for (at, (row, out)) in block.zip(out.chunks_exact_mut(width)).enumerate() {
            let centred = &centred[at * features..][..features];
            let projected = &projected[at * components..][..components];
            let scores = &mut scores[at * classes..][..classes];
            // Any value that is not finite spreads to here, even from a dropped feature.
            let is_usable = |values: &[f64]| {
                values.iter().fold(true, |usable, value| usable & (value.abs() < 1e300))
            };
            if !(is_usable(projected) && is_usable(scores)) {
                return Err(unusable_row(rows, row));
            }
            add_scaled(scores, 1.0, intercepts);
            write(ScoredRow { row, centred, projected, scores }, out);
        }
        Ok(())
    }

    /// Subtracts the training mean. Folding it into the intercepts instead would lose digits
    /// where the features have a large offset.
    fn centre(&self, rows: Rows, block: std::ops::Range<usize>, out: &mut Vec<f64>) {
        let mut spare = Vec::new();
        out.resize(block.len() * rows.width(), 0.0);
        vectorized(
            #[inline(always)]
            || {
                for (row, out) in block.zip(out.chunks_exact_mut(rows.width())) {
                    let pairs = rows.row(row, &mut spare).iter().zip(self.center());
                    for (out, (value, center)) in out.iter_mut().zip(pairs) {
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

/// Why a row gave numbers that cannot be used.
pub(crate) fn unusable_row(rows: Rows, row: usize) -> Error {
    match rows.row(row, &mut Vec::new()).iter().position(|value| !value.is_finite()) {
        Some(column) => Error::NotFinite { row, column, value: rows.cell(row, column) },
        None => Error::RowOutOfRange { row },
    }
}
