//! The one form in which held-out predictions pass from the models to whatever judges them.

use crate::error::Error;
use rayon::prelude::*;
use swlda_numeric::vector::{add_scaled, maximum_of};

/// Class scores that a model gave to rows which it had not seen.
///
/// Each is a log-likelihood, without the class's prior. They need only be right up to a constant
/// in each row, and up to one common factor near 1, which calibration finds.
#[derive(Debug, Clone, Default)]
pub struct HeldOutScores {
    class_count: usize,
    /// The scores of one row after another.
    values: Vec<f64>,
}

/// Gives the scores of any rows, so that those of all need never be held.
pub type ScoresOf<'a> = &'a (dyn Fn(&[usize]) -> Result<HeldOutScores, Error> + Sync);

impl HeldOutScores {
    /// Scores that favour no class.
    pub fn zeros(row_count: usize, class_count: usize) -> Self {
        Self { class_count, values: vec![0.0; row_count * class_count] }
    }

    /// One row's score for each class.
    #[inline(always)]
    pub fn row(&self, row: usize) -> &[f64] {
        &self.values[row * self.class_count..][..self.class_count]
    }

    /// One row's scores, to be written.
    #[inline(always)]
    pub fn row_mut(&mut self, row: usize) -> &mut [f64] {
        &mut self.values[row * self.class_count..][..self.class_count]
    }

    /// Each row's scores, to be written in turn.
    pub fn rows_mut(&mut self) -> impl Iterator<Item = &mut [f64]> {
        self.values.chunks_exact_mut(self.class_count)
    }

    /// Each row's scores, to be written side by side.
    pub fn par_rows_mut(&mut self) -> impl IndexedParallelIterator<Item = &mut [f64]> {
        self.values.par_chunks_exact_mut(self.class_count)
    }

    /// Subtracts each row's largest score from it, so that none overflows as an exponent.
    #[inline(always)]
    pub(crate) fn make_relative(&mut self) {
        for scores in self.rows_mut() {
            let largest = maximum_of(scores, |score| score);
            scores.iter_mut().for_each(|score| *score -= largest);
        }
    }

    /// Adds `weight` times the `other` scores of the same rows.
    pub fn add_scaled(&mut self, weight: f64, other: &Self) {
        add_scaled(&mut self.values, weight, &other.values);
    }

    /// A copy of the scores of these rows.
    pub(crate) fn select(&self, rows: &[usize]) -> Self {
        let values = rows.iter().flat_map(|&row| self.row(row)).copied().collect();
        Self { class_count: self.class_count, values }
    }

    /// The scores of one row after another.
    pub(crate) fn values(&self) -> &[f64] {
        &self.values
    }
}

/// What models like the one being fitted made of its rows, in folds that had not seen them.
///
/// Leaving one row out is not enough where the labels also chose the features, since the row had
/// a say in that choice. These results then replace the fit's own.
#[derive(Debug, Clone)]
pub struct CrossValidation {
    /// The scores of each row of the training set.
    pub scores: HeldOutScores,
    /// The strangeness of the rows, in any order. If there is none, the model has no typicality.
    pub strangeness: Vec<f64>,
}
