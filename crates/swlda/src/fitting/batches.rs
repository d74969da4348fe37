//! Plain LDA on data that comes in parts.

use crate::input::columns::Columns;
use crate::input::data::Data;
use crate::input::method::Method;
use crate::input::names::check_distinct;
use crate::input::settings::{Settings, Unskew};
use crate::model::fitted::{ClassTotal, Estimates, Model, Source};
use serde::{Deserialize, Serialize};
use std::collections::{HashMap, HashSet};
use swlda_core::{ClassStatistics, Error, Monitor, Shrinkage, solve_statistics};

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
    pub(crate) classes: Vec<String>,
    features: Option<Vec<String>>,
    #[serde(default)]
    columns: Columns,
    statistics: ClassStatistics,
}

impl Summary {
    /// Starts a summary of no rows, with this many features.
    ///
    /// # Errors
    /// If a features × features matrix does not fit in memory.
    pub fn new(width: usize) -> Result<Self, Error> {
        Ok(Self {
            classes: Vec::new(),
            features: None,
            columns: Columns::default(),
            statistics: ClassStatistics::new(width)?,
        })
    }

    /// Adds rows. Classes are matched by name, and new ones come last. Weights are on one scale
    /// across all calls.
    ///
    /// # Errors
    /// If the features differ from the earlier ones, or a value is not finite. Nothing is added
    /// then.
    pub fn update(&mut self, data: &Data, monitor: Monitor) -> Result<(), Error> {
        if data.texts.is_some() {
            return Err(Error::Invalid("text cannot be fitted in batches".into()));
        }
        let mut statistics = ClassStatistics::new(self.statistics.width())?;
        statistics.update(data.rows(), data.classes(), data.weights.as_deref(), monitor)?;
        self.merge(&Self {
            classes: data.class_names().to_vec(),
            features: data.feature_names.clone(),
            columns: data.columns.clone(),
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
        let both_have_categories =
            !self.columns.categories.is_empty() && !other.columns.categories.is_empty();
        if both_have_categories && self.columns.categories != other.columns.categories {
            return Err(Error::Invalid(
                "the categories or their levels differ from those of earlier rows".into(),
            ));
        }
        let known: HashSet<&String> = self.classes.iter().collect();
        let mut classes = self.classes.clone();
        classes.extend(other.classes.iter().filter(|name| !known.contains(name)).cloned());
        self.statistics.merge(&other.in_order(&classes)?)?;
        self.classes = classes;
        if self.features.is_none() {
            self.features = other.features.clone();
        }
        if self.columns == Columns::default() {
            self.columns = other.columns.clone();
        }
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
        Ok(Self { statistics: self.in_order(&classes)?, classes, ..self })
    }

    /// The same rows with another name for one class. A class that it lacks is no error.
    ///
    /// # Errors
    /// If another class has that name.
    pub fn with_class_renamed(mut self, old: &str, new: &str) -> Result<Self, Error> {
        for name in self.classes.iter_mut().filter(|name| *name == old) {
            *name = new.into();
        }
        check_distinct("classes", &self.classes)?;
        Ok(self)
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
            return Err(Error::Invalid(
                "only `lda` can be fitted in batches, and not with automatic shrinkage, \
                 selection, unskewing or missing values, which need all rows at once"
                    .into(),
            ));
        }
        let source = self.source()?;
        let statistics = self.in_order(&self.present_classes())?;
        let discriminant =
            solve_statistics(&statistics, settings.standardize, settings.shrinkage_or_default())?;
        Model::new(settings, source, Estimates::new(discriminant, None))?.checked()
    }

    /// What a model of these rows records about them. It fails if there are none.
    pub(crate) fn source(&self) -> Result<Source<'_>, Error> {
        let all = self.in_order(&self.classes)?;
        if all.class_rows().iter().all(|&rows| rows == 0) {
            return Err(Error::NoRows);
        }
        let totals = std::iter::zip(all.class_rows(), all.class_weights());
        Ok(Source {
            class_names: &self.classes,
            class_totals: totals.map(|(&rows, &weight)| ClassTotal { rows, weight }).collect(),
            feature_names: self.features.clone(),
            columns: self.columns.clone(),
        })
    }

    /// The names of the classes that have rows.
    pub(crate) fn present_classes(&self) -> Vec<String> {
        let classes = self.classes.iter().zip(self.statistics.class_rows());
        classes.filter(|(_, rows)| **rows > 0).map(|(name, _)| name.clone()).collect()
    }

    /// The statistics with these classes in this order. A class that is new has no rows.
    fn in_order(&self, classes: &[String]) -> Result<ClassStatistics, Error> {
        self.statistics.reordered(&places_in(&self.classes, classes))
    }
}

/// The place of each of the `names` in the `list`, if it has one.
pub(crate) fn places_in(list: &[String], names: &[String]) -> Vec<Option<usize>> {
    let places: HashMap<&String, usize> = list.iter().zip(0..).collect();
    names.iter().map(|name| places.get(name).copied()).collect()
}

impl Settings {
    /// Whether a [`Summary`] is enough to fit this.
    pub fn fits_in_batches(&self) -> bool {
        self.method == Method::Lda && self.shrinkage != Some(Shrinkage::Auto) && !self.has_stages()
    }

    /// Whether a stage before the method is asked for. Each is learned from all rows at once.
    pub(crate) fn has_stages(&self) -> bool {
        self.select.is_some() || self.unskew_or_default() != Unskew::No || self.fill_missing
    }
}
