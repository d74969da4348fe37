//! What a model holds.

use crate::input::columns::{Category, Columns};
use crate::input::names::{check_distinct, name_or_number};
use crate::input::settings::{Priors, Settings};
use crate::model::metadata::{Metadata, described_by, describing};
use crate::model::stages::Selection;
use crate::model::stages::{Fills, Stage};
use serde::{Deserialize, Serialize};
use swlda_core::{Adaptation, AdaptiveFit, Discriminant, Error, Landmarks, RowScores, Unskewing};
use swlda_text::TextMap;

/// A fitted model, with its class and feature names.
///
/// A row passes through these stages, of which the first five are optional:
///
/// 1. Columns become features: numbers as they are, [categories](Self::categories) as indicators,
///    and then any [text](Self::text). [`encode`](Self::encode) does this for a table.
/// 2. The [selection](Self::selection) keeps some of the features.
/// 3. The [fills](Self::fills) replace missing values.
/// 4. The [unskewing](Self::unskewing) transforms skewed features.
/// 5. The [landmarks](Self::landmarks) map the features to similarities.
/// 6. The [discriminant](Self::discriminant) projects the row and scores each class.
/// 7. The calibration, which the discriminant holds, turns the scores into probabilities.
///
/// The methods that take rows × features start at stage 2. They fail if the width is wrong, or if
/// a value is not finite and cannot be filled.
#[derive(Debug, Clone, PartialEq)]
pub struct Model {
    pub(crate) settings: Settings,
    pub(crate) classes: Vec<String>,
    /// The names of the features that the selection keeps.
    pub(crate) features: Option<Vec<String>>,
    pub(crate) metadata: Metadata,
    pub(crate) training: Training,
    pub(crate) transform_components: usize,

    pub(crate) columns: Columns,
    pub(crate) selection: Option<Selection>,
    pub(crate) fills: Option<Fills>,
    pub(crate) unskewing: Option<Unskewing>,
    pub(crate) landmarks: Option<Landmarks>,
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

/// How much of the training data one class had.
#[derive(Clone, Copy, Default)]
pub(crate) struct ClassTotal {
    pub rows: usize,
    pub weight: f64,
}

/// What a model records of its training data.
pub(crate) struct Source<'a> {
    pub class_names: &'a [String],
    /// One for each class name. A class without rows is left out of the model.
    pub class_totals: Vec<ClassTotal>,
    pub feature_names: Option<Vec<String>>,
    pub columns: Columns,
}

/// What a method learned from the training data.
pub(crate) struct Estimates {
    pub fills: Option<Vec<f64>>,
    pub landmarks: Option<Landmarks>,
    pub discriminant: Discriminant,
    pub adaptation: Option<Adaptation>,
    pub approximated_classes: usize,
    /// Whether the features were scaled, where the method made that choice itself.
    pub standardized: Option<bool>,
}

impl Estimates {
    /// Those of a method that learns a discriminant and nothing else.
    pub fn new(discriminant: Discriminant, fills: Option<Vec<f64>>) -> Self {
        Self {
            fills,
            landmarks: None,
            discriminant,
            adaptation: None,
            approximated_classes: 0,
            standardized: None,
        }
    }

    /// Those of an adaptive method, and apart from them the scores of its rows.
    pub fn of_adaptive(
        fit: AdaptiveFit,
        landmarks: Option<Landmarks>,
        fills: Option<Vec<f64>>,
    ) -> (Self, RowScores) {
        let estimates = Self {
            fills,
            landmarks,
            discriminant: fit.discriminant,
            adaptation: Some(fit.adaptation),
            approximated_classes: fit.scores.approximated_classes,
            standardized: Some(fit.standardized),
        };
        (estimates, fit.scores)
    }
}

impl Model {
    /// Puts a model together, with the priors and the components that `settings` ask for.
    pub(crate) fn new(
        settings: &Settings,
        source: Source,
        estimates: Estimates,
    ) -> Result<Self, Error> {
        let totals = &source.class_totals;
        let present: Vec<usize> =
            (0..totals.len()).filter(|&class| totals[class].rows > 0).collect();
        let priors = class_priors(settings, totals)?;
        let priors: Vec<f64> = present.iter().map(|&class| priors[class]).collect();
        let components = settings.components.unwrap_or(estimates.discriminant.component_count());
        Ok(Self {
            settings: Settings {
                standardize: estimates.standardized.unwrap_or(settings.standardize),
                ..settings.resolved()
            },
            classes: present.iter().map(|&class| source.class_names[class].clone()).collect(),
            features: source.feature_names,
            metadata: describing(&source.columns),
            training: Training {
                class_rows: present.iter().map(|&class| totals[class].rows).collect(),
                approximated_classes: estimates.approximated_classes,
                adaptation: estimates.adaptation,
            },
            transform_components: components,
            columns: source.columns,
            selection: None,
            fills: estimates.fills.map(Fills),
            unskewing: None,
            landmarks: estimates.landmarks,
            discriminant: estimates
                .discriminant
                .with_components(components)?
                .with_priors(&priors)?,
        })
    }

    /// The stages between the columns and the feature map, in the order in which rows pass them.
    pub(crate) fn stages(&self) -> Vec<&dyn Stage> {
        let mut stages: Vec<&dyn Stage> = Vec::new();
        if let Some(selection) = &self.selection {
            stages.push(selection);
        }
        if let Some(fills) = &self.fills {
            stages.push(fills);
        }
        if let Some(unskewing) = &self.unskewing {
            stages.push(unskewing);
        }
        stages
    }

    /// The columns of text or codes that the model encodes. Their indicators are the last of the
    /// features that it was offered, but for those of any text.
    pub fn categories(&self) -> &[Category] {
        &self.columns.categories
    }

    /// How the model makes features of free text, if it takes any. They are the last that it was
    /// offered.
    pub fn text(&self) -> Option<&TextMap> {
        self.columns.text.as_deref()
    }

    /// For each column of the training table, whether it was taken as a feature of numbers. It is
    /// `None` unless the data recorded [that](crate::Data::with_feature_columns).
    pub fn feature_columns(&self) -> Option<&[bool]> {
        self.columns.numeric.as_deref()
    }

    /// The (width, height) of the images whose pixels are the features, row by row.
    pub fn image_size(&self) -> Option<(u32, u32)> {
        self.columns.image_size
    }

    /// Which features were kept, if they were selected. The later stages know only those.
    pub fn selection(&self) -> Option<&Selection> {
        self.selection.as_ref()
    }

    /// The value that stands in for a missing value of each feature, if the model fills them.
    pub fn fills(&self) -> Option<&[f64]> {
        self.fills.as_ref().map(|fills| fills.0.as_slice())
    }

    /// The transform of the skewed features that the model uses, if it has one. The landmarks and
    /// the discriminant then know only the transformed values.
    pub fn unskewing(&self) -> Option<&Unskewing> {
        self.unskewing.as_ref()
    }

    /// The training rows that an `adaptive-kernel` model compares rows with. Its discriminant then
    /// takes their similarities, and says nothing about the features.
    pub fn landmarks(&self) -> Option<&Landmarks> {
        self.landmarks.as_ref()
    }

    /// The numbers behind the model: projection, centroids, eigenvalues, ridge and so on.
    pub fn discriminant(&self) -> &Discriminant {
        &self.discriminant
    }

    /// The number of features in the data that the model was fitted on, before any selection.
    pub fn offered_count(&self) -> usize {
        match &self.selection {
            Some(selection) => selection.frequencies.len(),
            None => self.feature_count(),
        }
    }

    /// The names of all the features that the model was offered, if the data had names.
    pub fn offered_names(&self) -> Option<&[String]> {
        match &self.selection {
            Some(selection) => selection.names.as_deref(),
            None => self.feature_names(),
        }
    }

    /// The number of features that the model uses.
    pub fn feature_count(&self) -> usize {
        match &self.landmarks {
            Some(landmarks) => landmarks.feature_count(),
            None => self.discriminant.feature_count(),
        }
    }

    /// The names of the features that the model uses, if the data had names.
    pub fn feature_names(&self) -> Option<&[String]> {
        self.features.as_deref()
    }

    /// The name of a feature that the model uses, or its number in the data counted from 1.
    pub fn feature_name(&self, feature: usize) -> String {
        name_or_number(self.offered_names(), self.offered_place(feature))
    }

    /// Where a feature that the model uses stood among those that it was offered.
    pub(crate) fn offered_place(&self, feature: usize) -> usize {
        let selected = self.selection().and_then(|selection| selection.features.get(feature));
        selected.copied().unwrap_or(feature)
    }

    /// The training mean of each feature that the model uses, after any unskewing.
    pub fn feature_means(&self) -> &[f64] {
        match &self.landmarks {
            Some(landmarks) => landmarks.center(),
            None => self.discriminant.center(),
        }
    }

    /// The [means](Self::feature_means) in the data's own units.
    pub fn usual_values(&self) -> Vec<f64> {
        let original = |(feature, &mean): (usize, &f64)| {
            self.unskewing().map_or(mean, |unskewing| unskewing.original(feature, mean))
        };
        self.feature_means().iter().enumerate().map(original).collect()
    }

    /// The features that were constant in training, and are ignored.
    pub fn dropped_features(&self) -> Vec<usize> {
        match &self.landmarks {
            Some(landmarks) => landmarks.dropped_features(),
            None => self.discriminant.dropped_features(),
        }
    }

    /// The settings used, with the method's defaults written out.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// The classes that had rows in training, in order.
    pub fn class_names(&self) -> &[String] {
        &self.classes
    }

    /// Facts about the fit.
    pub fn training(&self) -> &Training {
        &self.training
    }

    /// How many columns [`transform`](Self::transform) gives.
    pub fn transform_components(&self) -> usize {
        self.transform_components
    }

    /// The text saved with the model under `key`.
    pub fn metadata(&self, key: &str) -> Option<&str> {
        self.metadata.get(key).map(String::as_str)
    }

    /// Narrows [`transform`](Self::transform) and leaves prediction alone, as scikit-learn's
    /// `n_components` does. [`Settings::components`] narrows both.
    ///
    /// # Errors
    /// If that is 0, or more components than the model has.
    pub fn with_transform_components(self, transform_components: usize) -> Result<Self, Error> {
        Self { transform_components, ..self }.checked()
    }

    /// Records that the features are the pixels of images of this size.
    ///
    /// # Errors
    /// If the numbers of pixels and features differ.
    pub fn with_image_size(mut self, width: u32, height: u32) -> Result<Self, Error> {
        self.columns.image_size = Some((width, height));
        self.checked()
    }

    /// Makes the model take NaN as the feature's training mean, though its training rows were
    /// complete. A model that already has [fills](Self::fills) keeps them.
    pub fn with_mean_fills(mut self) -> Self {
        if self.fills.is_none() {
            self.fills = Some(Fills(self.usual_values()));
            self.settings.fill_missing = true;
        }
        self
    }

    /// Saves a piece of text with the model.
    ///
    /// Under the keys `categories` and `feature_columns`, text in the form that model files had
    /// until format 2 also sets the model's [categories](Self::categories) and
    /// [columns](Self::feature_columns).
    pub fn with_metadata(mut self, key: &str, value: &str) -> Self {
        if let Some(columns) = described_by(&self.columns, key, value)
            && columns.check(self.offered_count()).is_ok()
        {
            self.columns = columns;
        }
        self.metadata.insert(key.into(), value.into());
        self
    }

    /// Fails unless each stage takes what the one before it gives, and the names suit them.
    pub(crate) fn checked(self) -> Result<Self, Error> {
        let mut width = self.offered_count();
        self.columns.check(width)?;
        for stage in self.stages() {
            width = stage.check(width)?;
        }
        Error::check_length("selected features", width, self.feature_count())?;
        if let Some(landmarks) = &self.landmarks {
            landmarks.check(&self.discriminant)?;
        }
        if self.settings.fill_missing != self.fills.is_some() {
            return Err(Error::Invalid(
                "the settings and the values for missing cells disagree".into(),
            ));
        }
        self.discriminant.check_components(self.transform_components)?;

        let classes = self.discriminant.class_count();
        Error::check_length("class names", self.classes.len(), classes)?;
        Error::check_length("class sizes", self.training.class_rows.len(), classes)?;
        check_distinct("classes", &self.classes)?;
        if let Some(names) = &self.features {
            Error::check_length("feature names", names.len(), width)?;
            check_distinct("features", names)?;
        }
        Ok(self)
    }
}

/// The prior of each class, up to a common factor.
fn class_priors(settings: &Settings, totals: &[ClassTotal]) -> Result<Vec<f64>, Error> {
    match settings.priors_or_default() {
        Priors::Equal => Ok(vec![1.0; totals.len()]),
        Priors::Empirical => Ok(totals.iter().map(|total| total.weight).collect()),
        Priors::Given(priors) => {
            Error::check_length("priors", priors.len(), totals.len())?;
            match priors.iter().position(|prior| !(0.0..f64::INFINITY).contains(prior)) {
                Some(class) => Err(Error::BadPrior { class, value: priors[class] }),
                None => Ok(priors),
            }
        }
    }
}
