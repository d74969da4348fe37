//! Turns the round that was kept into a calibrated model and a score for each row.

use crate::adaptive::evidence::Evidence;
use crate::adaptive::options::{Adaptation, AdaptiveFit, FitContext};
use crate::adaptive::rounds::Outcome;
use crate::calibration::model::Calibration;
use crate::data::prepared::Prepared;
use crate::error::Error;
use crate::held_out::distances::gamma_of;
use crate::held_out::scores::HeldOutScores;
use crate::model::discriminant::Discriminant;
use crate::model::parts::Parts;
use crate::model::scores::{Reason, RowScores};

/// However noisy the labels, at most this share of a new row's probability is spread evenly.
const MOST_DOUBT: f64 = 0.02;
/// Evening out the priors may cost at most this much log-loss.
const MOST_PRIOR_COST: f64 = 0.05;
/// With few rows it may cost this many times as much.
const FEW_ROWS_LEEWAY: f64 = 2.0;

/// Calibrates `discriminant`, which was solved from the weighted rows of `outcome`. `prepared`
/// holds the rows as they were given.
pub(crate) fn finish(
    prepared: &Prepared,
    mut outcome: Outcome,
    discriminant: Discriminant,
    context: FitContext,
) -> Result<AdaptiveFit, Error> {
    let mut parts = Parts::from(discriminant);
    if let Some(trial) = &outcome.round.trial {
        // Held-out distances are longer than those in the projection by this factor.
        let within = outcome.weighted.plain_within()?;
        let stretch = 1.0 + gamma_of(&outcome.weighted, &within, trial.ridge);
        parts.sharpness = trial.calibration.sharpness * stretch;
        parts.offsets = trial.bias.by_class.iter().map(|bias| bias.max(0.0) / stretch).collect();
        parts.doubt = trial.calibration.noise.min(MOST_DOUBT);
    }
    if let Some(scores) = context.cross_validation.map(|found| &found.scores)
        && let Some(calibration) =
            Calibration::of_all_rows(prepared, &|rows| Ok(scores.select(rows)))?
    {
        judge_labels_again(&mut outcome.evidence, prepared, scores, &calibration);
        outcome.separates = calibration.separates();
        outcome.label_noise = calibration.noise;
        parts.sharpness *= calibration.sharpness;
        parts.doubt = calibration.noise.min(MOST_DOUBT);
    }
    if context.has_empirical_priors && (!outcome.separates || prepared.plan.has_few_rows) {
        let sharpness =
            outcome.round.trial.as_ref().map_or(1.0, |trial| trial.calibration.sharpness);
        even_out_priors(&mut parts, prepared, if outcome.separates { sharpness } else { 0.0 });
    }

    let count = |reason| outcome.evidence.iter().filter(|row| row.reason() == Some(reason)).count();
    Ok(AdaptiveFit {
        discriminant: Discriminant::try_from(parts)?,
        scores: row_scores(prepared, &outcome),
        adaptation: Adaptation {
            rounds: outcome.reweightings,
            label_noise: outcome.label_noise,
            wrong_labels: count(Reason::WrongLabel),
            outliers: count(Reason::Outlier),
            separates: outcome.separates,
        },
        standardized: outcome.weighted.standardize,
    })
}

/// Replaces the evidence on each label with that of `scores`. The evidence on outliers stays.
fn judge_labels_again(
    evidence: &mut [Evidence],
    prepared: &Prepared,
    scores: &HeldOutScores,
    calibration: &Calibration,
) {
    let log_priors = prepared.log_priors();
    let mut buffer = vec![0.0; log_priors.len()];
    for (row, evidence) in evidence.iter_mut().enumerate() {
        if evidence.likeliest().is_some() {
            buffer.copy_from_slice(scores.row(row));
            let label = calibration.judge(prepared.set.classes()[row], &mut buffer, &log_priors);
            *evidence = Evidence::new(label, evidence.outlier_log_odds());
        }
    }
}

/// A model without a signal, or of few rows, has faint scores, which the class frequencies would
/// outweigh too often. Its offsets therefore raise those priors to a power from `least_power` to 1,
/// which moves them towards equality by about as much as their sampling error allows.
fn even_out_priors(parts: &mut Parts, prepared: &Prepared, least_power: f64) {
    let priors = prepared.class_frequencies();
    // This is the Kullback–Leibler divergence from the priors to their normalised powers.
    let cost = |power: f64| {
        let terms = priors.iter().map(|prior| (1.0 - power) * prior * prior.ln());
        let normalizer: f64 = priors.iter().map(|prior| prior.powf(power)).sum();
        terms.sum::<f64>() + normalizer.ln()
    };
    let sampling_error = 0.7 * (priors.len() - 1) as f64 / prepared.plan.shape.rows as f64;
    let leeway = if prepared.plan.has_few_rows { FEW_ROWS_LEEWAY } else { 1.0 };
    let allowed = leeway * sampling_error.min(MOST_PRIOR_COST);
    let mut powers = (0..20).map(|step| f64::from(step) / 20.0);
    let Some(power) = powers.find(|&power| power >= least_power && cost(power) <= allowed) else {
        return;
    };
    if parts.sharpness > 0.0 {
        for (offset, prior) in parts.offsets.iter_mut().zip(&priors) {
            *offset -= 2.0 * (1.0 - power) * prior.ln() / parts.sharpness;
        }
    }
}

fn row_scores(prepared: &Prepared, outcome: &Outcome) -> RowScores {
    outcome.saliency.scores(&prepared.set, |row, score| outcome.evidence[row].describe(score))
}
