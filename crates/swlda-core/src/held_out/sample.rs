//! The rows on which models are scored and compared.

use crate::data::prepared::Prepared;
use crate::data::units::unit_of;
use swlda_numeric::vector::dot;

/// A stratified sample of the rows that can be held out, without their copies. In a small table it
/// has all of them.
#[derive(Clone)]
pub(crate) struct Sample {
    pub rows: Vec<usize>,
    /// Each sampled row's class.
    pub classes: Vec<usize>,
    /// How much each sampled row's loss counts.
    pub weights: Vec<f64>,
    /// Each row's own weight, corrected for how heavily its class was sampled.
    sampling_weights: Vec<f64>,
    /// The class frequencies of the whole table.
    pub priors: Vec<f64>,
}

impl Sample {
    /// The sample that the plan prescribes for tuning.
    pub fn new(prepared: &Prepared) -> Self {
        Self::of_size(prepared, prepared.plan.tuning_rows)
    }

    /// About `wanted` rows. A rare class gets at least a quarter of an even share.
    pub fn of_size(prepared: &Prepared, wanted: usize) -> Self {
        let set = &prepared.set;
        let can_hold_out = classes_with_spare_rows(prepared);
        let least = wanted / (4 * set.class_count());
        // A copy says nothing new, and would make every standard error too small.
        let units = prepared.units();
        let is_new = |row: usize| units.is_none_or(|units| units.originals[row] == row);
        let is_eligible = |row: usize| can_hold_out[set.classes()[row]] && is_new(row);
        let rows = set.spread_rows(wanted, least, is_eligible);
        let classes: Vec<usize> = rows.iter().map(|&row| set.classes()[row]).collect();

        let mut taken = vec![0.0; set.class_count()];
        for &class in &classes {
            taken[class] += 1.0;
        }
        let size = |class: usize| set.members()[class].len();
        let eligible = (0..set.class_count()).filter(|&class| can_hold_out[class]);
        let available: usize = eligible.map(size).sum();
        let correction = |class: usize| match least {
            0 => 1.0,
            _ => size(class) as f64 / taken[class] * rows.len() as f64 / available as f64,
        };
        let mean_weights = units.map(|units| {
            let mut means = vec![0.0; set.row_count()];
            for (row, &original) in units.originals.iter().enumerate() {
                means[original] += set.weight(row) / f64::from(units.copy_counts[row]);
            }
            means
        });
        let weight = |&row: &usize| {
            let own = mean_weights.as_ref().map_or(set.weight(row), |means| means[row]);
            own * correction(set.classes()[row])
        };
        let weights: Vec<f64> = rows.iter().map(weight).collect();
        let priors = prepared.class_frequencies();
        Self { rows, classes, sampling_weights: weights.clone(), weights, priors }
    }

    /// Rows of equal weight with these labels.
    #[cfg(test)]
    pub fn of_labels(classes: Vec<usize>, priors: Vec<f64>) -> Self {
        let weights = vec![1.0; classes.len()];
        let rows = (0..classes.len()).collect();
        Self { rows, classes, sampling_weights: weights.clone(), weights, priors }
    }

    /// The same rows, standing for a table whose classes have these `priors`. The weights sum to
    /// the number of equal rows that would say as much, so that margins keep their meaning.
    pub fn under_priors(&self, priors: &[f64]) -> Self {
        let factor = |&class: &usize| priors[class] / self.priors[class];
        let rows = self.classes.iter().map(factor).zip(&self.weights);
        let mut weights: Vec<f64> = rows.map(|(factor, weight)| factor * weight).collect();
        let unit = weights.iter().sum::<f64>() / dot(&weights, &weights);
        weights.iter_mut().for_each(|weight| *weight *= unit);
        Self { sampling_weights: weights.clone(), weights, priors: priors.to_vec(), ..self.clone() }
    }

    /// Makes each row count by the probability that it is no outlier, in place of any earlier one.
    pub fn discount_outliers(&mut self, inlier_probability: impl Fn(usize) -> f64) {
        for (at, &row) in self.rows.iter().enumerate() {
            self.weights[at] = self.sampling_weights[at] * inlier_probability(row);
        }
    }
}

/// For each class, whether it has rows left when one of its units is held out.
pub fn classes_with_spare_rows(prepared: &Prepared) -> Vec<bool> {
    let units = prepared.units();
    let has_two_units =
        |rows: &Vec<usize>| rows.iter().any(|&row| unit_of(units, row) != unit_of(units, rows[0]));
    prepared.set.members().iter().map(has_two_units).collect()
}
