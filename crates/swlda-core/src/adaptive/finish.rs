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

/// Among N rows, an imbalance with a G statistic of up to this over N is taken to be chance. Few
/// rows give blunt scores, which chance frequencies would outweigh too often.
const FEW_ROWS_IMBALANCE: f64 = 60.0;

/// Calibrates `discriminant`, which was solved from the weighted rows of `outcome`. `prepared`
/// holds the rows as they were given.
pub(crate) fn finish(
    prepared: &Prepared,
    outcome: &mut Outcome,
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
        parts.doubt = trial.calibration.doubt;
    }
    if let Some(scores) = context.cross_validation.map(|found| &found.scores)
        && let Some(calibration) =
            Calibration::of_all_rows(prepared, &|rows| Ok(scores.select(rows)))?
    {
        judge_labels_again(&mut outcome.evidence, prepared, scores, &calibration);
        outcome.separates = calibration.separates();
        outcome.label_noise = calibration.shown_noise();
        parts.sharpness *= calibration.sharpness;
        parts.doubt = calibration.doubt;
    }
    if context.has_empirical_priors {
        even_out_priors(&mut parts, prepared);
    }

    let count = |reason| outcome.evidence.iter().filter(|row| row.reason() == Some(reason)).count();
    Ok(AdaptiveFit {
        discriminant: Discriminant::try_from(parts)?,
        scores: row_scores(prepared, outcome),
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

/// The class frequencies are estimates too. The offsets shrink their logarithms towards equality,
/// in the manner of James and Stein, by the share of their imbalance that chance would explain.
fn even_out_priors(parts: &mut Parts, prepared: &Prepared) {
    let priors = prepared.class_frequencies();
    let (rows, classes) = (prepared.distinct_rows() as f64, priors.len() as f64);
    let divergence: f64 = priors.iter().map(|prior| prior * (prior * classes).ln()).sum();
    let by_chance = (classes - 1.0) / 2.0 + FEW_ROWS_IMBALANCE / rows;
    let shrinkage = by_chance / by_chance.max(2.0 * rows * divergence);
    if parts.sharpness > 0.0 {
        for (offset, prior) in parts.offsets.iter_mut().zip(&priors) {
            *offset -= 2.0 * shrinkage * prior.ln() / parts.sharpness;
        }
    }
}

fn row_scores(prepared: &Prepared, outcome: &Outcome) -> RowScores {
    outcome.saliency.scores(&prepared.set, |row, score| outcome.evidence[row].describe(score))
}
