//! How ordinary a row is for the class that it is given.
//!
//! Two distances from the class are measured: one within the projection, and a plain Euclidean one
//! that sees what the projection drops. Both are standardised, and the larger is the row's
//! strangeness. Its typicality is the share of held-out training rows that are at least as strange.

use serde::{Deserialize, Serialize};
use swlda_numeric::summaries::quantile;

/// A model keeps at most this many quantiles of the held-out rows' strangeness.
const MOST_QUANTILES: usize = 256;
/// A class's typical distance is shrunk towards that of all rows, as if by this many more rows.
const PRIOR_ROWS: f64 = 10.0;
/// A cap keeps every strangeness finite.
const MOST_STRANGENESS: f64 = 1e100;

/// A row's predicted class and its squared distances to it.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Distances {
    pub class: usize,
    pub projected: f64,
    pub plain: f64,
}

/// How strange the held-out training rows were. The names of its fields are part of the format.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Typicality {
    /// It is `None` if the held-out distances within the projection are unknown.
    pub projected: Option<DistanceScale>,
    plain: DistanceScale,
    /// Evenly spaced quantiles of the held-out rows' strangeness, rising.
    quantiles: Vec<f64>,
    /// The quantiles of the plain distance alone, which serve once components are dropped.
    plain_quantiles: Vec<f64>,
}

/// Standardises one kind of distance, so that classes and kinds can be compared.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct DistanceScale {
    /// Each class's typical distance.
    units: Vec<f64>,
    /// How far above 1 the 90% point of the distances lies, in those units.
    spread: f64,
}

impl DistanceScale {
    /// Also gives each row's standardised distance. A new row has no say in its class's unit, so
    /// these are taken in the unit that the class would have without the row.
    fn new(
        rows: &[Distances],
        classes: usize,
        distance: fn(&Distances) -> f64,
    ) -> (Self, Vec<f64>) {
        let distances: Vec<f64> = rows.iter().map(|row| distance(row).max(0.0).sqrt()).collect();
        // A cap keeps a few wild rows from setting the unit.
        let cap = quantile(distances.clone(), 0.9);
        let total: f64 = distances.iter().map(|value| value.min(cap)).sum();
        let overall = (total / rows.len() as f64).max(1e-9);
        let mut sums = vec![PRIOR_ROWS * overall; classes];
        let mut counts = vec![PRIOR_ROWS; classes];
        for (row, value) in rows.iter().zip(&distances) {
            sums[row.class] += value.min(cap);
            counts[row.class] += 1.0;
        }
        let units: Vec<f64> = sums.iter().zip(&counts).map(|(sum, count)| sum / count).collect();
        let excess = |(row, value): (&Distances, &f64)| {
            value * (counts[row.class] - 1.0) / (sums[row.class] - value.min(cap)) - 1.0
        };
        let excesses: Vec<f64> = rows.iter().zip(&distances).map(excess).collect();
        let spread = quantile(excesses.clone(), 0.9).max(1e-3);
        (Self { spread, units }, excesses.into_iter().map(|excess| excess / spread).collect())
    }

    fn standardize(&self, class: usize, squared_distance: f64) -> f64 {
        (squared_distance.max(0.0).sqrt() / self.units[class] - 1.0) / self.spread
    }
}

impl Typicality {
    /// Calibrates on the distances of held-out `rows`. If the `strangeness` of other rows is given,
    /// new rows are ranked among those instead. Returns `None` if there are no rows to rank among.
    pub fn new(
        rows: &[Distances],
        classes: usize,
        has_projected: bool,
        strangeness: Option<&[f64]>,
    ) -> Option<Self> {
        rows.first()?;
        let (plain, by_plain) = DistanceScale::new(rows, classes, |row| row.plain);
        let (projected, by_projected) =
            has_projected.then(|| DistanceScale::new(rows, classes, |row| row.projected)).unzip();
        let pairs = by_plain.iter().zip(by_projected.as_ref().unwrap_or(&by_plain));
        let by_both: Vec<f64> = pairs.map(|(a, b)| a.max(*b).min(MOST_STRANGENESS)).collect();
        let found = Self {
            projected,
            plain,
            quantiles: even_quantiles(strangeness.unwrap_or(&by_both).to_vec()),
            plain_quantiles: even_quantiles(strangeness.unwrap_or(&by_plain).to_vec()),
        };
        found.fits(classes).then_some(found)
    }

    /// The calibration for a model that has dropped some components.
    pub fn without_projection(self) -> Self {
        Self { projected: None, quantiles: self.plain_quantiles.clone(), ..self }
    }

    /// Whether this is a usable calibration for so many classes.
    pub fn fits(&self, classes: usize) -> bool {
        let is_positive = |value: &f64| *value > 0.0 && value.is_finite();
        let scale_fits = |scale: &DistanceScale| {
            scale.units.len() == classes
                && scale.units.iter().all(is_positive)
                && is_positive(&scale.spread)
        };
        let rises = |values: &[f64]| {
            !values.is_empty() && values.is_sorted() && values.iter().all(|value| value.is_finite())
        };
        self.projected.iter().all(scale_fits)
            && scale_fits(&self.plain)
            && rises(&self.quantiles)
            && rises(&self.plain_quantiles)
    }

    /// The larger of a row's two standardised distances.
    pub fn strangeness(&self, Distances { class, projected, plain }: Distances) -> f64 {
        let plain = self.plain.standardize(class, plain);
        self.projected
            .as_ref()
            .map_or(plain, |scale| scale.standardize(class, projected).max(plain))
            .min(MOST_STRANGENESS)
    }

    /// The share of held-out rows that are at least as strange. Beyond the strangest it keeps
    /// falling, so that such rows can still be ranked.
    pub fn probability(&self, row: Distances) -> f64 {
        let value = self.strangeness(row);
        let below = self.quantiles.partition_point(|&quantile| quantile < value);
        if below == 0 {
            return 1.0;
        }
        let intervals = self.quantiles.len() as f64 + 1.0;
        let lower = self.quantiles[below - 1];
        match self.quantiles.get(below) {
            Some(upper) => 1.0 - (below as f64 + (value - lower) / (upper - lower)) / intervals,
            None => (1.0 + value - lower).powi(-4) / intervals,
        }
    }
}

fn even_quantiles(mut values: Vec<f64>) -> Vec<f64> {
    values.sort_unstable_by(f64::total_cmp);
    let kept = values.len().min(MOST_QUANTILES);
    (1..=kept).map(|rank| values[rank * (values.len() + 1) / (kept + 1) - 1]).collect()
}
