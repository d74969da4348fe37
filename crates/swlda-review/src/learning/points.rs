//! The rows in a few coordinates, which is all that a review keeps of their features.

use faer::Mat;
use rayon::prelude::*;
use swlda_core::{Error, Monitor, Rows, TrainingSet};
use swlda_numeric::dense::{generic_vectors, orthonormal_columns, product, product_with};
use swlda_numeric::summaries::quantile;
use swlda_numeric::vector::{dot, vectorized};

/// A wider table is projected onto about this many principal axes.
const AXES: usize = 64;
/// With more features than this, lengths say little, and the points are scaled to length 1.
const FEATURES_FOR_ANGLES: usize = 50;
/// The scales and the axes come from this many rows, or from fewer that hold this many values.
const SAMPLED_ROWS: usize = 3000;
const SAMPLED_VALUES: usize = 1 << 24;
const POWER_STEPS: usize = 4;
/// Rows are projected in blocks of about this many values.
const BLOCK_VALUES: usize = 1 << 18;
/// No standardised value is larger than this.
const MOST_DEVIATIONS: f64 = 1e3;

/// One point for each row. They have 32 bits, since a table may have very many rows.
pub(crate) struct Points {
    pub width: usize,
    values: Vec<f32>,
}

impl Points {
    /// The points of the set's rows. Only the `ordinary` rows of its features set the scales and
    /// the axes.
    pub fn new(set: &TrainingSet, ordinary: &[usize], monitor: Monitor) -> Result<Self, Error> {
        let (features, rows) = set.features_and_rows();
        let count =
            (SAMPLED_VALUES / features.width()).clamp(100, SAMPLED_ROWS).min(ordinary.len());
        let sample: Vec<usize> =
            (0..count).map(|at| ordinary[at * ordinary.len() / count]).collect();
        let scaler = Scaler::new(set, features, &sample);
        let axes = (features.width() > AXES).then(|| principal_axes(&scaler.apply(&sample)));
        let width = axes.as_ref().map_or(features.width(), Mat::ncols);

        let block_rows = (BLOCK_VALUES / features.width()).max(16);
        let mut values = vec![0.0; rows.len() * width];
        let fill = |(out, rows): (&mut [f32], &[usize])| {
            monitor.check()?;
            let mut points = scaler.apply(rows);
            if let Some(axes) = &axes {
                points = product_with(axes.transpose(), points.as_ref(), faer::Par::Seq);
            }
            for (at, out) in out.chunks_exact_mut(width).enumerate() {
                let point = points.col_as_slice(at);
                let by_angle = features.width() > FEATURES_FOR_ANGLES;
                let length = if by_angle { dot(point, point).sqrt().max(1e-30) } else { 1.0 };
                for (out, value) in out.iter_mut().zip(point) {
                    *out = (value / length) as f32;
                }
            }
            Ok::<(), Error>(())
        };
        values
            .par_chunks_mut(block_rows * width)
            .zip(rows.par_chunks(block_rows))
            .try_for_each(fill)?;
        Ok(Self { width, values })
    }

    pub fn of(&self, row: usize) -> &[f32] {
        &self.values[row * self.width..][..self.width]
    }

    /// Every row's squared distance from this one.
    pub fn distances_from(&self, row: usize) -> Vec<f32> {
        let own = self.of(row);
        let others = self.values.par_chunks_exact(self.width).with_min_len(1 << 13);
        others.map(|other| vectorized(|| squared_distance(own, other))).collect()
    }
}

/// It adds in eight lanes, which the compiler turns into vector instructions.
#[inline(always)]
fn squared_distance(first: &[f32], second: &[f32]) -> f32 {
    let ((first, first_rest), (second, second_rest)) =
        (first.as_chunks::<8>(), second.as_chunks::<8>());
    let mut lanes = [0.0; 8];
    for (first, second) in first.iter().zip(second) {
        for lane in 0..8 {
            lanes[lane] += (first[lane] - second[lane]).powi(2);
        }
    }
    let rest = first_rest.iter().zip(second_rest).map(|(a, b)| (a - b).powi(2));
    lanes.into_iter().chain(rest).sum()
}

/// The `count` of these `rows` that have the lowest `cost`, lowest first.
pub(crate) fn lowest(
    rows: impl Iterator<Item = usize>,
    count: usize,
    cost: impl Fn(usize) -> f64,
) -> Vec<usize> {
    let mut costs: Vec<(f64, usize)> = rows.map(|row| (cost(row), row)).collect();
    let order = |a: &(f64, usize), b: &(f64, usize)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1));
    if count < costs.len() {
        costs.select_nth_unstable_by(count, order);
        costs.truncate(count);
    }
    costs.sort_unstable_by(order);
    costs.iter().map(|&(_, row)| row).collect()
}

struct Scaler<'a> {
    features: Rows<'a>,
    means: Vec<f64>,
    deviations: Vec<f64>,
}

impl<'a> Scaler<'a> {
    fn new(set: &TrainingSet, features: Rows<'a>, sample: &[usize]) -> Self {
        let mut spare = Vec::new();
        let mut mean_of = |term: &dyn Fn(usize, f64) -> f64| {
            let mut means = vec![0.0; features.width()];
            for &row in sample {
                for (column, &value) in features.row(row, &mut spare).iter().enumerate() {
                    means[column] += term(column, value) / sample.len() as f64;
                }
            }
            means
        };
        let means = mean_of(&|_, value| value);
        let variances = mean_of(&|column, value| (value - means[column]).powi(2));
        let mut deviations: Vec<f64> = variances.into_iter().map(f64::sqrt).collect();
        set.share_scale(&mut deviations);
        // Among pixels or words, scaling would blow up the many that are seldom used.
        let is_wide = features.width() > FEATURES_FOR_ANGLES;
        let least = if is_wide { quantile(deviations.clone(), 0.75) } else { 0.0 };
        for (deviation, mean) in deviations.iter_mut().zip(&means) {
            let varies = *deviation > 1e-12 * mean.abs();
            *deviation = if varies { deviation.max(least) } else { f64::INFINITY };
        }
        Self { features, means, deviations }
    }

    /// The scaled `rows`, one in each column.
    fn apply(&self, rows: &[usize]) -> Mat<f64> {
        let mut points = Mat::zeros(self.features.width(), rows.len());
        let mut spare = Vec::new();
        for (at, &row) in rows.iter().enumerate() {
            let values = self.features.row(row, &mut spare);
            for (column, out) in points.col_as_slice_mut(at).iter_mut().enumerate() {
                let scaled = (values[column] - self.means[column]) / self.deviations[column];
                *out = if scaled.is_nan() {
                    0.0
                } else {
                    scaled.clamp(-MOST_DEVIATIONS, MOST_DEVIATIONS)
                };
            }
        }
        points
    }
}

/// Axes that nearly span the leading principal ones of these columns, by subspace iteration.
fn principal_axes(points: &Mat<f64>) -> Mat<f64> {
    let mut axes = generic_vectors(points.nrows(), AXES);
    for _ in 0..POWER_STEPS {
        let scores = product(points.transpose(), axes.as_ref());
        axes = orthonormal_columns(product(points.as_ref(), scores.as_ref()), 0);
    }
    axes
}
