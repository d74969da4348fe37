use crate::data::units::{Units, copied_rows, kept_value};
use crate::error::Error;
use faer::MatRef;
use std::collections::HashMap;
use std::sync::{Arc, OnceLock};
use swlda_numeric::rows::Rows;
use swlda_numeric::vector::largest;

/// Labelled rows to learn from, borrowed from a matrix in any memory layout.
#[derive(Debug, Clone)]
pub struct TrainingSet<'a> {
    pub(crate) features: Rows<'a>,
    /// Which rows of the features are taken; all, if `None`.
    rows: Option<Arc<Vec<usize>>>,
    /// The groups that were given, numbered from 0.
    pub(crate) groups: Option<Arc<Vec<usize>>>,
    pub(crate) units: Arc<OnceLock<Option<Units>>>,
    layout: Arc<Layout>,
    /// Positive, with mean 1.
    weights: Option<Arc<Vec<f64>>>,
}

#[derive(Debug)]
struct Layout {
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
        Self::from_rows(features.into(), rows, classes)
    }

    /// As [`new`](Self::new), for features stored in any way.
    pub fn from_rows(
        features: Rows<'a>,
        rows: Option<Vec<usize>>,
        classes: Vec<usize>,
    ) -> Result<Self, Error> {
        Error::check_length(
            "labels",
            classes.len(),
            rows.as_ref().map_or(features.count(), Vec::len),
        )?;
        if rows.iter().flatten().any(|&row| row >= features.count()) {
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
        Ok(Self {
            features,
            rows: rows.map(Arc::new),
            groups: None,
            units: Arc::default(),
            layout: Arc::new(Layout { classes, members }),
            weights: None,
        })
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

    /// The same rows in groups, such as subjects, that are held out whole.
    ///
    /// # Errors
    /// Unless there is one group number for each row.
    pub fn grouped(&self, groups: &[usize]) -> Result<Self, Error> {
        Error::check_length("groups", groups.len(), self.row_count())?;
        let mut numbers = HashMap::new();
        let renumber = |group| {
            let next = numbers.len();
            *numbers.entry(group).or_insert(next)
        };
        Ok(Self {
            groups: Some(Arc::new(groups.iter().map(renumber).collect())),
            units: Arc::default(),
            ..self.clone()
        })
    }

    /// The same classes, weights and units, with other features: one row for each of this set's.
    pub fn with_features<'b>(&self, features: Rows<'b>) -> TrainingSet<'b> {
        TrainingSet {
            features,
            rows: None,
            groups: self.groups.clone(),
            units: self.units.clone(),
            layout: self.layout.clone(),
            weights: self.weights.clone(),
        }
    }

    /// Some of the rows, among which is one of each class.
    pub(crate) fn subset(&self, rows: &[usize]) -> Result<Self, Error> {
        let sources = rows.iter().map(|&row| self.source_row(row)).collect();
        let set = Self::from_rows(
            self.features,
            Some(sources),
            rows.iter().map(|&row| self.classes()[row]).collect(),
        )?;
        let set = set.weighted(rows.iter().map(|&row| self.weight(row)).collect())?;
        match self.units() {
            Some(units) => set
                .grouped(&rows.iter().map(|&row| units.numbers[row] as usize).collect::<Vec<_>>()),
            None => Ok(set),
        }
    }

    /// About `wanted` of the `eligible` rows, evenly spaced within each class, and at least `least` of
    /// each class that has so many.
    pub fn spread_rows(
        &self,
        wanted: usize,
        least: usize,
        eligible: impl Fn(usize) -> bool,
    ) -> Vec<usize> {
        let candidates: Vec<Vec<usize>> = self
            .members()
            .iter()
            .map(|rows| rows.iter().copied().filter(|&row| eligible(row)).collect())
            .collect();
        let available = candidates.iter().map(Vec::len).sum::<usize>().max(1);
        let (wanted, mut passed, mut taken) = (wanted.min(available), 0, Vec::new());
        for rows in candidates {
            let due = (passed + rows.len()) * wanted / available - passed * wanted / available;
            let count = due.max(least).min(rows.len());
            taken.extend((0..count).map(|at| rows[at * rows.len() / count]));
            passed += rows.len();
        }
        taken
    }

    /// The rows that are held out together: groups and copies. `None` if every row stands alone.
    #[doc(hidden)]
    pub fn units(&self) -> Option<&Units> {
        let copies = || copied_rows(self.features, self.row_count(), &|row| self.source_row(row));
        kept_value(&self.units, || {
            Units::new(self.row_count(), self.groups.as_deref().map(Vec::as_slice), copies())
        })
        .as_ref()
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
        self.rows.as_ref().map_or(row, |rows| rows[row])
    }

    /// Each class's total of a value given for each row.
    pub(crate) fn class_totals(&self, value: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut totals = vec![0.0; self.class_count()];
        self.classes().iter().enumerate().for_each(|(row, &class)| totals[class] += value(row));
        totals
    }

    /// A row as it was given: borrowed if it can be, otherwise written into `spare`.
    #[inline(always)]
    pub fn raw_row<'s>(&'s self, row: usize, spare: &'s mut Vec<f64>) -> &'s [f64] {
        self.features.row(self.source_row(row), spare)
    }
}
