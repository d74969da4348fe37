//! The fitted projection and classifier, as a value.

use crate::error::Error;
use crate::model::parts::Parts;
use crate::model::typicality::Typicality;
use faer::{Mat, MatRef};
use serde::{Deserialize, Serialize};

/// A fitted projection and its nearest-centroid classifier. Classes are numbers from 0.
///
/// A row x is projected to z = ((x − center) / scale)·W. Its probabilities are
/// softmax(−sharpness·(‖z − centroid‖² − offset)/2 + log prior), mixed with a share `doubt` of
/// equal probabilities. Only the adaptive methods set the offsets and doubt.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Parts", into = "Parts")]
pub struct Discriminant {
    pub(crate) parts: Parts,
    /// W divided by the scales, to apply to raw centred rows.
    scalings: Mat<f64>,
}

impl TryFrom<Parts> for Discriminant {
    type Error = Error;

    fn try_from(parts: Parts) -> Result<Self, Error> {
        parts.check_sizes()?;
        let scalings = parts.scalings();
        parts.check_values(&scalings)?;
        Ok(Self { parts, scalings })
    }
}

impl From<Discriminant> for Parts {
    fn from(discriminant: Discriminant) -> Self {
        discriminant.parts
    }
}

impl Discriminant {
    /// A model that learns nothing from the features, and gives every row equal priors. `center`
    /// has a value for each feature.
    ///
    /// # Errors
    /// If there are fewer than two classes.
    pub fn uninformed(center: Vec<f64>, classes: usize) -> Result<Self, Error> {
        let width = center.len();
        Self::try_from(Parts {
            scale: vec![0.0; width],
            projection: Mat::zeros(width, 1),
            centroids: Mat::zeros(classes, 1),
            class_means: Mat::from_fn(classes, width, |_, column| center[column]),
            center,
            separations: vec![0.0],
            priors: vec![1.0 / classes as f64; classes],
            offsets: vec![0.0; classes],
            sharpness: 1.0,
            doubt: 0.0,
            ridge: 0.0,
            ridge_variance: 0.0,
            shrinkage: None,
            typicality: None,
        })
    }

    /// Keeps only the first `components`, for projecting and for classifying.
    ///
    /// # Errors
    /// If that is 0, or more than there are.
    pub fn with_components(mut self, components: usize) -> Result<Self, Error> {
        self.check_components(components)?;
        if components < self.component_count() {
            self.parts.typicality = self.parts.typicality.map(Typicality::without_projection);
        }
        for matrix in [&mut self.parts.projection, &mut self.parts.centroids, &mut self.scalings] {
            matrix.truncate(matrix.nrows(), components);
        }
        Ok(self)
    }

    /// Fails unless `asked` is from 1 to the number of components.
    pub fn check_components(&self, asked: usize) -> Result<(), Error> {
        match (asked, self.component_count()) {
            (0, _) => Err(Error::Invalid("the number of components must be at least 1".into())),
            (asked, maximum) if asked > maximum => Err(Error::TooManyComponents { asked, maximum }),
            _ => Ok(()),
        }
    }

    /// Sets the class priors, which are divided by their sum.
    ///
    /// # Errors
    /// Unless there is one finite, non-negative prior for each class, and some are positive.
    pub fn with_priors(mut self, priors: &[f64]) -> Result<Self, Error> {
        Error::check_length("priors", priors.len(), self.class_count())?;
        if let Some(class) = priors.iter().position(|prior| !(0.0..f64::INFINITY).contains(prior)) {
            return Err(Error::BadPrior { class, value: priors[class] });
        }
        let total: f64 = priors.iter().sum();
        if !(total > 0.0 && total.is_finite()) {
            return Err(Error::Invalid(format!(
                "the priors sum to {total}; the sum must be positive and finite"
            )));
        }
        self.parts.priors = priors.iter().map(|prior| prior / total).collect();
        Ok(self)
    }

    pub(crate) fn offsets(&self) -> &[f64] {
        &self.parts.offsets
    }

    /// The number of features in a row, dropped ones included.
    pub fn feature_count(&self) -> usize {
        self.parts.center.len()
    }

    /// The number of classes.
    pub fn class_count(&self) -> usize {
        self.parts.priors.len()
    }

    /// The number of components kept.
    pub fn component_count(&self) -> usize {
        self.scalings.ncols()
    }

    /// The number of components that the data had: at most one fewer than the classes.
    pub fn rank(&self) -> usize {
        self.parts.separations.len()
    }

    /// Each feature's training mean.
    pub fn center(&self) -> &[f64] {
        &self.parts.center
    }

    /// What each feature is divided by; 0 for one that was constant and is ignored.
    pub fn scale(&self) -> &[f64] {
        &self.parts.scale
    }

    /// The features that were constant in training.
    pub fn dropped_features(&self) -> Vec<usize> {
        (0..self.feature_count()).filter(|&feature| self.parts.scale[feature] == 0.0).collect()
    }

    /// W, for standardised rows: features × components.
    pub fn projection(&self) -> MatRef<'_, f64> {
        self.parts.projection.as_ref()
    }

    /// W for raw rows, so that z = (x − center)·scalings: features × components.
    pub fn scalings(&self) -> MatRef<'_, f64> {
        self.scalings.as_ref()
    }

    /// The projected class representatives: classes × components.
    pub fn centroids(&self) -> MatRef<'_, f64> {
        self.parts.centroids.as_ref()
    }

    /// The weighted class means in the data's own units: classes × features.
    pub fn class_means(&self) -> MatRef<'_, f64> {
        self.parts.class_means.as_ref()
    }

    /// Each component's λ′ in S_b·w = λ′(S_w + εI)·w.
    pub fn separations(&self) -> &[f64] {
        &self.parts.separations[..self.component_count()]
    }

    /// Each component's λ = λ′/(1 + λ′), from 0 to 1.
    pub fn eigenvalues(&self) -> Vec<f64> {
        self.separations().iter().map(|value| value / (1.0 + value)).collect()
    }

    /// Each component's share of the sum of all λ′.
    pub fn explained_variance_ratio(&self) -> Vec<f64> {
        let total: f64 = self.parts.separations.iter().sum();
        self.separations().iter().map(|value| value / total.max(f64::MIN_POSITIVE)).collect()
    }

    /// The class priors, which sum to 1.
    pub fn priors(&self) -> &[f64] {
        &self.parts.priors
    }

    /// The factor on squared distances in the probabilities; 1 + γ unless it was calibrated.
    pub fn sharpness(&self) -> f64 {
        self.parts.sharpness
    }

    /// The share of each row's probability that is spread evenly over the possible classes; 0
    /// unless it was calibrated.
    pub fn doubt(&self) -> f64 {
        self.parts.doubt
    }

    /// Whether the model can give [`Output::Typicality`](crate::Output::Typicality).
    pub fn has_typicality(&self) -> bool {
        self.parts.typicality.is_some()
    }

    /// The ridge ε that was added to the within-class scatter.
    pub fn ridge(&self) -> f64 {
        self.parts.ridge
    }

    /// What the ridge adds to each scaled feature's variance: ε over the total weight of the
    /// scatter. It is 0 in models of format 1.
    pub fn ridge_variance(&self) -> f64 {
        self.parts.ridge_variance
    }

    /// γ, if ε was set as γ·tr(S_w)/D.
    pub fn shrinkage(&self) -> Option<f64> {
        self.parts.shrinkage
    }
}
