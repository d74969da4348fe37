use crate::error::Error;
use faer::MatRef;
use std::sync::Arc;
use swlda_numeric::vector::{largest, row_slice};

/// Labelled rows to learn from, borrowed from a matrix in any memory layout.
#[derive(Debug, Clone)]
pub struct TrainingSet<'a> {
    pub(crate) features: MatRef<'a, f64>,
    layout: Arc<Layout>,
    /// Positive, with mean 1.
    weights: Option<Arc<Vec<f64>>>,
}

#[derive(Debug)]
struct Layout {
    rows: Option<Vec<usize>>,
    classes: Vec<usize>,
    members: Vec<Vec<usize>>,
}

impl<'a> TrainingSet<'a> {
    /// Takes the given `rows` of `features`, or all of them. `classes` has an entry for each row
    /// taken, and uses every number from 0 to its largest.
    ///
    /// # Errors
    /// If there is no row, only one class, or the rows and classes do not fit together.
    pub fn new(
        features: MatRef<'a, f64>,
        rows: Option<Vec<usize>>,
        classes: Vec<usize>,
    ) -> Result<Self, Error> {
        Error::check_length(
            "labels",
            classes.len(),
            rows.as_ref().map_or(features.nrows(), Vec::len),
        )?;
        if rows.iter().flatten().any(|&row| row >= features.nrows()) {
            return Err(Error::Invalid("a chosen row lies outside the matrix".into()));
        }
        let last = *classes.iter().max().ok_or(Error::NoRows)?;
        let gap = || Error::Invalid("class numbers must run from 0 without a gap".into());
        if last >= classes.len() {
            return Err(gap());
        }
        let mut members = vec![Vec::new(); last + 1];
        classes.iter().enumerate().for_each(|(row, &class)| members[class].push(row));
        if members.iter().any(Vec::is_empty) {
            return Err(gap());
        }
        if members.len() == 1 {
            return Err(Error::OneClass);
        }
        Ok(Self { features, layout: Arc::new(Layout { rows, classes, members }), weights: None })
    }

    /// The same rows with these weights, of which only the ratios matter.
    ///
    /// # Errors
    /// Unless there is one finite, positive weight for each row.
    pub fn weighted(&self, mut weights: Vec<f64>) -> Result<Self, Error> {
        Error::check_length("weights", weights.len(), self.row_count())?;
        if let Some(row) = weights.iter().position(|weight| !(weight.is_finite() && *weight > 0.0))
        {
            return Err(Error::BadWeight { row: self.source_row(row), value: weights[row] });
        }
        let top = largest(weights.iter().copied());
        let mean = weights.iter().map(|weight| weight / top).sum::<f64>() / weights.len() as f64;
        // The floor keeps products of weights from underflowing to zero.
        weights.iter_mut().for_each(|weight| *weight = (*weight / top / mean).max(1e-100));
        Ok(Self { weights: Some(Arc::new(weights)), ..self.clone() })
    }

    /// N.
    pub fn row_count(&self) -> usize {
        self.layout.classes.len()
    }

    /// C.
    pub fn class_count(&self) -> usize {
        self.layout.members.len()
    }

    /// Each row's class.
    pub fn classes(&self) -> &[usize] {
        &self.layout.classes
    }

    /// The rows of each class, in order.
    pub fn members(&self) -> &[Vec<usize>] {
        &self.layout.members
    }

    /// A row's weight, the mean being 1.
    pub fn weight(&self, row: usize) -> f64 {
        self.weights.as_ref().map_or(1.0, |weights| weights[row])
    }

    /// Where a training row lies in the matrix.
    pub fn source_row(&self, row: usize) -> usize {
        self.layout.rows.as_ref().map_or(row, |rows| rows[row])
    }

    /// Each class's total of a value given for each row.
    pub(crate) fn class_totals(&self, value: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut totals = vec![0.0; self.class_count()];
        self.classes().iter().enumerate().for_each(|(row, &class)| totals[class] += value(row));
        totals
    }

    #[inline(always)]
    pub(crate) fn raw_row<'s>(&'s self, row: usize, spare: &'s mut Vec<f64>) -> &'s [f64] {
        row_slice(self.features, self.source_row(row), spare)
    }
}
