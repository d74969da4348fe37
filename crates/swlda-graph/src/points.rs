//! A centred and scaled copy of the points, and the distances between them.

use crate::error::GraphError;
use faer::{ColRef, MatMut, MatRef, Par};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;
use std::ops::Range;
use swlda_numeric::dense::multiply_into;
use swlda_numeric::monitor::{Cancelled, Monitor};
use swlda_numeric::passes::in_parallel;
use swlda_numeric::vector::{add_scaled, dot, squared_distance, vectorized};

/// The number of rows that one matrix product handles.
pub(crate) const BLOCK: usize = 128;

/// The number of points that one thread copies at a time.
const TASK: usize = 1024;

/// A squared distance below this share of the two squared norms has lost too many digits to
/// cancellation, and is measured again directly.
const CANCELLATION: f64 = 1e-6;

/// Points moved to the origin and brought near unit size, so that distances found by matrix
/// products stay accurate whatever the data's offset and units.
pub(crate) struct Points {
    values: Vec<f64>,
    squared_norms: Vec<f64>,
    pub width: usize,
    /// The length, in the caller's units, of one of ours. A power of two, so scaling is exact.
    pub unit: f64,
    /// Each point's group, within which none is a neighbour. Empty if there are no groups.
    pub groups: Vec<u32>,
}

/// The source of every random choice: fixed, so that graphs are repeatable.
pub(crate) fn generator(stream: u64) -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(stream)
}

impl Points {
    /// Copies `count` points, of which `fill(i, out)` writes point `i`.
    pub fn new(
        count: usize,
        features: usize,
        fill: impl Fn(usize, &mut [f64]) + Sync,
    ) -> Result<Self, GraphError> {
        if count == 0 {
            return Err(GraphError::Empty);
        }
        let width = features.max(1);
        let origin = typical_point(count, width, |row, out| fill(row, &mut out[..features]));
        let mut values = vec![0.0; count * width];
        let sizes = in_parallel(values.chunks_mut(TASK * width).enumerate(), |(task, values)| {
            vectorized(
                #[inline(always)]
                || {
                    for (row, out) in (task * TASK..).zip(values.chunks_exact_mut(width)) {
                        fill(row, &mut out[..features]);
                        add_scaled(out, -1.0, &origin);
                    }
                    // Magnitudes order as their bits do, with NaN last.
                    let mut size = 0;
                    for value in values {
                        size = size.max(value.abs().to_bits());
                    }
                    size
                },
            )
        });
        let size = f64::from_bits(sizes.into_iter().max().unwrap_or(0));
        if !size.is_finite() {
            let at = values.iter().position(|value| !value.is_finite()).unwrap_or(0);
            return Err(GraphError::NotFinite { row: at / width, column: at % width });
        }
        let unit = size.max(1e-300).log2().floor().exp2();
        let mut squared_norms = vec![0.0; count];
        let tasks = values.chunks_mut(TASK * width).zip(squared_norms.chunks_mut(TASK));
        in_parallel(tasks, |(values, squared_norms)| {
            vectorized(
                #[inline(always)]
                || {
                    for (row, squared_norm) in values.chunks_exact_mut(width).zip(squared_norms) {
                        for value in row.iter_mut() {
                            *value *= 1.0 / unit;
                        }
                        *squared_norm = dot(row, row);
                    }
                },
            );
        });
        Ok(Self { values, squared_norms, width, unit, groups: Vec::new() })
    }

    /// As [`new`](Self::new), for only the points with these `indices`.
    pub fn among(
        indices: &[usize],
        features: usize,
        fill: impl Fn(usize, &mut [f64]) + Sync,
    ) -> Result<Self, GraphError> {
        let points = Self::new(indices.len(), features, |at, out| fill(indices[at], out));
        points.map_err(|error| match error {
            GraphError::NotFinite { row, column } => {
                GraphError::NotFinite { row: indices[row], column }
            }
            other => other,
        })
    }

    pub fn len(&self) -> usize {
        self.squared_norms.len()
    }

    pub fn may_be_neighbors(&self, first: usize, second: usize) -> bool {
        first != second && (self.groups.is_empty() || self.groups[first] != self.groups[second])
    }

    pub fn row(&self, index: usize) -> &[f64] {
        &self.values[index * self.width..][..self.width]
    }

    pub fn squared_norm(&self, index: usize) -> f64 {
        self.squared_norms[index]
    }

    /// The ranges of rows that are worked on together.
    pub fn blocks(&self) -> impl IndexedParallelIterator<Item = Range<usize>> {
        let count = self.len();
        (0..count).into_par_iter().step_by(BLOCK).map(move |start| start..count.min(start + BLOCK))
    }

    fn matrix(&self, rows: Range<usize>) -> MatRef<'_, f64> {
        let values = &self.values[rows.start * self.width..rows.end * self.width];
        MatRef::from_row_major_slice(values, rows.len(), self.width)
    }

    /// The squared distances from each of `rows` in turn to each of `targets`. They are accurate to
    /// about nine digits.
    pub fn squared_distances(&self, rows: Range<usize>, targets: Range<usize>) -> Vec<f64> {
        let mut out = vec![0.0; rows.len() * targets.len()];
        self.write_squared_distances(rows, targets, &mut out);
        out
    }

    /// As [`squared_distances`](Self::squared_distances), into `out`.
    pub fn write_squared_distances(
        &self,
        rows: Range<usize>,
        targets: Range<usize>,
        out: &mut [f64],
    ) {
        // Doubtful distances are sought in runs, so that one of them slows only its own run.
        const RUN: usize = 64;
        let products = MatMut::from_column_major_slice_mut(out, targets.len(), rows.len());
        let left = self.matrix(targets.clone());
        let right = self.matrix(rows.clone());
        multiply_into(products, -2.0, left, right.transpose(), Par::Seq);
        let target_norms = &self.squared_norms[targets.clone()];
        vectorized(
            #[inline(always)]
            || {
                for (row, out) in rows.zip(out.chunks_exact_mut(targets.len())) {
                    let norm = self.squared_norms[row];
                    let runs = out.chunks_mut(RUN).zip(target_norms.chunks(RUN));
                    for (run, (out, target_norms)) in runs.enumerate() {
                        let mut doubtful = false;
                        for (value, target_norm) in out.iter_mut().zip(target_norms) {
                            *value += norm + target_norm;
                            doubtful |= *value < CANCELLATION * (norm + target_norm);
                        }
                        if doubtful {
                            self.measure_again(row, targets.start + run * RUN, out);
                        }
                    }
                }
            },
        );
    }

    /// Replaces the doubtful ones of a row's `squared` distances to the points from `first` on.
    fn measure_again(&self, row: usize, first: usize, squared: &mut [f64]) {
        for (target, value) in (first..).zip(squared) {
            if *value < CANCELLATION * (self.squared_norms[row] + self.squared_norms[target]) {
                *value = squared_distance(self.row(row), self.row(target));
            }
        }
    }

    /// The mean distance over distinct pairs.
    pub fn mean_distance(&self, monitor: Monitor) -> Result<f64, Cancelled> {
        let count = self.len();
        let sums = self.blocks().map(|rows| {
            monitor.check()?;
            let squared = self.squared_distances(rows.clone(), rows.start..count);
            let later = squared.chunks_exact(count - rows.start).enumerate();
            Ok(later.flat_map(|(own, row)| &row[own + 1..]).map(|value| value.sqrt()).sum())
        });
        let total: f64 = sums.collect::<Result<Vec<f64>, Cancelled>>()?.iter().sum();
        Ok(total / pair_count(count))
    }
}

/// An estimate, from random pairs, of the mean distance between the points that `fill` writes.
pub(crate) fn sampled_mean_distance(
    (count, features): (usize, usize),
    fill: impl Fn(usize, &mut [f64]) + Sync,
) -> f64 {
    const PAIRS: usize = 4096;
    let mut random = generator(0);
    let pair = |_| {
        let first = random.random_range(0..count);
        (first, (first + random.random_range(1..count)) % count)
    };
    let pairs: Vec<_> = (0..PAIRS).map(pair).collect();
    let shares = pairs.par_chunks(BLOCK).map(|pairs| {
        let mut difference = vec![0.0; features];
        let mut other = vec![0.0; features];
        let distances = pairs.iter().map(|&(first, second)| {
            fill(first, &mut difference);
            fill(second, &mut other);
            add_scaled(&mut difference, -1.0, &other);
            // faer's norm neither overflows nor underflows, whatever the units.
            ColRef::from_slice(&difference).norm_l2() / PAIRS as f64
        });
        distances.sum::<f64>()
    });
    shares.collect::<Vec<_>>().iter().sum()
}

/// The number of distinct pairs, or 1 where there is none to divide by.
pub(crate) fn pair_count(points: usize) -> f64 {
    (points as f64 * (points as f64 - 1.0) / 2.0).max(1.0)
}

/// The point that becomes the origin: each column's median over three rows. Unlike a mean, a value
/// from the data subtracts exactly from its neighbours, which keeps tied distances tied.
fn typical_point(count: usize, width: usize, fill: impl Fn(usize, &mut [f64])) -> Vec<f64> {
    let [a, b, c] = [0, count / 2, count - 1].map(|row| {
        let mut values = vec![0.0; width];
        fill(row, &mut values);
        values
    });
    let medians = (0..width).map(|at| a[at].min(b[at]).max(a[at].max(b[at]).min(c[at])));
    medians.map(|median| if median.is_finite() { median } else { 0.0 }).collect()
}

/// A `fill` function that reads the rows of a matrix.
pub(crate) fn rows_of(matrix: MatRef<'_, f64>) -> impl Fn(usize, &mut [f64]) + Sync {
    move |row, out| {
        for (out, value) in out.iter_mut().zip(matrix.row(row).iter()) {
            *out = *value;
        }
    }
}
