//! How ordinary a row is for the class that it is given.
//!
//! Each of two distances is compared with those of held-out training rows: the one within the
//! projection, and a plain one that sees what the projection drops. The stranger of the two counts.

use serde::{Deserialize, Serialize};
use swlda_numeric::summaries::quantile;

const MOST_QUANTILES: usize = 256;
/// A class's typical distance leans towards that of all rows, as if by this many rows.
const CLASS_LEAN: f64 = 10.0;

/// A row's predicted class and its squared distances to it.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Placement {
    pub class: usize,
    pub projected: f64,
    pub plain: f64,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Typicality {
    /// `None` where the projection's held-out distances are unknown.
    pub projected: Option<Gauge>,
    plain: Gauge,
    /// Evenly spaced ranks of the held-out rows' strangeness, rising.
    quantiles: Vec<f64>,
    /// The plain gauge's alone, for a model that has lost components.
    plain_quantiles: Vec<f64>,
}

/// Puts one kind of distance on a common scale.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Gauge {
    /// Each class's typical distance.
    units: Vec<f64>,
    /// How far above 1 a distance in those units often lies.
    spread: f64,
}

impl Gauge {
    fn new(rows: &[Placement], classes: usize, distance: fn(&Placement) -> f64) -> Self {
        let distances: Vec<f64> = rows.iter().map(|row| distance(row).max(0.0).sqrt()).collect();
        // A cap keeps a few wild rows from setting the unit.
        let cap = quantile(distances.clone(), 0.9);
        let overall = (distances.iter().map(|value| value.min(cap)).sum::<f64>()
            / rows.len() as f64)
            .max(1e-9);
        let mut totals = vec![(CLASS_LEAN * overall, CLASS_LEAN); classes];
        for (row, value) in rows.iter().zip(&distances) {
            totals[row.class].0 += value.min(cap);
            totals[row.class].1 += 1.0;
        }
        let units: Vec<f64> = totals.iter().map(|(sum, count)| sum / count).collect();
        let excesses =
            rows.iter().zip(&distances).map(|(row, value)| value / units[row.class] - 1.0);
        Self { spread: quantile(excesses.collect(), 0.9).max(1e-3), units }
    }

    fn read(&self, class: usize, squared_distance: f64) -> f64 {
        (squared_distance.max(0.0).sqrt() / self.units[class] - 1.0) / self.spread
    }
}

impl Typicality {
    /// From held-out rows. `None` if there are none.
    pub fn new(rows: &[Placement], classes: usize, has_projected: bool) -> Option<Self> {
        rows.first()?;
        let plain = Gauge::new(rows, classes, |row| row.plain);
        let plain_quantiles =
            ranks(rows.iter().map(|row| plain.read(row.class, row.plain)).collect());
        let projected = has_projected.then(|| Gauge::new(rows, classes, |row| row.projected));
        let mut typicality = Self { projected, plain, quantiles: Vec::new(), plain_quantiles };
        typicality.quantiles = ranks(rows.iter().map(|&row| typicality.strangeness(row)).collect());
        typicality.fits(classes).then_some(typicality)
    }

    pub fn without_projection(self) -> Self {
        Self { projected: None, quantiles: self.plain_quantiles.clone(), ..self }
    }

    /// The same gauges, calibrated on this strangeness of other held-out rows.
    pub fn recalibrated(self, strangeness: Vec<f64>) -> Self {
        Self { quantiles: ranks(strangeness), ..self }
    }

    pub fn fits(&self, classes: usize) -> bool {
        let is_positive = |value: &f64| *value > 0.0 && value.is_finite();
        let gauges = self.projected.iter().chain([&self.plain]).all(|gauge| {
            gauge.units.len() == classes
                && gauge.units.iter().chain([&gauge.spread]).all(is_positive)
        });
        gauges
            && [&self.quantiles, &self.plain_quantiles].iter().all(|ranks| {
                !ranks.is_empty() && ranks.is_sorted() && ranks.iter().all(|rank| rank.is_finite())
            })
    }

    pub fn strangeness(&self, Placement { class, projected, plain }: Placement) -> f64 {
        let plain = self.plain.read(class, plain);
        self.projected
            .as_ref()
            .map_or(plain, |gauge| gauge.read(class, projected).max(plain))
            .min(1e100)
    }

    /// The share of held-out rows that are at least as strange. Beyond the strangest it keeps
    /// falling, so that such rows can still be ranked.
    pub fn probability(&self, row: Placement) -> f64 {
        let (value, ranks) = (self.strangeness(row), &self.quantiles);
        let (below, places) =
            (ranks.partition_point(|&rank| rank < value), ranks.len() as f64 + 1.0);
        match below {
            0 => 1.0,
            all if all == ranks.len() => (1.0 + value - ranks[all - 1]).powi(-4) / places,
            _ => {
                1.0 - (below as f64
                    + (value - ranks[below - 1]) / (ranks[below] - ranks[below - 1]))
                    / places
            }
        }
    }
}

fn ranks(mut values: Vec<f64>) -> Vec<f64> {
    values.sort_unstable_by(f64::total_cmp);
    let kept = values.len().min(MOST_QUANTILES);
    (1..=kept).map(|rank| values[rank * (values.len() + 1) / (kept + 1) - 1]).collect()
}
