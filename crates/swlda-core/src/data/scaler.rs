//! The first pass over the data: class means and each feature's spread.

use crate::data::training::TrainingSet;
use crate::error::Error;
use faer::Mat;
use std::ops::Range;
use swlda_numeric::monitor::Monitor;
use swlda_numeric::passes::{BLOCK_ROWS, blocks, in_parts, parts, worth_a_thread};
use swlda_numeric::vector::{add_scaled, vectorized};

/// Variances outside this range would overflow or underflow in the scatters.
const USABLE_VARIANCE: Range<f64> = 1e-280..1e280;

/// Maps raw rows to centred, usually scaled, rows without the constant features.
#[derive(Debug, Clone)]
pub(crate) struct Scaler {
    pub center: Vec<f64>,
    /// What each feature is divided by; 0 for a dropped one.
    pub scale: Vec<f64>,
    reciprocal: Vec<f64>,
    /// The kept features, as unbroken runs.
    runs: Vec<Range<usize>>,
}

/// Sums of each row's difference from its class's first row. The shift keeps a large offset from
/// cancelling digits, and makes a constant feature's sums exactly zero.
struct Sums {
    by_class: Mat<f64>,
    squares: Vec<f64>,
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
        let (width, classes) = (set.features.ncols(), set.class_count());
        let first_row = |class: usize| set.source_row(set.members()[class][0]);
        let firsts =
            Mat::from_fn(width, classes, |column, class| set.features[(first_row(class), column)]);
        let Sums { by_class, squares, magnitudes } = shifted_sums(set, &firsts, monitor)?;
        let total: f64 = class_sizes.iter().sum();
        let offset = |column: usize, class: usize| by_class[(column, class)] / class_sizes[class];
        let from =
            |origin: f64, column, class| (firsts[(column, class)] - origin) + offset(column, class);
        let over_classes = |value: &dyn Fn(usize) -> f64| {
            (0..classes).map(|class| class_sizes[class] * value(class)).sum::<f64>() / total
        };

        let (mut center, mut scale) = (vec![0.0; width], vec![0.0; width]);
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
            // A spread of a few rounding errors is no signal, and scaling would make it one.
            if variance.sqrt() > 2.0 * f64::EPSILON * mean.abs() {
                scale[column] = if standardize { variance.sqrt() } else { 1.0 };
            }
        }

        let kept: Vec<usize> = (0..width).filter(|&column| scale[column] > 0.0).collect();
        if kept.is_empty() {
            return Err(Error::NoVaryingFeature);
        }
        let runs =
            kept.chunk_by(|a, b| a + 1 == *b).map(|run| run[0]..run[0] + run.len()).collect();
        let reciprocal: Vec<f64> = scale.iter().map(|scale| scale.recip()).collect();
        let means = Mat::from_fn(kept.len(), classes, |at, class| {
            from(center[kept[at]], kept[at], class) * reciprocal[kept[at]]
        });
        Ok((Self { center, scale, reciprocal, runs }, means))
    }

    pub fn kept(&self) -> impl Iterator<Item = usize> {
        self.runs.iter().cloned().flatten()
    }

    #[inline(always)]
    pub fn apply(&self, raw: &[f64], out: &mut [f64]) {
        let mut written = 0;
        for run in &self.runs {
            let maps = self.center[run.clone()].iter().zip(&self.reciprocal[run.clone()]);
            let values = out[written..].iter_mut().zip(&raw[run.clone()]);
            for ((out, value), (center, reciprocal)) in values.zip(maps) {
                *out = (value - center) * reciprocal;
            }
            written += run.len();
        }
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
                                *magnitude += difference.abs();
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
        add_scaled(&mut total.magnitudes, 1.0, &part.magnitudes);
        total
    });
    Ok(total.unwrap_or_else(zero))
}

/// Why a column's statistics came out unusable.
fn first_unusable(set: &TrainingSet, column: usize) -> Error {
    let mut rows = (0..set.row_count()).map(|row| set.source_row(row));
    match rows.find(|&row| !set.features[(row, column)].is_finite()) {
        Some(row) => Error::NotFinite { row, column, value: set.features[(row, column)] },
        None => Error::ColumnOutOfRange { column },
    }
}
