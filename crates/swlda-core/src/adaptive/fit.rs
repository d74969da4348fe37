//! `adaptive`: LDA on rows weighted by a saliency that comes from held-out evidence.

use crate::adaptive::evidence::Evidence;
use crate::adaptive::finish::finish;
use crate::adaptive::options::{Ablation, AdaptiveFit, AdaptiveOptions, FitContext};
use crate::adaptive::priors::sample_under;
use crate::adaptive::rounds::{Outcome, run_rounds};
use crate::data::prepared::Prepared;
use crate::error::Error;
use crate::held_out::sample::Sample;
use crate::solve::scatters::Scatters;
use crate::tune::shrinkage::{Shrinkage, solve};
use crate::tune::typicality::{calibrate_typicality, typicality_rows};
use swlda_saliency::GraphSettings;

/// Typicality is calibrated on the rows that are at least this likely to be no outlier. Doubtful
/// rows stay, since new rows have heavy tails too.
const LEAST_INLIER_PROBABILITY: f64 = 0.1;

/// [`fit_adaptive_with`] on the features as they are prepared.
///
/// # Errors
/// As that function.
pub fn fit_adaptive(
    prepared: &Prepared,
    graph: &GraphSettings,
    shrinkage: Shrinkage,
    ablation: Option<Ablation>,
) -> Result<AdaptiveFit, Error> {
    let options = AdaptiveOptions {
        graph: *graph,
        shrinkage,
        ablation,
        choose_scaling: false,
        typicality: true,
    };
    fit_adaptive_with(prepared, &options)
}

/// Fits `adaptive`:
///
/// 1. Takes the weight from rows that have a wild value.
/// 2. Fits shrunken LDA, and judges each row by the model fitted without it.
/// 3. Turns those judgements into weights, by PSE on the class graphs, and fits again.
/// 4. Keeps the earliest round that predicts held-out rows about as well as the best.
///
/// # Errors
/// As [`solve`](crate::solve), or if a graph cannot be built with these settings.
pub fn fit_adaptive_with(
    prepared: &Prepared,
    options: &AdaptiveOptions,
) -> Result<AdaptiveFit, Error> {
    fit_adaptive_in(prepared, options, FitContext::default())
}

/// As [`fit_adaptive_with`], in a context that the caller describes.
///
/// # Errors
/// As that function.
pub fn fit_adaptive_in(
    prepared: &Prepared,
    options: &AdaptiveOptions,
    context: FitContext,
) -> Result<AdaptiveFit, Error> {
    let mut sample = Sample::new(prepared);
    let mut outcome = run_rounds(prepared, sample.clone(), options, None)?;
    sample.discount_outliers(|row| outcome.evidence[row].inlier_probability());
    if let Some(sample) = sample_under(&sample, context.priors) {
        outcome.refit(&sample, options)?;
    }
    finish_linear(prepared, outcome, options, context)
}

/// The model of an outcome whose rows have the user's own features.
pub(crate) fn finish_linear(
    prepared: &Prepared,
    mut outcome: Outcome,
    options: &AdaptiveOptions,
    context: FitContext,
) -> Result<AdaptiveFit, Error> {
    let scatters = Scatters::plain(&outcome.weighted)?;
    let discriminant = solve(&outcome.weighted, &scatters, outcome.round.shrinkage())?;
    let mut fit = finish(prepared, &mut outcome, discriminant, context)?;
    if options.typicality {
        let weighted = &outcome.weighted;
        let rows = ordinary_rows(weighted, &outcome.evidence);
        let (priors, folds) = (context.priors_of(prepared), context.cross_validation);
        fit.discriminant.parts.typicality =
            calibrate_typicality(&fit.discriminant, &priors, weighted, &scatters, &rows, folds)?;
    }
    Ok(fit)
}

/// The rows on which typicality is calibrated, which leave out the plain outliers.
pub(crate) fn ordinary_rows(prepared: &Prepared, evidence: &[Evidence]) -> Vec<usize> {
    typicality_rows(prepared, |row| evidence[row].inlier_probability() > LEAST_INLIER_PROBABILITY)
}
