//! The stages that a row passes through between a table's columns and the feature map.
//!
//! To add one, implement [`Stage`] for it, give [`Model`](crate::Model) and its file an optional
//! field for it, and put it in its place in `Model::stages`. A stage that makes features of a
//! new kind of column belongs in `Columns` instead, with an `Origin` for its features.

use crate::input::missing::{filled, gathered};
use faer::Mat;
use serde::{Deserialize, Serialize};
use swlda_core::{Error, Rows, Unskewing};

/// A step from rows of numbers to other rows of numbers.
pub(crate) trait Stage {
    /// The new rows, one in each column of the matrix. It is `None` if they pass unchanged.
    fn apply(&self, rows: Rows) -> Option<Mat<f64>>;

    /// The column of the input that a column of the output came from, so that errors can name it.
    fn source_column(&self, column: usize) -> usize {
        column
    }

    /// Fails unless the stage is consistent and takes `width` features. Gives its output's width.
    fn check(&self, width: usize) -> Result<usize, Error>;
}

/// The features that a model keeps, of those that it was offered.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Selection {
    /// The places of the kept features, in rising order.
    pub features: Vec<usize>,
    /// For each feature offered, the share of the inner folds that chose it.
    pub frequencies: Vec<f64>,
    /// The names of all the features offered.
    pub names: Option<Vec<String>>,
}

impl Stage for Selection {
    /// Rows that hold only the kept features pass unchanged.
    fn apply(&self, rows: Rows) -> Option<Mat<f64>> {
        let has_all_features = rows.width() == self.frequencies.len();
        has_all_features.then(|| gathered(rows, 0..rows.count(), Some(&self.features)))
    }

    fn source_column(&self, column: usize) -> usize {
        self.features[column]
    }

    fn check(&self, width: usize) -> Result<usize, Error> {
        if let Some(names) = &self.names {
            Error::check_length("names of offered features", names.len(), width)?;
        }
        let is_rising = self.features.is_sorted_by(|a, b| a < b);
        if !is_rising || self.features.iter().any(|&feature| feature >= width) {
            return Err(Error::Invalid("the selected features are out of order or range".into()));
        }
        Ok(self.features.len())
    }
}

/// The value that stands in for a missing value of each feature.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Fills(pub Vec<f64>);

impl Stage for Fills {
    /// Rows of the wrong width pass unchanged, and the discriminant refuses them.
    fn apply(&self, rows: Rows) -> Option<Mat<f64>> {
        if rows.width() == self.0.len() { filled(rows, &self.0) } else { None }
    }

    fn check(&self, width: usize) -> Result<usize, Error> {
        Error::check_length("values for missing cells", self.0.len(), width)?;
        Ok(width)
    }
}

impl Stage for Unskewing {
    /// Rows of the wrong width pass unchanged, and the discriminant refuses them.
    fn apply(&self, rows: Rows) -> Option<Mat<f64>> {
        let all: Vec<usize> = (0..rows.count()).collect();
        (rows.width() == self.width()).then(|| self.apply(rows, &all))
    }

    fn check(&self, width: usize) -> Result<usize, Error> {
        self.check(width).map(|()| width)
    }
}
