//! A full graph in linear time and memory: paths of two steps through a few random points.
//!
//! With K the affinities of n points to m landmarks, W = (n/m)·K·diag(Kᵀ1)⁻¹·Kᵀ. It is symmetric
//! and non-negative, and each degree is an unbiased estimate of the true one. Its small diagonal
//! cancels in a Laplacian.

use crate::error::GraphError;
use crate::points::{Points, generator, sampled_mean_distance};
use crate::settings::{Heat, Kernel};
use petgraph::unionfind::UnionFind;
use rayon::prelude::*;
use swlda_numeric::monitor::Monitor;
use swlda_numeric::vector::{add_scaled, dot, vectorized};

const LANDMARKS: usize = 48;
/// The number of points that are read and compared with the landmarks at once.
const BATCH: usize = 512;
const ROWS_PER_TASK: usize = 2048;

/// The factors of the approximate affinity matrix W.
#[derive(Debug, Clone)]
pub(crate) struct Landmarks {
    /// K, each point's affinity to each landmark. Single precision halves the memory, and its error
    /// is far below that of the approximation.
    affinities: Vec<[f32; LANDMARKS]>,
    /// The diagonal matrix between K and Kᵀ, which has one weight for each landmark.
    weights: [f64; LANDMARKS],
}

impl Landmarks {
    /// Picks the landmarks and measures every point against them. The points are read a batch at a
    /// time, because a copy of them all would take more memory than the graph.
    pub fn new(
        (count, features): (usize, usize),
        fill: impl Fn(usize, &mut [f64]) + Sync,
        kernel: Kernel,
        monitor: Monitor,
    ) -> Result<Self, GraphError> {
        let sigma = sampled_mean_distance((count, features), &fill);
        let chosen = rand::seq::index::sample(&mut generator(1), count, LANDMARKS).into_vec();
        let mut affinities = vec![[0.0; LANDMARKS]; count];
        let batches = affinities.par_chunks_mut(BATCH).enumerate().map(|(batch, out)| {
            let rows = (batch * BATCH..).take(out.len());
            let indices: Vec<usize> = chosen.iter().copied().chain(rows).collect();
            let points = Points::among(&indices, features, &fill)?;
            let heat = Heat::new(kernel, sigma / points.unit, points.unit);
            let squared = points.squared_distances(LANDMARKS..points.len(), 0..LANDMARKS);
            let out = out.as_flattened_mut();
            vectorized(
                #[inline(always)]
                || {
                    for (out, &distance) in out.iter_mut().zip(&squared) {
                        *out = heat.affinity(distance.sqrt()) as f32;
                    }
                },
            );
            Ok(monitor.check()?)
        });
        batches.find_first(Result::is_err).unwrap_or(Ok::<_, GraphError>(()))?;
        for (landmark, &point) in chosen.iter().enumerate() {
            affinities[point][landmark] = 0.0;
        }
        let mut graph = Self { affinities, weights: [0.0; LANDMARKS] };
        let share = count as f64 / LANDMARKS as f64;
        let degrees = graph.transposed_product(&vec![1.0; count]);
        graph.weights = degrees.map(|degree| if degree > 0.0 { share / degree } else { 0.0 });
        Ok(graph)
    }

    pub fn len(&self) -> usize {
        self.affinities.len()
    }

    /// Kᵀ·values.
    fn transposed_product(&self, values: &[f64]) -> [f64; LANDMARKS] {
        let tasks = self.affinities.par_chunks(ROWS_PER_TASK).zip(values.par_chunks(ROWS_PER_TASK));
        let parts = tasks.map(|(rows, values)| {
            vectorized(
                #[inline(always)]
                || {
                    let mut sums = [0.0; LANDMARKS];
                    for (row, &value) in rows.iter().zip(values) {
                        add_scaled(&mut sums, value, row);
                    }
                    sums
                },
            )
        });
        let mut total = [0.0; LANDMARKS];
        for part in parts.collect::<Vec<_>>() {
            add_scaled(&mut total, 1.0, &part);
        }
        total
    }

    /// Writes W·values to `out`.
    pub fn multiply(&self, values: &[f64], out: &mut [f64]) {
        let at_landmarks = self.transposed_product(values);
        let weighted: [f64; LANDMARKS] =
            std::array::from_fn(|at| at_landmarks[at] * self.weights[at]);
        let rows = self.affinities.par_chunks(ROWS_PER_TASK);
        out.par_chunks_mut(ROWS_PER_TASK).zip(rows).for_each(|(out, rows)| {
            vectorized(
                #[inline(always)]
                || {
                    for (out, row) in out.iter_mut().zip(rows) {
                        *out = dot(row, &weighted);
                    }
                },
            );
        });
    }

    /// One entry of W.
    pub fn affinity(&self, from: usize, to: usize) -> f64 {
        let steps = self.affinities[from].iter().zip(&self.affinities[to]).zip(&self.weights);
        steps.map(|((&out, &back), weights)| f64::from(out) * f64::from(back) * weights).sum()
    }

    /// Whether the first two landmarks alone join all the points. That is usual, and quick to see.
    /// One would not do, since a landmark has no affinity to itself.
    pub fn is_plainly_connected(&self) -> bool {
        let rows = || self.affinities.iter();
        rows().any(|row| row[0] > 0.0 && row[1] > 0.0) && rows().all(|row| row[0] + row[1] > 0.0)
    }

    /// Joins the points that share a landmark.
    pub fn join(&self, sets: &mut UnionFind<usize>) {
        let mut first_at = [None; LANDMARKS];
        for (point, row) in self.affinities.iter().enumerate() {
            for landmark in (0..LANDMARKS).filter(|&landmark| row[landmark] > 0.0) {
                sets.union(*first_at[landmark].get_or_insert(point), point);
            }
        }
    }
}
