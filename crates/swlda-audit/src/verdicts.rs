//! From the pooled scores to a finding for each row.

use crate::alike::alike_classes;
use crate::findings::{Audit, Finding, Verdict};
use rayon::prelude::*;
use std::f64::consts::LN_2;
use swlda_core::Prepared;
use swlda_core::internal::{Calibration, HeldOutScores, classes_with_spare_rows, is_outlier};
use swlda_numeric::summaries::{first_largest, log_softmax, log_sum_exp};

/// A label is doubted if another class leads it by this much in log-odds, once rarity is forgiven.
const DOUBTFUL_LEAD: f64 = 0.2;
/// It is called wrong only if that lead is over this, which is odds of 20 to 1.
const WRONG_LEAD: f64 = 3.0;
/// A rare class is known from few rows. So as it falls below half the size of its rival, its labels
/// are forgiven up to this much beyond its rarity.
const RARE_ALLOWANCE: f64 = 0.5;
/// Few wrong labels pass for overlap, and their share is then estimated too low. It is taken to be
/// at least this.
const LEAST_NOISE: f64 = 0.04;

/// Compares each row's label with its pooled `scores`, which it turns into log-probabilities.
/// `outliers` are the rows' log-odds of being outliers.
pub(crate) fn judge(prepared: &Prepared, scores: &mut HeldOutScores, outliers: &[f32]) -> Audit {
    let set = prepared.set();
    let calibration = Calibration::of_all_rows(prepared, scores);
    let separates = calibration.as_ref().is_some_and(Calibration::separates);
    let judge = Judge {
        log_priors: prepared.class_frequencies().into_iter().map(f64::ln).collect(),
        can_check: classes_with_spare_rows(prepared),
        alike: if separates { alike_classes(prepared, scores) } else { Vec::new() },
        calibration,
    };
    scores.par_rows_mut().for_each(|scores| judge.to_log_posteriors(scores));
    let finding = |row: usize| judge.finding(set.classes()[row], scores.row(row), outliers[row]);
    let mut audit = Audit {
        rows: (0..set.row_count()).into_par_iter().map(finding).collect(),
        separates,
        unchecked_classes: (0..set.class_count()).filter(|&at| !judge.can_check[at]).collect(),
        alike_classes: judge.alike,
        probabilities_weight: None,
        probabilities_agreement: None,
    };
    for copies in set.units().iter().flat_map(|units| &units.copies) {
        for &row in copies {
            audit.rows[row].first_copy = Some(copies[0]);
        }
    }
    audit
}

struct Judge {
    /// It is `None` if no row could be held out.
    calibration: Option<Calibration>,
    log_priors: Vec<f64>,
    can_check: Vec<bool>,
    alike: Vec<(usize, usize)>,
}

impl Judge {
    fn to_log_posteriors(&self, scores: &mut [f64]) {
        match &self.calibration {
            Some(calibration) => calibration.to_log_posteriors(scores, &self.log_priors),
            None => scores.copy_from_slice(&self.log_priors),
        }
        log_softmax(scores);
    }

    fn finding(&self, class: usize, posterior: &[f64], outlier_log_odds: f32) -> Finding {
        let mut finding = Finding { class, suggested: class, ..Finding::default() };
        finding.confidence = self.log_priors[class].exp();
        finding.outlier_score = squashed(outlier_log_odds.into());
        let mut lead = 0.0;
        if let Some(calibration) = self.calibration.as_ref().filter(|_| self.can_check[class]) {
            let mut posterior = posterior.to_vec();
            finding.confidence = posterior[class].exp();

            let own = std::mem::replace(&mut posterior[class], f64::NEG_INFINITY);
            let leads: Vec<f64> = posterior.into_iter().map(|other| other - own).collect();
            let rival = first_largest(&leads);
            lead = leads[rival];
            if calibration.separates() && lead > 0.0 {
                finding.suggested = rival;
                if self.alike.binary_search(&(class.min(rival), class.max(rival))).is_err() {
                    finding.verdict = self.verdict(calibration, class, leads);
                }
            }
        }

        // Doubted labels come first, then the other outliers, and then the sound rows.
        finding.suspicion = squashed(if finding.verdict.is_some() {
            lead
        } else if is_outlier(outlier_log_odds) {
            DOUBTFUL_LEAD * finding.outlier_score
        } else {
            -log_sum_exp(&[0.0, -lead])
        });
        if is_outlier(outlier_log_odds) {
            finding.verdict = Some(Verdict::Outlier);
        }
        finding
    }

    /// The verdict on a label, given each other class's lead over it.
    fn verdict(
        &self,
        calibration: &Calibration,
        class: usize,
        mut leads: Vec<f64>,
    ) -> Option<Verdict> {
        // Belonging to a rare class is no evidence against a label.
        for (lead, log_prior) in leads.iter_mut().zip(&self.log_priors) {
            let rarity = (log_prior - self.log_priors[class]).max(0.0);
            *lead -= rarity + (rarity - LN_2).clamp(0.0, RARE_ALLOWANCE);
        }
        let lead = leads[first_largest(&leads)];
        let least_flip_rate = LEAST_NOISE / (leads.len() - 1) as f64;
        let prior_log_odds = calibration.prior_log_odds(class).max(least_flip_rate.ln());
        if lead > WRONG_LEAD && log_sum_exp(&leads) + prior_log_odds > 0.0 {
            Some(Verdict::WrongLabel)
        } else {
            (lead > DOUBTFUL_LEAD).then_some(Verdict::Doubtful)
        }
    }
}

/// Brings log-odds between −1 and 1. It nears those so slowly that large odds stay in order.
fn squashed(log_odds: f64) -> f64 {
    log_odds / (log_odds.abs() + WRONG_LEAD)
}
