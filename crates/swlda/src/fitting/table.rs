//! The features as a method sees them, and the stages that made them so.

use crate::input::missing::filled;
use faer::Mat;
use swlda_core::{Error, Rows, Unskewing};

/// The data's features, filled and unskewed if that was asked for.
pub(crate) struct Table<'a> {
    given: Rows<'a>,
    /// A copy with one row in each column, which is made only if a value changes.
    changed: Option<Mat<f64>>,
    pub stages: Stages,
}

/// What a model must do to new rows to make them like those of a [`Table`].
#[derive(Clone)]
pub(crate) struct Stages {
    pub fills: Option<Vec<f64>>,
    pub unskewing: Option<Unskewing>,
}

impl<'a> Table<'a> {
    pub fn new(given: Rows<'a>, fills: Option<Vec<f64>>) -> Self {
        let changed = fills.as_ref().and_then(|fills| filled(given, fills));
        Self { given, changed, stages: Stages { fills, unskewing: None } }
    }

    pub fn unskewed(mut self, unskewing: Unskewing) -> Result<Self, Error> {
        Unskewing::check_memory(self.given)?;
        let all: Vec<usize> = (0..self.given.count()).collect();
        self.changed = Some(unskewing.apply(self.rows(), &all));
        self.stages.unskewing = Some(unskewing);
        Ok(self)
    }

    pub fn rows(&self) -> Rows<'_> {
        self.changed.as_ref().map_or(self.given, |changed| changed.transpose().into())
    }
}

impl Stages {
    /// The stages for rows that have only these features.
    pub fn of_features(&self, features: &[usize]) -> Self {
        Self {
            fills: self.fills.as_ref().map(|fills| features.iter().map(|&at| fills[at]).collect()),
            unskewing: self.unskewing.as_ref().and_then(|all| all.of_features(features)),
        }
    }
}
