//! What `adaptive` is asked to do, and what it reports.

use crate::data::prepared::Prepared;
use crate::held_out::scores::CrossValidation;
use crate::model::discriminant::Discriminant;
use crate::model::scores::RowScores;
use crate::tune::shrinkage::Shrinkage;
use serde::{Deserialize, Serialize};
use swlda_saliency::GraphSettings;

/// A part of a method to leave out, to measure what it does.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Ablation {
    /// Every row of a class is equally salient.
    UniformWeights,
    /// `adaptive` weights each row by its own evidence alone.
    NoGraph,
}

/// What `adaptive` found and chose. Its γ and sharpness are in the [`Discriminant`].
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Adaptation {
    /// How many times the rows were reweighted for the model that was kept. At 0 the weights are
    /// equal, but for rows with a wild value.
    pub rounds: usize,
    /// The share of labels that are clearly wrong at random. Mistakes between similar classes look
    /// like overlap, so the true share is at least about this.
    pub label_noise: f64,
    /// How many labels are called wrong.
    pub wrong_labels: usize,
    /// How many rows are more likely outliers than sound.
    pub outliers: usize,
    /// Whether held-out rows show that the features tell the classes apart. If not, no label is
    /// doubted and probabilities stay near the priors.
    #[serde(default = "separating")]
    pub separates: bool,
}

/// The result of [`fit_adaptive`](crate::fit_adaptive).
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct AdaptiveFit {
    /// The model, with equal priors.
    pub discriminant: Discriminant,
    /// What was made of each row.
    pub scores: RowScores,
    /// What was found and chosen.
    pub adaptation: Adaptation,
    /// Whether the features were scaled.
    pub standardized: bool,
}

/// The choices in [`fit_adaptive_with`](crate::fit_adaptive_with).
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct AdaptiveOptions {
    /// The class graphs.
    pub graph: GraphSettings,
    /// How the ridge is set.
    pub shrinkage: Shrinkage,
    /// A part to leave out.
    pub ablation: Option<Ablation>,
    /// Whether scaled features give way to unscaled ones that do clearly better on held-out rows.
    pub choose_scaling: bool,
    /// Whether to calibrate typicality.
    pub typicality: bool,
}

impl Default for AdaptiveOptions {
    fn default() -> Self {
        Self {
            graph: GraphSettings::default().kernel(swlda_saliency::Kernel::Gaussian),
            shrinkage: Shrinkage::Auto,
            ablation: None,
            choose_scaling: true,
            typicality: true,
        }
    }
}

/// What the caller knows about a fit that its rows do not show.
#[derive(Debug, Clone, Copy, Default)]
pub struct FitContext<'a> {
    /// If this is given, the labels are judged and the model is calibrated on it.
    pub cross_validation: Option<&'a CrossValidation>,
    /// Whether the model will take the class frequencies as its priors.
    pub has_empirical_priors: bool,
    /// The model's priors, up to a common factor, if it is to be tuned for them.
    pub priors: Option<&'a [f64]>,
}

impl FitContext<'_> {
    /// The priors that the model of these rows will have, up to a common factor.
    pub fn priors_of(&self, prepared: &Prepared) -> Vec<f64> {
        match self.priors {
            Some(priors) => priors.to_vec(),
            None if self.has_empirical_priors => prepared.class_frequencies(),
            None => vec![1.0; prepared.set.class_count()],
        }
    }
}

/// Models of format 1 were never tested for a signal, and are taken to have one.
fn separating() -> bool {
    true
}
