//! The first pass over the data: class means and each feature's spread.

use crate::data::training::TrainingSet;
use crate::error::Error;
use faer::Mat;
use std::ops::Range;
use swlda_numeric::monitor::Monitor;
use swlda_numeric::passes::{BLOCK_ROWS, blocks, in_parts, parts, worth_a_thread};
use swlda_numeric::vector::{add_scaled, largest, vectorized};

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
    /// 0 for a dropped feature.
    pub reciprocal: Vec<f64>,
    /// The kept features, as unbroken runs.
    runs: Vec<Range<usize>>,
}

/// Sums of each row's difference from its class's first row. The shift keeps a large offset from
/// cancelling digits, and makes a constant feature's sums exactly zero.
struct Sums {
    by_class: Mat<f64>,
    squares: Vec<f64>,
    /// The largest differences.
    magnitudes: Vec<f64>,
}

impl Scaler {
    /// Also gives the mapped class means, one in each column.
    pub fn fit(
        set: &TrainingSet,
        class_sizes: &[f64],
        standardize: bool,
        monitor: Monitor,
    ) -> Result<(Self, Mat<f64>), Error> {
        let (width, classes) = (set.features.width(), set.class_count());
        let first_row = |class: usize| set.source_row(set.members()[class][0]);
        let firsts = Mat::from_fn(width, classes, |column, class| {
            set.features.cell(first_row(class), column)
        });
        let Sums { by_class, squares, magnitudes } = shifted_sums(set, &firsts, monitor)?;
        let total: f64 = class_sizes.iter().sum();
        let offset = |column: usize, class: usize| by_class[(column, class)] / class_sizes[class];
        let from =
            |origin: f64, column, class| (firsts[(column, class)] - origin) + offset(column, class);
        let over_classes = |value: &dyn Fn(usize) -> f64| {
            (0..classes).map(|class| class_sizes[class] * value(class)).sum::<f64>() / total
        };

        let [mut center, mut scale, mut reach] = [(); 3].map(|()| vec![0.0; width]);
        for column in 0..width {
            let first = firsts[(column, 0)];
            let mean = first + over_classes(&|class| from(first, column, class));
            let within =
                squares[column] / total - over_classes(&|class| offset(column, class).powi(2));
            let variance =
                within.max(0.0) + over_classes(&|class| from(mean, column, class).powi(2));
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
        let scaler = Self::new(center, scale, reach)?;
        let (kept, Self { center, reciprocal, .. }) = (scaler.kept().collect::<Vec<_>>(), &scaler);
        let means = Mat::from_fn(kept.len(), classes, |at, class| {
            from(center[kept[at]], kept[at], class) * reciprocal[kept[at]]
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
        let (mut slab, mut spare) = (Mat::zeros(columns.len(), set.row_count()), Vec::new());
        let (center, reciprocal) =
            (&self.center[columns.clone()], &self.reciprocal[columns.clone()]);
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

    pub fn kept(&self) -> impl Iterator<Item = usize> {
        self.runs.iter().cloned().flatten()
    }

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

#[inline(always)]
pub(crate) fn rescale(raw: &[f64], center: &[f64], reciprocal: &[f64], out: &mut [f64]) {
    for ((out, value), (center, reciprocal)) in
        out.iter_mut().zip(raw).zip(center.iter().zip(reciprocal))
    {
        *out = (value - center) * reciprocal;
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
    let zero = || Sums {
        by_class: Mat::zeros(width, classes),
        squares: vec![0.0; width],
        magnitudes: vec![0.0; width],
    };
    let partial =
        in_parts(parts(set.row_count(), worth_a_thread(width).max(2 * classes)), |rows| {
            let (mut sums, mut spare) = (zero(), Vec::new());
            for block in blocks(rows, BLOCK_ROWS) {
                monitor.check()?;
                vectorized(
                    #[inline(always)]
                    || {
                        for row in block {
                            let (class, weight) = (set.classes()[row], set.weight(row));
                            let values =
                                set.raw_row(row, &mut spare).iter().zip(firsts.col_as_slice(class));
                            let spreads = sums.squares.iter_mut().zip(&mut sums.magnitudes);
                            let totals =
                                sums.by_class.col_as_slice_mut(class).iter_mut().zip(spreads);
                            for ((value, first), (sum, (square, magnitude))) in values.zip(totals) {
                                let difference = value - first;
                                *sum += weight * difference;
                                *square += weight * difference * difference;
                                *magnitude = if difference.abs() > *magnitude {
                                    difference.abs()
                                } else {
                                    *magnitude
                                };
                            }
                        }
                    },
                );
            }
            Ok::<_, Error>(sums)
        })?;
    let total = partial.into_iter().reduce(|mut total, part| {
        total.by_class += part.by_class;
        add_scaled(&mut total.squares, 1.0, &part.squares);
        total
            .magnitudes
            .iter_mut()
            .zip(part.magnitudes)
            .for_each(|(total, part)| *total = total.max(part));
        total
    });
    Ok(total.unwrap_or_else(zero))
}

/// Why a column's statistics came out unusable.
pub(crate) fn first_unusable(set: &TrainingSet, column: usize) -> Error {
    let mut rows = (0..set.row_count()).map(|row| set.source_row(row));
    match rows.find(|&row| !set.features.cell(row, column).is_finite()) {
        Some(row) => Error::NotFinite { row, column, value: set.features.cell(row, column) },
        None => Error::ColumnOutOfRange { column },
    }
}
