//! Whether held-out scores tell the classes apart better than chance would.

use std::collections::HashMap;
use swlda_numeric::vector::dot;

/// Held-out scores of pure noise reach this about once in a hundred tables, since rows share their
/// errors and the best of several models is kept.
const CLEAR_SIGNAL: f64 = 3.25;

/// Tallies how far each row's held-out probabilities lean towards its own label.
pub(crate) struct SignalTest<'a> {
    priors: &'a [f64],
    /// Each row's unit, weight and lean.
    leans: Vec<(usize, f64, f64)>,
    /// The variance of the total if the labels were drawn at random.
    chance_variance: f64,
}

impl<'a> SignalTest<'a> {
    /// With these class frequencies.
    pub fn new(priors: &'a [f64]) -> Self {
        Self { priors, leans: Vec::new(), chance_variance: 0.0 }
    }

    /// Adds a row. Rows of one `unit` may err together.
    pub fn add(&mut self, unit: usize, class: usize, weight: f64, probabilities: &[f64]) {
        let (mut mean, mut square) = (0.0, 0.0);
        for (probability, prior) in probabilities.iter().zip(self.priors) {
            mean += prior * (probability - prior);
            square += prior * (probability - prior).powi(2);
        }
        self.chance_variance += weight * weight * (square - mean * mean);
        self.leans.push((unit, weight, probabilities[class] - self.priors[class] - mean));
    }

    /// Whether the total lean is clearly above zero.
    pub fn is_clear(&self) -> bool {
        let total: f64 = self.leans.iter().map(|(_, weight, lean)| weight * lean).sum();
        let mean = total / self.leans.iter().map(|row| row.1).sum::<f64>();
        let (mut by_row, mut by_unit, mut places) = (0.0, Vec::new(), HashMap::new());
        for &(unit, weight, lean) in &self.leans {
            let place = *places.entry(unit).or_insert_with(|| {
                by_unit.push(0.0);
                by_unit.len() - 1
            });
            by_unit[place] += weight * (lean - mean);
            by_row += (weight * (lean - mean)).powi(2);
        }
        let dependence = (dot(&by_unit, &by_unit) / by_row).max(1.0);
        // The rows' own variance is the smaller in a tiny table, and the other with a rare class.
        total > 1e-9
            && total * total > CLEAR_SIGNAL.powi(2) * dependence * by_row.min(self.chance_variance)
    }
}
