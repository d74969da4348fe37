//! Runs one method on prepared rows.

use crate::input::method::{Baseline, Family};
use crate::input::settings::{Priors, Settings};
use swlda_core::internal::{
    CrossValidation, FitContext, fit_adaptive_in, fit_adaptive_kernel_in, with_typicality_from,
};
use swlda_core::saliency::{GraphError, GraphSettings};
use swlda_core::{
    Ablation, AdaptiveFit, AdaptiveOptions, Discriminant, Error, Landmarks, Monitor, Prepared,
    RowScores, Scatters, Swlda, WithinKind, solve,
};
use swlda_numeric::memory::{can_hold, gibibytes};

/// Why a model is fitted.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    /// The model is for the user.
    Keep,
    /// The model only classifies held-out rows, so it needs no typicality.
    Validate,
}

/// What a method learned.
pub(crate) enum Learned {
    /// The result of a baseline, or of a published variant with its rows' saliency.
    Fixed(Discriminant, Option<RowScores>),
    /// The result of `adaptive`, or of `adaptive-kernel` with its landmarks.
    Adaptive(AdaptiveFit, Option<Landmarks>),
}

/// Fits methods to the same rows, and keeps what they have in common.
pub(crate) struct Shared<'p> {
    prepared: &'p Prepared<'p>,
    purpose: Purpose,
    monitor: Monitor<'p>,
    /// The saliency on each kind of graph so far. Uniform saliency has no graph.
    saliencies: Vec<(Option<GraphSettings>, Swlda<'p>)>,
}

impl<'p> Shared<'p> {
    pub fn new(prepared: &'p Prepared<'p>, purpose: Purpose, monitor: Monitor<'p>) -> Self {
        Self { prepared, purpose, monitor, saliencies: Vec::new() }
    }

    /// Fits one method, tuned for any `priors`, and calibrated on any `cross_validation`.
    pub fn learn(
        &mut self,
        settings: &Settings,
        priors: Option<&[f64]>,
        cross_validation: Option<&CrossValidation>,
    ) -> Result<Learned, Error> {
        let prepared = self.prepared;
        self.monitor.check()?;
        check_class_count(settings, prepared.set().class_count())?;
        if settings.neighbors == Some(0) {
            return Err(GraphError::NoNeighbors.into());
        }
        let has_empirical_priors = settings.priors_or_default() == Priors::Empirical;
        let context = FitContext { cross_validation, has_empirical_priors, priors };
        match settings.method.family() {
            Family::Baseline(baseline) => {
                let scatters = baseline_scatters(baseline, prepared, settings)?;
                Ok(Learned::Fixed(self.solve(&scatters, settings, context)?, None))
            }
            Family::Published(between, within) => {
                let swlda = self.saliency(settings)?;
                let scatters = swlda.scatters(between, within)?;
                let scores = swlda.scores()?;
                Ok(Learned::Fixed(self.solve(&scatters, settings, context)?, Some(scores)))
            }
            Family::Adaptive => {
                let fit =
                    fit_adaptive_in(prepared, &adaptive_options(settings, self.purpose), context)?;
                Ok(Learned::Adaptive(fit, None))
            }
            Family::AdaptiveKernel => {
                let options = adaptive_options(settings, self.purpose);
                let (fit, landmarks) = fit_adaptive_kernel_in(prepared, &options, context)?;
                Ok(Learned::Adaptive(fit, Some(landmarks)))
            }
        }
    }

    fn solve(
        &self,
        scatters: &Scatters,
        settings: &Settings,
        context: FitContext,
    ) -> Result<Discriminant, Error> {
        let discriminant = solve(self.prepared, scatters, settings.shrinkage_or_default())?;
        match self.purpose {
            Purpose::Keep => {
                let (priors, folds) = (context.priors_of(self.prepared), context.cross_validation);
                with_typicality_from(discriminant, &priors, self.prepared, scatters, folds)
            }
            Purpose::Validate => Ok(discriminant),
        }
    }

    /// The paper's saliency on the graphs that `settings` ask for, found on first use.
    fn saliency(&mut self, settings: &Settings) -> Result<&Swlda<'p>, Error> {
        let graph = match settings.ablation {
            None => Some(settings.graph_settings()),
            Some(Ablation::UniformWeights) => None,
            Some(_) => {
                let method = settings.method;
                return Err(Error::Invalid(format!("{method} cannot run without its graph")));
            }
        };
        if let Some(at) = self.saliencies.iter().position(|(known, _)| *known == graph) {
            return Ok(&self.saliencies[at].1);
        }
        let swlda = match &graph {
            Some(graph) => Swlda::new(self.prepared, graph)?,
            None => Swlda::uniform(self.prepared)?,
        };
        self.saliencies.push((graph, swlda));
        Ok(&self.saliencies[self.saliencies.len() - 1].1)
    }
}

pub(crate) fn adaptive_options(settings: &Settings, purpose: Purpose) -> AdaptiveOptions {
    let mut options = AdaptiveOptions::default();
    options.graph = settings.graph_settings();
    options.shrinkage = settings.shrinkage_or_default();
    options.ablation = settings.ablation;
    options.choose_scaling = settings.choose_scaling;
    options.typicality = purpose == Purpose::Keep;
    options
}

fn baseline_scatters(
    baseline: Baseline,
    prepared: &Prepared,
    settings: &Settings,
) -> Result<Scatters, Error> {
    match baseline {
        Baseline::Lda => swlda_baselines::lda(prepared),
        Baseline::Loog => swlda_baselines::loog(prepared, settings.shrinkage_or_default()),
        Baseline::Tang => swlda_baselines::tang(prepared),
        Baseline::Jarchi => swlda_baselines::jarchi(prepared, settings.shrinkage_or_default()),
    }
}

/// Fails if the method weighs every pair of classes, and the pairs do not fit in memory.
fn check_class_count(settings: &Settings, classes: usize) -> Result<(), Error> {
    let weighs_pairs = match settings.method.family() {
        Family::Baseline(baseline) => baseline != Baseline::Lda,
        Family::Published(_, within) => within == WithinKind::SaliencyAndRelevance,
        Family::Adaptive | Family::AdaptiveKernel => false,
    };
    let bytes = 32.0 * (classes as f64).powi(2);
    if !weighs_pairs || classes < 1000 || can_hold(bytes, settings.memory_limit) {
        return Ok(());
    }
    Err(Error::Invalid(format!(
        "{} weighs every pair of the {classes} classes, which needs {}: more than is available or \
         allowed; `lda` and `adaptive` do not",
        settings.method,
        gibibytes(bytes)
    )))
}
