//! Gathers the evidence against every row, from the model fitted without it.

use crate::adaptive::evidence::{Evidence, Observation};
use crate::adaptive::outliers::outlier_log_odds;
use crate::adaptive::screen::observe_with_screening;
use crate::data::prepared::Prepared;
use crate::error::Error;
use crate::held_out::distances::HeldOut;
use crate::held_out::sample::{Sample, classes_with_spare_rows};
use crate::tune::trial::Trial;
use rayon::prelude::*;
use swlda_numeric::vector::maximum_of;

/// Judges every row by the model of `trial`. If `known_outliers` are given, they are the rows'
/// log-odds of being outliers, and none are sought.
pub(crate) fn judge_rows(
    prepared: &Prepared,
    sample: &Sample,
    trial: &Trial,
    known_outliers: Option<&[f32]>,
) -> Result<Vec<Evidence>, Error> {
    let set = &prepared.set;
    let within = prepared.plain_within()?;
    let held_out = HeldOut::sketched(prepared, &within, trial.ridge)
        .ok_or(Error::NotConverged("Cholesky factorisation"))?;
    let log_priors: Vec<f64> = sample.priors.iter().map(|prior| prior.ln()).collect();
    let observe = |rows: &[usize]| observe_exactly(&held_out, trial, &log_priors, rows);

    // Screening takes out one row at a time, so it cannot serve groups or copies.
    let observations = if prepared.plan.screens_classes && prepared.units().is_none() {
        observe_with_screening(&held_out, trial, &sample.rows, &observe)?
    } else {
        observe(&(0..set.row_count()).collect::<Vec<_>>())?
    };
    let outliers = match known_outliers {
        Some(known) => known.to_vec(),
        None => outlier_log_odds(prepared, &sample.rows, &observations),
    };
    let can_hold_out = classes_with_spare_rows(prepared);
    let evidence = |row: usize| {
        if can_hold_out[set.classes()[row]] {
            let mut label = observations[row].label();
            if set.is_trusted(row) {
                label.wrong_label = f32::MIN.into();
            }
            Evidence::new(label, outliers[row])
        } else {
            Evidence::NONE
        }
    };
    Ok((0..set.row_count()).into_par_iter().with_min_len(1 << 14).map(evidence).collect())
}

/// Compares each of `rows` with every class.
fn observe_exactly(
    held_out: &HeldOut,
    trial: &Trial,
    log_priors: &[f64],
    rows: &[usize],
) -> Result<Vec<Observation>, Error> {
    held_out.map(
        rows,
        #[inline(always)]
        |held| {
            let class = held_out.prepared.set.classes()[held.row];
            let nearest = -maximum_of(held.distances, |distance| -distance);
            trial.bias.to_scores(held.distances, class, held.mean_variance);
            let label = trial.calibration.judge(class, held.distances, log_priors);
            let plain_distance = held_out.plain_distance(&held, label.likeliest);
            Observation::new(label, nearest, plain_distance)
        },
    )
}
