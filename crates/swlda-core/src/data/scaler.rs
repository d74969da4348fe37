//! The first pass over the data: class means and each feature's spread.

use crate::data::training::TrainingSet;
use crate::error::Error;
use faer::Mat;
use std::ops::Range;
use swlda_numeric::monitor::Monitor;
use swlda_numeric::passes::{BLOCK_ROWS, blocks, in_parts, parts, worth_a_thread};
use swlda_numeric::vector::{add_scaled, largest, rescale, vectorized};

/// Variances outside this range would overflow or underflow in the scatters.
const USABLE_VARIANCE: Range<f64> = 1e-280..1e280;

/// Maps raw rows to centred, usually scaled, rows without the constant features.
#[derive(Debug, Clone)]
pub(crate) struct Scaler {
    pub center: Vec<f64>,
    /// What each feature is divided by; 0 for a dropped one.
    pub scale: Vec<f64>,
    /// A bound on how far each feature strays from its centre, in its own units.
    pub reach: Vec<f64>,
    /// One over the scale, or 0 for a dropped feature.
    pub reciprocal: Vec<f64>,
    /// The kept features, as unbroken runs.
    runs: Vec<Range<usize>>,
}

/// Sums of each row's difference from its class's first row. The shift keeps a large offset from
/// cancelling digits, and makes a constant feature's sums exactly zero.
struct Sums {
    by_class: Mat<f64>,
    squares: Vec<f64>,
    /// Each feature's largest absolute difference.
    magnitudes: Vec<f64>,
}

impl Sums {
    fn zero(width: usize, classes: usize) -> Self {
        Self {
            by_class: Mat::zeros(width, classes),
            squares: vec![0.0; width],
            magnitudes: vec![0.0; width],
        }
    }

    #[inline(always)]
    fn add_row(&mut self, values: &[f64], first: &[f64], class: usize, weight: f64) {
        let spreads = self.squares.iter_mut().zip(&mut self.magnitudes);
        let totals = self.by_class.col_as_slice_mut(class).iter_mut().zip(spreads);
        for ((value, first), (sum, (square, magnitude))) in values.iter().zip(first).zip(totals) {
            let difference = value - first;
            *sum += weight * difference;
            *square += weight * difference * difference;
            // Unlike `f64::max`, this vectorises.
            *magnitude = if difference.abs() > *magnitude { difference.abs() } else { *magnitude };
        }
    }

    fn merged(mut self, other: Self) -> Self {
        self.by_class += other.by_class;
        add_scaled(&mut self.squares, 1.0, &other.squares);
        for (ours, theirs) in self.magnitudes.iter_mut().zip(other.magnitudes) {
            *ours = ours.max(theirs);
        }
        self
    }
}

impl Scaler {
    /// Finds the centre and scale of each feature. It also returns the class means, centred and
    /// scaled, one in each column.
    pub fn fit(
        set: &TrainingSet,
        class_sizes: &[f64],
        standardize: bool,
        monitor: Monitor,
    ) -> Result<(Self, Mat<f64>), Error> {
        let width = set.features.width();
        let classes = set.class_count();
        let first_row = |class: usize| set.source_row(set.members()[class][0]);
        let firsts = Mat::from_fn(width, classes, |column, class| {
            set.features.cell(first_row(class), column)
        });
        let Sums { by_class, squares, magnitudes } = shifted_sums(set, &firsts, monitor)?;
        let total: f64 = class_sizes.iter().sum();
        let offset = |column: usize, class: usize| by_class[(column, class)] / class_sizes[class];
        let class_mean_less =
            |origin: f64, column, class| (firsts[(column, class)] - origin) + offset(column, class);
        let over_classes = |value: &dyn Fn(usize) -> f64| {
            (0..classes).map(|class| class_sizes[class] * value(class)).sum::<f64>() / total
        };

        let mut center = vec![0.0; width];
        let mut scale = vec![0.0; width];
        let mut reach = vec![0.0; width];
        for column in 0..width {
            let first = firsts[(column, 0)];
            let mean = first + over_classes(&|class| class_mean_less(first, column, class));
            let within =
                squares[column] / total - over_classes(&|class| offset(column, class).powi(2));
            let variance = within.max(0.0)
                + over_classes(&|class| class_mean_less(mean, column, class).powi(2));
            let constant =
                magnitudes[column] == 0.0 && firsts.row(column).iter().all(|&value| value == first);
            if !(mean.is_finite()
                && within.is_finite()
                && (constant || USABLE_VARIANCE.contains(&variance)))
            {
                return Err(first_unusable(set, column));
            }
            center[column] = mean;
            scale[column] = scale_for(mean, variance, standardize);
            reach[column] = magnitudes[column]
                + largest(firsts.row(column).iter().map(|first| (first - mean).abs()));
        }
        set.share_scale(&mut scale);
        let scaler = Self::new(center, scale, reach)?;
        let kept: Vec<usize> = scaler.kept().collect();
        let Self { center, reciprocal, .. } = &scaler;
        let means = Mat::from_fn(kept.len(), classes, |at, class| {
            class_mean_less(center[kept[at]], kept[at], class) * reciprocal[kept[at]]
        });
        Ok((scaler, means))
    }

    pub fn new(center: Vec<f64>, scale: Vec<f64>, reach: Vec<f64>) -> Result<Self, Error> {
        let kept: Vec<usize> = (0..scale.len()).filter(|&column| scale[column] > 0.0).collect();
        if kept.is_empty() {
            return Err(Error::NoVaryingFeature);
        }
        let runs =
            kept.chunk_by(|a, b| a + 1 == *b).map(|run| run[0]..run[0] + run.len()).collect();
        let reciprocal =
            scale.iter().map(|&scale| if scale > 0.0 { scale.recip() } else { 0.0 }).collect();
        Ok(Self { center, scale, reach, reciprocal, runs })
    }

    /// These columns of every row, one row in each column. Dropped features are zeros.
    pub fn slab(&self, set: &TrainingSet, columns: Range<usize>) -> Mat<f64> {
        let mut slab = Mat::zeros(columns.len(), set.row_count());
        let mut spare = Vec::new();
        let center = &self.center[columns.clone()];
        let reciprocal = &self.reciprocal[columns.clone()];
        vectorized(
            #[inline(always)]
            || {
                for row in 0..set.row_count() {
                    let raw = set.features.span(set.source_row(row), columns.clone(), &mut spare);
                    rescale(raw, center, reciprocal, slab.col_as_slice_mut(row));
                }
            },
        );
        slab
    }

    /// The features that vary, in order.
    pub fn kept(&self) -> impl Iterator<Item = usize> {
        self.runs.iter().cloned().flatten()
    }

    /// Writes a raw row, centred and scaled, without the constant features.
    #[inline(always)]
    pub fn apply(&self, raw: &[f64], out: &mut [f64]) {
        let mut written = 0;
        for run in &self.runs {
            rescale(
                &raw[run.clone()],
                &self.center[run.clone()],
                &self.reciprocal[run.clone()],
                &mut out[written..],
            );
            written += run.len();
        }
    }
}

/// What a feature is divided by, or 0 if it is dropped.
pub(crate) fn scale_for(mean: f64, variance: f64, standardize: bool) -> f64 {
    // A spread of a few rounding errors is no signal, and scaling would make it one.
    match variance.sqrt() {
        spread if spread <= 2.0 * f64::EPSILON * mean.abs() => 0.0,
        spread if standardize => spread,
        _ => 1.0,
    }
}

fn shifted_sums(set: &TrainingSet, firsts: &Mat<f64>, monitor: Monitor) -> Result<Sums, Error> {
    let (width, classes) = firsts.shape();
    let least_rows = worth_a_thread(width).max(2 * classes);
    let partial = in_parts(parts(set.row_count(), least_rows), |rows| {
        let mut sums = Sums::zero(width, classes);
        let mut spare = Vec::new();
        for block in blocks(rows, BLOCK_ROWS) {
            monitor.check()?;
            vectorized(
                #[inline(always)]
                || {
                    for row in block {
                        let class = set.classes()[row];
                        let values = set.raw_row(row, &mut spare);
                        sums.add_row(values, firsts.col_as_slice(class), class, set.weight(row));
                    }
                },
            );
        }
        Ok::<_, Error>(sums)
    })?;
    Ok(partial.into_iter().reduce(Sums::merged).unwrap_or_else(|| Sums::zero(width, classes)))
}

/// Why a column's statistics came out unusable.
pub(crate) fn first_unusable(set: &TrainingSet, column: usize) -> Error {
    let mut rows = (0..set.row_count()).map(|row| set.source_row(row));
    match rows.find(|&row| !set.features.cell(row, column).is_finite()) {
        Some(row) => Error::NotFinite { row, column, value: set.features.cell(row, column) },
        None => Error::ColumnOutOfRange { column },
    }
}
