//! Some of a table's rows.

use crate::data::training::TrainingSet;
use crate::error::Error;
use swlda_numeric::rows::Rows;

/// The rows of one batch that have any weight, with their classes numbered as in the whole table.
pub struct Part<'a> {
    pub(crate) set: TrainingSet<'a>,
    /// Each row's own weight, on the scale of the whole table.
    pub(crate) weights: Vec<f64>,
}

impl<'a> Part<'a> {
    /// Takes these `rows` of the `features`. Each has one of the `classes`, which is below
    /// `class_count`, and one of the `weights`, which is positive.
    ///
    /// # Errors
    /// If a value is not finite.
    pub fn new(
        features: Rows<'a>,
        rows: Vec<usize>,
        classes: Vec<usize>,
        weights: Vec<f64>,
        class_count: usize,
    ) -> Result<Self, Error> {
        let mut spare = Vec::new();
        for &row in &rows {
            Error::check_finite(row, features.row(row, &mut spare))?;
        }
        Ok(Self { set: TrainingSet::part(features, Some(rows), classes, class_count), weights })
    }

    /// Each row's own weight times its factor.
    pub fn weights_times(&self, factors: &[f64]) -> Vec<f64> {
        let pairs = self.weights.iter().zip(factors);
        pairs.map(|(weight, factor)| (weight * factor).max(f64::MIN_POSITIVE)).collect()
    }
}
