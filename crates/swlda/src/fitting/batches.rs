//! Plain LDA on data that comes in parts.

use crate::input::data::{Data, check_distinct};
use crate::input::method::Method;
use crate::input::settings::Settings;
use crate::model::fitted::Model;
use serde::{Deserialize, Serialize};
use std::collections::HashMap;
use swlda_core::{ClassStatistics, Error, Monitor, solve_statistics};

/// All that `lda` needs of the rows added so far. It can be updated, merged and serialised, and
/// does not grow with the rows.
///
/// ```
/// use swlda::{Data, Method, Monitor, Settings, Summary, matrix};
///
/// let mut summary = Summary::new(1)?;
/// summary.update(&Data::new(matrix(&[0.0, 1.0], 1)?, &["a", "a"])?, Monitor::default())?;
/// summary.update(&Data::new(matrix(&[8.0, 9.0], 1)?, &["b", "b"])?, Monitor::default())?;
/// let model = summary.fit(&Settings::new(Method::Lda))?;
/// assert_eq!(model.predict(matrix(&[7.0], 1)?)?, ["b"]);
/// # Ok::<(), swlda::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Summary {
    classes: Vec<String>,
    features: Option<Vec<String>>,
    statistics: ClassStatistics,
}

impl Summary {
    /// Of no rows, with this many features.
    ///
    /// # Errors
    /// If a features × features matrix does not fit in memory.
    pub fn new(width: usize) -> Result<Self, Error> {
        Ok(Self { classes: Vec::new(), features: None, statistics: ClassStatistics::new(width)? })
    }

    /// Adds rows. Classes are matched by name, and new ones come last. Weights are on one scale
    /// across all calls.
    ///
    /// # Errors
    /// If the features differ from the earlier ones, or a value is not finite. Nothing is added then.
    pub fn update(&mut self, data: &Data, monitor: Monitor) -> Result<(), Error> {
        let mut statistics = ClassStatistics::new(self.statistics.width())?;
        statistics.update(data.rows(), data.classes(), data.weights.as_deref(), monitor)?;
        self.merge(&Self {
            classes: data.class_names().to_vec(),
            features: data.feature_names.clone(),
            statistics,
        })
    }

    /// Adds the rows that `other` stands for.
    ///
    /// # Errors
    /// If the two differ in their features.
    pub fn merge(&mut self, other: &Self) -> Result<(), Error> {
        if self.features.is_some() && other.features.is_some() && self.features != other.features {
            return Err(Error::Invalid(
                "the features' names differ from those of earlier rows".into(),
            ));
        }
        let known: HashMap<&String, usize> = self.classes.iter().zip(0..).collect();
        let classes: Vec<String> = self
            .classes
            .iter()
            .chain(other.classes.iter().filter(|name| !known.contains_key(name)))
            .cloned()
            .collect();
        self.statistics.merge(&other.in_order(&classes)?)?;
        (self.classes, self.features) =
            (classes, self.features.take().or_else(|| other.features.clone()));
        Ok(())
    }

    /// The classes' names, in order, with any that have no rows yet.
    pub fn class_names(&self) -> &[String] {
        &self.classes
    }

    /// The same rows with the classes in this order.
    ///
    /// # Errors
    /// If a name is repeated, or a class that has rows is missing.
    pub fn with_class_order(self, classes: Vec<String>) -> Result<Self, Error> {
        check_distinct("classes", &classes)?;
        Ok(Self { statistics: self.in_order(&classes)?, classes, features: self.features })
    }

    /// The numbers themselves.
    pub fn statistics(&self) -> &ClassStatistics {
        &self.statistics
    }

    /// The model that [`Settings::fit`] would give for all the rows, but without typicality.
    ///
    /// # Errors
    /// As that function, or unless the method is `lda` with a ridge that is not automatic, all the
    /// features and no missing values.
    pub fn fit(&self, settings: &Settings) -> Result<Model, Error> {
        if !settings.fits_in_batches() {
            return Err(Error::Invalid("only `lda` can be fitted in batches, and not with automatic shrinkage, selection or missing values, which need all rows at once".into()));
        }
        let all = self.in_order(&self.classes)?;
        let totals: Vec<(usize, f64)> =
            all.class_rows().iter().copied().zip(all.class_weights().iter().copied()).collect();
        let present: Vec<Option<usize>> =
            (0..totals.len()).filter(|&class| totals[class].0 > 0).map(Some).collect();
        if present.is_empty() {
            return Err(Error::NoRows);
        }
        let discriminant = solve_statistics(
            &all.reordered(&present)?,
            settings.standardize,
            settings.shrinkage_or_default(),
        )?;
        Model {
            features: self.features.clone(),
            ..Model::new(settings, discriminant, &self.classes, &totals)?
        }
        .checked()
    }

    fn in_order(&self, classes: &[String]) -> Result<ClassStatistics, Error> {
        let numbers: HashMap<&String, usize> = self.classes.iter().zip(0..).collect();
        self.statistics
            .reordered(&classes.iter().map(|name| numbers.get(name).copied()).collect::<Vec<_>>())
    }
}

impl Settings {
    /// Whether a [`Summary`] is enough to fit this.
    pub fn fits_in_batches(&self) -> bool {
        self.method == Method::Lda
            && self.shrinkage != Some(swlda_core::Shrinkage::Auto)
            && self.select.is_none()
            && !self.fill_missing
    }
}
