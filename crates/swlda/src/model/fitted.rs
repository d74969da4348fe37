use crate::input::data::{check_distinct, name_or_number};
use crate::input::missing::{filled, gathered};
use crate::input::settings::{Priors, Settings};
use faer::{Mat, MatRef};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use swlda_core::{Adaptation, Discriminant, Error, Landmarks, Output, Rows};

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
    pub(crate) selection: Option<Selection>,
    pub(crate) landmarks: Option<Landmarks>,
}

/// The features that a model keeps, of those that it was offered.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Selection {
    /// The places of the kept features, rising.
    pub features: Vec<usize>,
    /// For each feature offered, the share of the inner folds that chose it.
    pub frequencies: Vec<f64>,
    /// The names of all the features offered.
    pub names: Option<Vec<String>>,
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
    /// `totals` has the rows and the weight of each of `names`. The discriminant knows those that have rows.
    pub(crate) fn new(
        settings: &Settings,
        discriminant: Discriminant,
        names: &[String],
        totals: &[(usize, f64)],
    ) -> Result<Self, Error> {
        let present = || (0..names.len()).filter(|&class| totals[class].0 > 0);
        let priors: Vec<f64> = match settings.priors_or_default() {
            Priors::Equal => present().map(|_| 1.0).collect(),
            Priors::Empirical => present().map(|class| totals[class].1).collect(),
            Priors::Given(priors) => {
                Error::check_length("priors", priors.len(), names.len())?;
                if let Some(class) =
                    priors.iter().position(|prior| !(0.0..f64::INFINITY).contains(prior))
                {
                    return Err(Error::BadPrior { class, value: priors[class] });
                }
                present().map(|class| priors[class]).collect()
            }
        };
        let components = settings.components.unwrap_or(discriminant.component_count());
        Ok(Self {
            settings: settings.resolved(),
            classes: present().map(|class| names[class].clone()).collect(),
            features: None,
            image_size: None,
            metadata: BTreeMap::new(),
            training: Training {
                class_rows: present().map(|class| totals[class].0).collect(),
                approximated_classes: 0,
                adaptation: None,
            },
            fills: None,
            transform_components: components,
            discriminant: discriminant.with_components(components)?.with_priors(&priors)?,
            selection: None,
            landmarks: None,
        })
    }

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
        Ok(self
            .apply(rows.into(), Output::Class)?
            .into_iter()
            .map(|class| class as usize)
            .collect())
    }

    /// Class probabilities: rows × classes.
    pub fn predict_proba(&self, rows: MatRef<'_, f64>) -> Result<Mat<f64>, Error> {
        self.table(rows, Output::Probabilities)
    }

    /// The logarithms of the class probabilities, accurate where those underflow.
    pub fn predict_log_proba(&self, rows: MatRef<'_, f64>) -> Result<Mat<f64>, Error> {
        self.table(rows, Output::LogProbabilities)
    }

    /// Log-probabilities up to a constant in each row, and linear in it for linear methods: rows × classes.
    pub fn decision_function(&self, rows: MatRef<'_, f64>) -> Result<Mat<f64>, Error> {
        self.table(rows, Output::Scores)
    }

    /// The projected rows: rows × [`transform_components`](Self::transform_components).
    pub fn transform(&self, rows: MatRef<'_, f64>) -> Result<Mat<f64>, Error> {
        self.table(rows, Output::Projection)
    }

    /// For each row, the probability that a member of its predicted class lies at least this far out.
    /// About 5% of ordinary rows fall under 0.05. Fails unless the discriminant
    /// [has typicality](Discriminant::has_typicality).
    pub fn typicality(&self, rows: MatRef<'_, f64>) -> Result<Vec<f64>, Error> {
        self.apply(rows.into(), Output::Typicality)
    }

    /// Any output for rows stored in any way: [`output_width`](Self::output_width) numbers for each row
    /// in turn. A model with a [`selection`](Self::selection) takes all the features, or just its own.
    pub fn apply(&self, rows: Rows, output: Output) -> Result<Vec<f64>, Error> {
        match &self.selection {
            Some(Selection { features, frequencies, .. }) if rows.width() == frequencies.len() => {
                let chosen = gathered(rows, 0..rows.count(), Some(features));
                self.apply_to_own(chosen.transpose().into(), output)
                    .map_err(|error| error.relocated(|row| row, |column| features[column]))
            }
            _ => self.apply_to_own(rows, output),
        }
    }

    /// How many numbers an output has for each row.
    pub fn output_width(&self, output: Output) -> usize {
        if output == Output::Projection {
            self.transform_components
        } else {
            self.discriminant.output_width(output)
        }
    }

    fn apply_to_own(&self, rows: Rows, output: Output) -> Result<Vec<f64>, Error> {
        let copy = self
            .fills
            .as_ref()
            .filter(|fills| fills.len() == rows.width())
            .and_then(|fills| filled(rows, fills));
        let rows = copy.as_ref().map_or(rows, |copy| copy.transpose().into());
        let values = match &self.landmarks {
            Some(landmarks) => landmarks.apply(&self.discriminant, rows, output)?,
            None => self.discriminant.apply(rows, output)?,
        };
        let (found, wanted) = (self.discriminant.output_width(output), self.output_width(output));
        Ok(if found == wanted {
            values
        } else {
            values.chunks_exact(found).flat_map(|row| &row[..wanted]).copied().collect()
        })
    }

    fn table(&self, rows: MatRef<'_, f64>, output: Output) -> Result<Mat<f64>, Error> {
        Ok(MatRef::from_row_major_slice(
            &self.apply(rows.into(), output)?,
            rows.nrows(),
            self.output_width(output),
        )
        .to_owned())
    }

    /// The number of features that the model uses.
    pub fn feature_count(&self) -> usize {
        self.landmarks.as_ref().map_or(self.discriminant.feature_count(), Landmarks::feature_count)
    }

    /// The training mean of each feature that the model uses.
    pub fn feature_means(&self) -> &[f64] {
        self.landmarks.as_ref().map_or(self.discriminant.center(), Landmarks::center)
    }

    /// The features that were constant in training, and are ignored.
    pub fn dropped_features(&self) -> Vec<usize> {
        self.landmarks
            .as_ref()
            .map_or_else(|| self.discriminant.dropped_features(), Landmarks::dropped_features)
    }

    /// The number of features in the data that it was fitted on.
    pub fn offered_count(&self) -> usize {
        self.selection
            .as_ref()
            .map_or(self.feature_count(), |selection| selection.frequencies.len())
    }

    /// Which features were kept, if they were selected. All else in the model is about those alone.
    pub fn selection(&self) -> Option<&Selection> {
        self.selection.as_ref()
    }

    /// The training rows that an `adaptive-kernel` model compares rows with. Its discriminant then
    /// takes their similarities, and says nothing about the features.
    pub fn landmarks(&self) -> Option<&Landmarks> {
        self.landmarks.as_ref()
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
        match &self.selection {
            Some(selection) => name_or_number(
                selection.names.as_deref(),
                selection.features.get(feature).copied().unwrap_or(feature),
            ),
            None => name_or_number(self.feature_names(), feature),
        }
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
        let (classes, features) = (self.discriminant.class_count(), self.feature_count());
        self.landmarks.iter().try_for_each(|landmarks| landmarks.check(&self.discriminant))?;
        if let Some(Selection { features: kept, frequencies, names }) = &self.selection {
            Error::check_length("selected features", kept.len(), features)?;
            Error::check_length(
                "names of offered features",
                names.as_ref().map_or(frequencies.len(), Vec::len),
                frequencies.len(),
            )?;
            if !kept.is_sorted_by(|a, b| a < b) || kept.last() >= Some(&frequencies.len()) {
                return Err(Error::Invalid(
                    "the selected features are out of order or range".into(),
                ));
            }
        }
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
                self.offered_count(),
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
