//! The transform of each skewed feature, which is learned without the labels.

use crate::data::training::TrainingSet;
use crate::error::Error;
use faer::Mat;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use swlda_numeric::memory::{can_hold, gibibytes};
use swlda_numeric::rows::Rows;

/// A feature with less skewness is left as it is.
const LEAST_SKEWNESS: f64 = 0.5;
/// The scale is at least the distance from the origin to this quantile of the other values. A
/// smaller one would only part the origin from the rest.
const LEAST_SCALE_QUANTILE: f64 = 0.02;
const BISECTIONS: usize = 8;
/// A value is far out at this many spans from the median, which is four normal deviations. The span
/// runs from the 10% to the 90% point.
const FAR_SPANS: f64 = 1.6;

/// Replaces the value x of each skewed feature with asinh((x − origin) / scale). That is like a
/// logarithm far from the origin, is linear near it, and takes any number.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Unskewing {
    /// One for each feature. It is `None` for a feature that is left as it is.
    curves: Vec<Option<Curve>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
struct Curve {
    /// The end of the training values that lies opposite their long tail.
    origin: f64,
    scale: f64,
}

impl Unskewing {
    /// Learns from a sample of the rows. It is `None` if no feature is skewed. Joint features keep
    /// their proportions, and so are left alone.
    pub fn learn(set: &TrainingSet) -> Option<Self> {
        let rows = set.spread_rows(sample_size(set), 0, |_| true);
        let curve_of = |feature: usize| {
            let value = |&row: &usize| set.features.cell(set.source_row(row), feature);
            Curve::learn(rows.iter().map(value).collect())
        };
        let width = set.features.width();
        let own = (0..width - set.joint_features).into_par_iter().with_min_len(16);
        let mut curves: Vec<Option<Curve>> = own.map(curve_of).collect();
        curves.resize(width, None);
        curves.iter().any(Option::is_some).then_some(Self { curves })
    }

    /// The number of features in a row.
    pub fn width(&self) -> usize {
        self.curves.len()
    }

    /// The features that it changes, in order.
    pub fn features(&self) -> Vec<usize> {
        (0..self.width()).filter(|&feature| self.curves[feature].is_some()).collect()
    }

    /// What a value of a feature becomes.
    pub fn value(&self, feature: usize, value: f64) -> f64 {
        self.curves[feature].map_or(value, |curve| curve.at(value))
    }

    /// The value of a feature that becomes `unskewed`.
    pub fn original(&self, feature: usize, unskewed: f64) -> f64 {
        self.curves[feature].map_or(unskewed, |curve| curve.origin + curve.scale * unskewed.sinh())
    }

    /// The transforms of some of the features, or `None` if none of those has one.
    #[doc(hidden)]
    pub fn of_features(&self, features: &[usize]) -> Option<Self> {
        let curves: Vec<_> = features.iter().map(|&feature| self.curves[feature]).collect();
        curves.iter().any(Option::is_some).then_some(Self { curves })
    }

    /// The `chosen` rows transformed, one in each column. `rows` must have the right width.
    #[doc(hidden)]
    pub fn apply(&self, rows: Rows, chosen: &[usize]) -> Mat<f64> {
        let mut copy = Mat::zeros(self.width(), chosen.len());
        let columns = copy.par_col_iter_mut().zip(chosen).with_min_len(256);
        columns.for_each_init(Vec::new, |spare, (out, &row)| {
            for (feature, (out, &value)) in out.iter_mut().zip(rows.row(row, spare)).enumerate() {
                *out = self.value(feature, value);
            }
        });
        copy
    }

    /// Which of the `unskewed` rows, one in each column, still have a value far out in a tail. A
    /// logarithm would let such a slip pass among the other features.
    #[doc(hidden)]
    pub fn far_rows(&self, unskewed: &Mat<f64>) -> Vec<usize> {
        let mut far = Vec::new();
        for feature in self.features() {
            let values = unskewed.row(feature);
            let mut all: Vec<f64> = values.iter().copied().collect();
            let at_tenths = |tenths: usize| {
                *all.select_nth_unstable_by(values.ncols() * tenths / 10, f64::total_cmp).1
            };
            let [low, middle, high] = [1, 5, 9].map(at_tenths);
            // A feature that mostly has one value has no span to go by.
            if low < middle && middle < high {
                far.extend(
                    (0..values.ncols())
                        .filter(|&row| (values[row] - middle).abs() > FAR_SPANS * (high - low)),
                );
            }
        }
        far
    }

    /// Fails unless there is memory for a transformed copy of these rows.
    #[doc(hidden)]
    pub fn check_memory(rows: Rows) -> Result<(), Error> {
        let bytes = 8.0 * rows.count() as f64 * rows.width() as f64;
        if can_hold(bytes, u64::MAX) {
            return Ok(());
        }
        Err(Error::Invalid(format!(
            "the unskewed features need {}, which is more than is available",
            gibibytes(bytes)
        )))
    }

    /// Fails unless it takes `width` features, and each curve rises.
    #[doc(hidden)]
    pub fn check(&self, width: usize) -> Result<(), Error> {
        Error::check_length("transforms of features", self.width(), width)?;
        if self.curves.iter().flatten().all(|curve| curve.scale > 0.0) {
            return Ok(());
        }
        Err(Error::Invalid("a transform's scale is not positive".into()))
    }
}

/// How many rows the transforms are learned from, and judged on.
pub(crate) fn sample_size(set: &TrainingSet) -> usize {
    ((1 << 20) / set.features.width().max(1)).clamp(200, 2000)
}

impl Curve {
    /// The curve that leaves the `values` least skewed, if they need one.
    fn learn(mut values: Vec<f64>) -> Option<Self> {
        values.retain(|value| value.is_finite());
        let skew = skewness(&values);
        if !skew.is_finite() || skew.abs() < LEAST_SKEWNESS {
            return None;
        }
        // Sorting also keeps the order of the rows from having a say through rounding.
        values.sort_unstable_by(|a, b| (skew * a).total_cmp(&(skew * b)));
        let origin = values[0];
        let others = &values[values.partition_point(|&value| value == origin)..];
        let distance_at =
            |share: f64| (others[(share * (others.len() - 1) as f64) as usize] - origin).abs();
        if distance_at(0.0) == distance_at(1.0) {
            return None;
        }
        let (mut low, mut high) = (distance_at(LEAST_SCALE_QUANTILE).ln(), distance_at(1.0).ln());
        for _ in 0..BISECTIONS {
            let middle = (low + high) / 2.0;
            let curve = Self { origin, scale: middle.exp() };
            let bent: Vec<f64> = values.iter().map(|&value| curve.at(value)).collect();
            if skewness(&bent) * skew > 0.0 { high = middle } else { low = middle }
        }
        Some(Self { origin, scale: ((low + high) / 2.0).exp() })
    }

    fn at(self, value: f64) -> f64 {
        let ratio = (value - self.origin) / self.scale;
        // The ratio of a finite value may overflow. Any other is left for the model to refuse.
        if value.is_finite() { ratio.clamp(-1e300, 1e300).asinh() } else { value }
    }
}

/// It is NaN if the values are all equal.
fn skewness(values: &[f64]) -> f64 {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    let moment =
        |power: i32| values.iter().map(|value| (value - mean).powi(power)).sum::<f64>() / count;
    if values.iter().all(|&value| value == values[0]) {
        f64::NAN
    } else {
        moment(3) / moment(2).powf(1.5)
    }
}
