//! Gathers the evidence against every row, from the model fitted without it.

use crate::adaptive::evidence::{Evidence, Observation};
use crate::adaptive::outliers::outlier_log_odds;
use crate::adaptive::screen::observe_with_screening;
use crate::calibration::model::Calibration;
use crate::data::prepared::Prepared;
use crate::data::training::TrainingSet;
use crate::error::Error;
use crate::held_out::distances::HeldOut;
use crate::held_out::sample::{Sample, classes_with_spare_rows};
use crate::tune::bias::MeanBias;
use crate::tune::trial::Trial;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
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
    let scoring = Scoring::new(sample, trial);
    let observe = |rows: &[usize]| scoring.observe(&held_out, rows);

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
    Ok(joined_evidence(set, &classes_with_spare_rows(prepared), &observations, &outliers))
}

/// Joins what is known of each row's label with its log-odds of being one of the `outliers`.
pub(crate) fn joined_evidence(
    set: &TrainingSet,
    can_hold_out: &[bool],
    observations: &[Observation],
    outliers: &[f32],
) -> Vec<Evidence> {
    let evidence = |row: usize| {
        if can_hold_out[set.classes()[row]] {
            let mut label = observations[row].label();
            if set.is_trusted(row) {
                label.wrong_label = f32::MIN.into();
                label.is_wrong = false;
            }
            Evidence::new(label, outliers[row])
        } else {
            Evidence::NONE
        }
    };
    (0..set.row_count()).into_par_iter().with_min_len(1 << 14).map(evidence).collect()
}

/// What turns a row's held-out distances into evidence on its label.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Scoring {
    bias: MeanBias,
    calibration: Calibration,
    log_priors: Vec<f64>,
}

impl Scoring {
    pub fn new(sample: &Sample, trial: &Trial) -> Self {
        Self {
            bias: trial.bias.clone(),
            calibration: trial.calibration.clone(),
            log_priors: sample.priors.iter().map(|prior| prior.ln()).collect(),
        }
    }

    /// Compares each of `rows` with every class.
    pub fn observe(&self, held_out: &HeldOut, rows: &[usize]) -> Result<Vec<Observation>, Error> {
        held_out.map(
            rows,
            #[inline(always)]
            |held| {
                let class = held_out.prepared.set.classes()[held.row];
                let nearest = -maximum_of(held.distances, |distance| -distance);
                self.bias.to_scores(held.distances, class, held.mean_variance);
                self.bias.forgive(held.distances, class);
                let label = self.calibration.judge(class, held.distances, &self.log_priors);
                let plain_distance = held_out.plain_distance(held, label.likeliest);
                Observation::new(label, nearest, plain_distance)
            },
        )
    }
}
