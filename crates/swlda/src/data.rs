use crate::Error;
use faer::MatRef;
use std::collections::{BTreeMap, HashSet};
use std::fmt::Display;

/// Views a slice that holds one row after another as a matrix of `width` columns.
///
/// # Errors
/// If the values do not make whole rows.
pub fn matrix(values: &[f64], width: usize) -> Result<MatRef<'_, f64>, Error> {
    if width == 0 || !values.len().is_multiple_of(width) {
        return Err(Error::Invalid(format!("{} values do not make rows of {width}", values.len())));
    }
    Ok(MatRef::from_row_major_slice(values, values.len() / width, width))
}

/// Labelled rows. The features are borrowed; rows that are contiguous in memory are the fastest.
#[derive(Debug, Clone)]
pub struct Data<'a> {
    features: MatRef<'a, f64>,
    classes: Vec<usize>,
    class_names: Vec<String>,
    pub(crate) feature_names: Option<Vec<String>>,
    pub(crate) weights: Option<Vec<f64>>,
}

impl<'a> Data<'a> {
    /// Rows with one label each. Classes are ordered as the labels sort, and named as they print.
    ///
    /// # Errors
    /// If the numbers of rows and labels differ.
    pub fn new<L: Ord + Display>(features: MatRef<'a, f64>, labels: &[L]) -> Result<Self, Error> {
        // Numbered as they appear, and then again in order: one search for each row.
        let mut numbers = BTreeMap::new();
        let number = |label| {
            let next = numbers.len();
            *numbers.entry(label).or_insert(next)
        };
        let mut classes: Vec<usize> = labels.iter().map(number).collect();
        let mut ranks = vec![0; numbers.len()];
        numbers.values().enumerate().for_each(|(rank, &number)| ranks[number] = rank);
        classes.iter_mut().for_each(|class| *class = ranks[*class]);
        Self::from_classes(features, classes, numbers.keys().map(ToString::to_string).collect())
    }

    /// Rows whose labels are already numbered: each of `classes` is an index into `class_names`.
    ///
    /// # Errors
    /// If the numbers of rows and classes differ, a class has no name, or two share one.
    pub fn from_classes(
        features: MatRef<'a, f64>,
        classes: Vec<usize>,
        class_names: Vec<String>,
    ) -> Result<Self, Error> {
        Error::check_length("labels", classes.len(), features.nrows())?;
        if let Some(row) = classes.iter().position(|&class| class >= class_names.len()) {
            return Err(Error::Invalid(format!("the class of row {} has no name", row + 1)));
        }
        check_distinct("classes", &class_names)?;
        Ok(Self { features, classes, class_names, feature_names: None, weights: None })
    }

    /// Names the columns. The model keeps the names.
    ///
    /// # Errors
    /// Unless each column has a name of its own.
    pub fn with_feature_names(self, names: Vec<String>) -> Result<Self, Error> {
        Error::check_length("feature names", names.len(), self.features.ncols())?;
        check_distinct("features", &names)?;
        Ok(Self { feature_names: Some(names), ..self })
    }

    /// Weights the rows. Only ratios matter, and weight 0 removes a row. For `lda`, whole numbers
    /// act as repeated rows.
    ///
    /// # Errors
    /// Unless each row has a finite, non-negative weight, and some are positive.
    pub fn with_weights(self, weights: Vec<f64>) -> Result<Self, Error> {
        Error::check_length("weights", weights.len(), self.classes.len())?;
        if let Some(row) = weights.iter().position(|weight| !(0.0..f64::INFINITY).contains(weight))
        {
            return Err(Error::BadWeight { row, value: weights[row] });
        }
        if !weights.is_empty() && weights.iter().all(|&weight| weight == 0.0) {
            return Err(Error::ZeroWeights);
        }
        Ok(Self { weights: Some(weights), ..self })
    }

    /// Rows × features.
    pub fn features(&self) -> MatRef<'a, f64> {
        self.features
    }

    /// Each row's class, as an index into [`class_names`](Self::class_names).
    pub fn classes(&self) -> &[usize] {
        &self.classes
    }

    /// The classes' names, in order.
    pub fn class_names(&self) -> &[String] {
        &self.class_names
    }

    /// Whether a row counts: its weight is not 0.
    pub(crate) fn counts(&self, row: usize) -> bool {
        self.weights.as_ref().is_none_or(|weights| weights[row] > 0.0)
    }
}

pub(crate) fn check_distinct(what: &str, names: &[String]) -> Result<(), Error> {
    let mut seen = HashSet::new();
    match names.iter().find(|name| !seen.insert(*name)) {
        Some(name) => Err(Error::Invalid(format!("two {what} are both named {name:?}"))),
        None => Ok(()),
    }
}
