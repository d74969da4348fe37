//! Runs one method on prepared rows.

use crate::input::method::Method;
use crate::input::settings::{Priors, Settings};
use swlda_core::internal::{
    CrossValidation, FitContext, fit_adaptive_in, fit_adaptive_kernel_in, with_typicality_from,
};
use swlda_core::saliency::{GraphError, GraphSettings};
use swlda_core::{
    Ablation, AdaptiveFit, AdaptiveOptions, Discriminant, Error, Landmarks, Monitor, Prepared,
    RowScores, Scatters, Swlda, solve,
};
use swlda_numeric::memory::{can_hold, gibibytes};

/// Why a model is fitted.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    Keep,
    /// Only to classify held-out rows, so it needs no typicality.
    Validate,
}

#[expect(clippy::large_enum_variant, reason = "one is made for each fit, and moved once")]
pub(crate) enum Learned {
    Fixed(Discriminant, Option<RowScores>),
    Adaptive(AdaptiveFit, Option<Landmarks>),
}

/// What fits to the same rows have in common.
pub(crate) struct Shared<'p> {
    prepared: &'p Prepared<'p>,
    purpose: Purpose,
    monitor: Monitor<'p>,
    /// By graph; `None` for uniform saliency.
    saliencies: Vec<(Option<GraphSettings>, Swlda<'p>)>,
}

impl<'p> Shared<'p> {
    pub fn new(prepared: &'p Prepared<'p>, purpose: Purpose, monitor: Monitor<'p>) -> Self {
        Self { prepared, purpose, monitor, saliencies: Vec::new() }
    }

    pub fn learn(
        &mut self,
        settings: &Settings,
        cross_validation: Option<&CrossValidation>,
    ) -> Result<Learned, Error> {
        let context = FitContext {
            cross_validation,
            has_empirical_priors: settings.priors_or_default() == Priors::Empirical,
        };
        let (prepared, shrinkage) = (self.prepared, settings.shrinkage_or_default());
        self.monitor.check()?;
        check_class_count(settings, prepared.set().class_count())?;
        if settings.neighbors == Some(0) {
            return Err(GraphError::NoNeighbors.into());
        }
        let (scatters, scores): (Scatters, _) = match (settings.method, settings.method.variant()) {
            (_, Some((between, within))) => {
                let swlda = self.saliency(settings)?;
                (swlda.scatters(between, within)?, Some(swlda.scores()?))
            }
            (Method::Adaptive, _) => {
                return Ok(Learned::Adaptive(
                    fit_adaptive_in(prepared, &self.options(settings), context)?,
                    None,
                ));
            }
            (Method::AdaptiveKernel, _) => {
                return fit_adaptive_kernel_in(prepared, &self.options(settings), context)
                    .map(|(fit, landmarks)| Learned::Adaptive(fit, Some(landmarks)));
            }
            (Method::Loog, _) => (swlda_baselines::loog(prepared, shrinkage)?, None),
            (Method::Tang, _) => (swlda_baselines::tang(prepared)?, None),
            (Method::Jarchi, _) => (swlda_baselines::jarchi(prepared, shrinkage)?, None),
            _ => (swlda_baselines::lda(prepared)?, None),
        };
        let discriminant = solve(prepared, &scatters, shrinkage)?;
        Ok(Learned::Fixed(
            if self.purpose == Purpose::Keep {
                with_typicality_from(discriminant, prepared, &scatters, cross_validation)?
            } else {
                discriminant
            },
            scores,
        ))
    }

    fn options(&self, settings: &Settings) -> AdaptiveOptions {
        let mut options = AdaptiveOptions::default();
        (options.graph, options.shrinkage, options.ablation) =
            (settings.graph_settings(), settings.shrinkage_or_default(), settings.ablation);
        (options.choose_scaling, options.typicality) =
            (settings.choose_scaling, self.purpose == Purpose::Keep);
        options
    }

    fn saliency(&mut self, settings: &Settings) -> Result<&Swlda<'p>, Error> {
        let graph = match settings.ablation {
            None => Some(settings.graph_settings()),
            Some(Ablation::UniformWeights) => None,
            Some(_) => {
                return Err(Error::Invalid(format!(
                    "{} cannot run without its graph",
                    settings.method
                )));
            }
        };
        let at = self
            .saliencies
            .iter()
            .position(|(known, _)| *known == graph)
            .unwrap_or(self.saliencies.len());
        if at == self.saliencies.len() {
            let swlda = match &graph {
                Some(graph) => Swlda::new(self.prepared, graph),
                None => Swlda::uniform(self.prepared),
            };
            self.saliencies.push((graph, swlda?));
        }
        Ok(&self.saliencies[at].1)
    }
}

/// Some methods weigh every pair of classes.
fn check_class_count(settings: &Settings, classes: usize) -> Result<(), Error> {
    let by_pairs = matches!(settings.method, Method::Loog | Method::Tang | Method::Jarchi)
        || matches!(
            settings.method.variant(),
            Some((_, swlda_core::WithinKind::SaliencyAndRelevance))
        );
    let bytes = 32.0 * (classes as f64).powi(2);
    if !by_pairs || classes < 1000 || can_hold(bytes, settings.memory_limit) {
        return Ok(());
    }
    Err(Error::Invalid(format!(
        "{} weighs every pair of the {classes} classes, which needs {}: more than is available or allowed; `lda` and `adaptive` do not",
        settings.method,
        gibibytes(bytes)
    )))
}
