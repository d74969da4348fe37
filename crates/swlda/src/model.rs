use crate::data::check_distinct;
use crate::{Adaptation, Discriminant, Error, Settings, missing};
use faer::{Mat, MatRef};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// A fitted model, with its class and feature names.
///
/// The methods that take rows × features fail if the width is wrong or a value is not finite.
#[derive(Debug, Clone, PartialEq)]
pub struct Model {
    pub(crate) settings: Settings,
    pub(crate) classes: Vec<String>,
    pub(crate) features: Option<Vec<String>>,
    pub(crate) image_size: Option<(u32, u32)>,
    pub(crate) metadata: BTreeMap<String, String>,
    pub(crate) training: Training,
    /// What a missing value of each feature is taken to be.
    pub(crate) fills: Option<Vec<f64>>,
    pub(crate) transform_components: usize,
    pub(crate) discriminant: Discriminant,
}

/// Facts about the fit that made a model.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Training {
    /// The number of rows of each class.
    pub class_rows: Vec<usize>,
    /// How many classes were so large that their graph was approximated.
    pub approximated_classes: usize,
    /// What `adaptive` found and chose.
    pub adaptation: Option<Adaptation>,
}

impl Model {
    /// Each row's likeliest class, by name.
    pub fn predict(&self, rows: MatRef<'_, f64>) -> Result<Vec<&str>, Error> {
        Ok(self
            .predict_indices(rows)?
            .into_iter()
            .map(|class| self.classes[class].as_str())
            .collect())
    }

    /// Each row's likeliest class, as an index into [`class_names`](Self::class_names).
    pub fn predict_indices(&self, rows: MatRef<'_, f64>) -> Result<Vec<usize>, Error> {
        self.apply(rows, Discriminant::predict)
    }

    /// Class probabilities: rows × classes.
    pub fn predict_proba(&self, rows: MatRef<'_, f64>) -> Result<Mat<f64>, Error> {
        self.apply(rows, Discriminant::predict_proba)
    }

    /// The logarithms of the class probabilities, accurate where those underflow.
    pub fn predict_log_proba(&self, rows: MatRef<'_, f64>) -> Result<Mat<f64>, Error> {
        self.apply(rows, Discriminant::predict_log_proba)
    }

    /// Log-probabilities up to a constant in each row, linear in the row: rows × classes.
    pub fn decision_function(&self, rows: MatRef<'_, f64>) -> Result<Mat<f64>, Error> {
        self.apply(rows, Discriminant::decision_function)
    }

    /// The projected rows: rows × [`transform_components`](Self::transform_components).
    pub fn transform(&self, rows: MatRef<'_, f64>) -> Result<Mat<f64>, Error> {
        let mut projected = self.apply(rows, Discriminant::transform)?;
        projected.truncate(rows.nrows(), self.transform_components);
        Ok(projected)
    }

    fn apply<T>(
        &self,
        rows: MatRef<'_, f64>,
        work: impl Fn(&Discriminant, MatRef<'_, f64>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let fills = self.fills.as_ref().filter(|fills| fills.len() == rows.ncols());
        let filled = fills.and_then(|fills| missing::filled(rows, |column| fills[column]));
        work(&self.discriminant, filled.as_ref().map_or(rows, |filled| filled.transpose()))
    }

    /// The settings used, with the method's defaults written out.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// The classes that had rows in training, in order.
    pub fn class_names(&self) -> &[String] {
        &self.classes
    }

    /// The features' names, if the data had them.
    pub fn feature_names(&self) -> Option<&[String]> {
        self.features.as_deref()
    }

    /// A feature's name, or its number counted from 1.
    pub fn feature_name(&self, feature: usize) -> String {
        let name = self.feature_names().and_then(|names| names.get(feature));
        name.cloned().unwrap_or_else(|| format!("feature {}", feature + 1))
    }

    /// The numbers behind the model: projection, centroids, eigenvalues, ridge and so on.
    pub fn discriminant(&self) -> &Discriminant {
        &self.discriminant
    }

    /// Facts about the fit.
    pub fn training(&self) -> &Training {
        &self.training
    }

    /// How many columns [`transform`](Self::transform) gives.
    pub fn transform_components(&self) -> usize {
        self.transform_components
    }

    /// Narrows [`transform`](Self::transform) and leaves prediction alone, as scikit-learn's
    /// `n_components` does. [`Settings::components`] narrows both.
    ///
    /// # Errors
    /// If that is 0, or more components than the model has.
    pub fn with_transform_components(self, transform_components: usize) -> Result<Self, Error> {
        Self { transform_components, ..self }.checked()
    }

    /// The (width, height) of the images whose pixels are the features, row by row.
    pub fn image_size(&self) -> Option<(u32, u32)> {
        self.image_size
    }

    /// Records that the features are the pixels of images of this size.
    ///
    /// # Errors
    /// If the numbers of pixels and features differ.
    pub fn with_image_size(self, width: u32, height: u32) -> Result<Self, Error> {
        Self { image_size: Some((width, height)), ..self }.checked()
    }

    /// The text saved with the model under `key`.
    pub fn metadata(&self, key: &str) -> Option<&str> {
        self.metadata.get(key).map(String::as_str)
    }

    /// Saves a piece of text with the model.
    pub fn with_metadata(mut self, key: &str, value: &str) -> Self {
        self.metadata.insert(key.into(), value.into());
        self
    }

    pub(crate) fn checked(self) -> Result<Self, Error> {
        let (classes, features) =
            (self.discriminant.class_count(), self.discriminant.feature_count());
        Error::check_length("class names", self.classes.len(), classes)?;
        Error::check_length("class sizes", self.training.class_rows.len(), classes)?;
        check_distinct("classes", &self.classes)?;
        if let Some(names) = &self.features {
            Error::check_length("feature names", names.len(), features)?;
            check_distinct("features", names)?;
        }
        if let Some((width, height)) = self.image_size {
            Error::check_length(
                "pixels",
                (width as usize).saturating_mul(height as usize),
                features,
            )?;
        }
        let expected_fills = if self.settings.fill_missing { features } else { 0 };
        Error::check_length(
            "values for missing cells",
            self.fills.as_ref().map_or(0, Vec::len),
            expected_fills,
        )?;
        self.discriminant.check_components(self.transform_components)?;
        Ok(self)
    }
}
