//! The amount by which error in an estimated class mean lengthens squared distances to it.
//!
//! That is the class's spread times the variance of its mean. It is largest for small classes, and
//! would count against them if it were left in.

use crate::data::units::copy_count;
use crate::held_out::distances::HeldOut;
use serde::{Deserialize, Serialize};
use swlda_numeric::vector::{dot, sum};

/// A class's spread is shrunk towards that of all rows, as if by this many more rows.
const PRIOR_ROWS: f64 = 1.0;
/// This stands in for the spread of a class that has none.
const LEAST_SPREAD: f64 = 1e-6;
/// Biases whose standard deviation is under this change no score to speak of.
const NEGLIGIBLE_DEVIATION: f64 = 0.15;

/// What is taken off the squared distances to each class.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct MeanBias {
    /// For each class, a typical row's squared distance from the true mean.
    spreads: Vec<f64>,
    /// The variance of each class's mean, as a share of a row's.
    variances: Vec<f64>,
    /// Whether the classes' biases differ enough to matter.
    matters: bool,
    /// What the model takes off.
    pub by_class: Vec<f64>,
}

/// How much of some rows' pull on their class's mean the scatter leaves, and how much it absorbs.
#[derive(Clone, Copy, Default)]
struct Pull {
    left: f64,
    lost: f64,
    rows: f64,
}

impl MeanBias {
    /// Takes nothing off yet. `own` gives some held-out rows, with their squared distances from
    /// their classes' true means.
    ///
    /// A row of whitened squared length h stretches the scatter its own way, which leaves the share
    /// 1/(1 + h) of its pull on the mean. The spread is the length that leaves the class's mean
    /// share, so a far row cannot spoil it.
    pub fn new(held_out: &HeldOut, own: impl Iterator<Item = (usize, f64)>) -> Self {
        let HeldOut { prepared, within, scale, totals, .. } = held_out;
        let units = prepared.units();
        let mut pulls = vec![Pull::default(); totals.len()];
        for (row, distance) in own.filter(|&(row, _)| within.row_weights[row] > 0.0) {
            let (pull, weight) = (&mut pulls[prepared.set.classes()[row]], within.row_weights[row]);
            let length = weight * copy_count(units, row) * distance.max(0.0) / scale;
            pull.left += weight / (1.0 + length);
            pull.lost += weight * length / (1.0 + length);
            pull.rows += 1.0;
        }
        let variances = held_out.mean_variances();
        // Spreads can differ by many powers of ten, so their logarithms are pooled.
        let log_total = |class: usize| {
            let Pull { left, lost, rows } = pulls[class];
            let spread = scale * lost / left / (variances[class] * totals[class]);
            rows * spread.max(LEAST_SPREAD).ln()
        };
        let classes = 0..totals.len();
        let rows: f64 = pulls.iter().map(|pull| pull.rows).sum();
        let pooled = classes.clone().map(log_total).sum::<f64>() / rows.max(1.0);
        let spread = |class: usize| {
            ((log_total(class) + PRIOR_ROWS * pooled) / (pulls[class].rows + PRIOR_ROWS)).exp()
        };
        let spreads: Vec<f64> = classes.map(spread).collect();
        let biases: Vec<f64> = spreads.iter().zip(&variances).map(|(a, b)| a * b).collect();
        let count = biases.len() as f64;
        let variance = dot(&biases, &biases) / count - (sum(&biases) / count).powi(2);
        let matters = variance > NEGLIGIBLE_DEVIATION.powi(2);
        Self { spreads, matters, by_class: vec![0.0; totals.len()], variances }
    }

    /// The same with half of the bias taken off, and with all of it, if that would matter.
    pub fn corrections(&self) -> Vec<Self> {
        let whole = || (0..self.spreads.len()).map(|class| self.whole(class));
        if !self.matters {
            return Vec::new();
        }
        let with_share = |share: f64| Self {
            by_class: whole().map(|bias| share * bias).collect(),
            ..self.clone()
        };
        vec![with_share(0.5), with_share(1.0)]
    }

    #[inline(always)]
    fn whole(&self, class: usize) -> f64 {
        self.spreads[class] * self.variances[class]
    }

    /// Takes from a row's `scores` any lead over its `own` class that is due to the bias left in.
    /// The model may predict better with that bias, but it is no evidence against a label.
    #[inline(always)]
    pub fn forgive(&self, scores: &mut [f64], own: usize) {
        if !self.matters {
            return;
        }
        let own_left = self.whole(own) - self.by_class[own];
        let classes = self.spreads.iter().zip(&self.variances).zip(&self.by_class);
        for (score, ((spread, variance), taken)) in scores.iter_mut().zip(classes) {
            *score -= 0.5 * (own_left - (spread * variance - taken)).max(0.0);
        }
    }

    /// What is taken off a held-out row's distance to its `own` class, whose mean then has this
    /// `variance`. A new row does not suffer the increase, so all of that comes off.
    #[inline(always)]
    pub fn of_own(&self, own: usize, variance: f64) -> f64 {
        self.by_class[own] + self.spreads[own] * (variance - self.variances[own])
    }

    /// Replaces a held-out row's squared distances with log-likelihoods. Without the row, the mean
    /// of its `own` class has the variance `own_variance`.
    #[inline(always)]
    pub fn to_scores(&self, distances: &mut [f64], own: usize, own_variance: f64) {
        let to_own = distances[own] - self.of_own(own, own_variance);
        for (distance, bias) in distances.iter_mut().zip(&self.by_class) {
            *distance = -0.5 * (*distance - bias);
        }
        distances[own] = -0.5 * to_own;
    }
}
