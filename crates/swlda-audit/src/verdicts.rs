//! From the pooled scores to a finding for each row.

use crate::alike::alike_classes;
use crate::findings::{Audit, Finding, Verdict};
use crate::leading::Leading;
use rayon::prelude::*;
use std::f64::consts::LN_2;
use swlda_core::internal::{Calibration, ScoresOf, classes_with_spare_rows, is_outlier, unit_of};
use swlda_core::{Error, Monitor, Prepared, TrainingSet};
use swlda_numeric::passes::BLOCK_ROWS;
use swlda_numeric::summaries::{first_largest, log_softmax, log_sum_exp};
use swlda_numeric::vector::vectorized;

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

/// Rows are scored in blocks of about this many pairs of a row and a class.
const BLOCK_SCORES: usize = 1 << 19;

/// Compares each row's label with its pooled scores, and keeps its leading classes. `outliers` are
/// the rows' log-odds of being outliers.
pub(crate) fn judge(
    prepared: &Prepared,
    scores_of: ScoresOf,
    outliers: &[f32],
    monitor: Monitor,
) -> Result<(Audit, Vec<Leading>), Error> {
    let set = prepared.set();
    let judge = Judge {
        calibration: Calibration::of_all_rows(prepared, scores_of)?,
        log_priors: prepared.class_frequencies().into_iter().map(f64::ln).collect(),
        can_check: classes_with_spare_rows(prepared),
    };
    let (comparisons, leading) = judge.compare_all(set, scores_of, monitor)?;
    let separates = judge.calibration.as_ref().is_some_and(Calibration::separates);
    let alike = if separates { alike_classes(prepared, &leading) } else { Vec::new() };
    let finding = |row: usize| comparisons[row].finding(set.classes()[row], outliers[row], &alike);
    let mut audit = Audit {
        rows: (0..set.row_count()).into_par_iter().map(finding).collect(),
        separates,
        unchecked_classes: (0..set.class_count()).filter(|&at| !judge.can_check[at]).collect(),
        alike_classes: alike,
        probabilities_weight: None,
        probabilities_agreement: None,
    };
    for copies in set.units().iter().flat_map(|units| &units.copies) {
        for &row in copies {
            audit.rows[row].first_copy = Some(copies[0]);
        }
    }
    Ok((audit, leading))
}

/// A row's label beside the other classes, before it is known which classes are alike.
#[derive(Clone, Copy, Default)]
struct Comparison {
    confidence: f64,
    /// The log-odds of the best other class against the label.
    lead: f64,
    suggested: usize,
    verdict: Option<Verdict>,
}

impl Comparison {
    fn finding(self, class: usize, outlier_log_odds: f32, alike: &[(usize, usize)]) -> Finding {
        let Self { confidence, lead, suggested, verdict } = self;
        let pair = (class.min(suggested), class.max(suggested));
        let verdict = verdict.filter(|_| alike.binary_search(&pair).is_err());
        let outlier_score = squashed(outlier_log_odds.into());
        // Doubted labels come first, then the other outliers, and then the sound rows.
        let suspicion = squashed(if verdict.is_some() {
            lead
        } else if is_outlier(outlier_log_odds) {
            DOUBTFUL_LEAD * outlier_score
        } else {
            -log_sum_exp(&[0.0, -lead])
        });
        let verdict = if is_outlier(outlier_log_odds) { Some(Verdict::Outlier) } else { verdict };
        Finding {
            class,
            suspicion,
            confidence,
            suggested,
            verdict,
            outlier_score,
            first_copy: None,
        }
    }
}

struct Judge {
    /// It is `None` if no row could be held out.
    calibration: Option<Calibration>,
    log_priors: Vec<f64>,
    can_check: Vec<bool>,
}

impl Judge {
    fn compare_all(
        &self,
        set: &TrainingSet,
        scores_of: ScoresOf,
        monitor: Monitor,
    ) -> Result<(Vec<Comparison>, Vec<Leading>), Error> {
        let count = set.row_count();
        // Blocks hold whole units, or a unit would be held out once for each of its parts.
        let unit = |row: usize| unit_of(set.units(), row);
        let mut order: Vec<usize> = (0..count).collect();
        order.sort_by_key(|&row| unit(row));
        let mut comparisons = vec![Comparison::default(); count];
        let mut leading = vec![Leading::default(); count];
        let block_rows = (BLOCK_SCORES / set.class_count()).max(2 * BLOCK_ROWS);
        let mut rest = &order[..];
        while !rest.is_empty() {
            monitor.report("rows", count - rest.len(), count)?;
            let last_unit = unit(rest[block_rows.min(rest.len()) - 1]);
            let rows;
            (rows, rest) = rest.split_at(rest.partition_point(|&row| unit(row) <= last_unit));
            let mut scores = scores_of(rows)?;
            let found = scores.par_rows_mut().zip(rows).map(|(scores, &row)| {
                let class = set.classes()[row];
                (self.compare(class, scores), Leading::new(class, scores))
            });
            for (&row, found) in rows.iter().zip(found.collect::<Vec<_>>()) {
                (comparisons[row], leading[row]) = found;
            }
        }
        monitor.report("rows", count, count)?;
        Ok((comparisons, leading))
    }

    /// Compares a row's label with its `scores`, which it turns into log-probabilities.
    fn compare(&self, class: usize, scores: &mut [f64]) -> Comparison {
        match &self.calibration {
            Some(calibration) => calibration.to_log_posteriors(scores, &self.log_priors),
            None => scores.copy_from_slice(&self.log_priors),
        }
        vectorized(
            #[inline(always)]
            || log_softmax(scores),
        );
        let Some(calibration) = self.calibration.as_ref().filter(|_| self.can_check[class]) else {
            let confidence = self.log_priors[class].exp();
            return Comparison { confidence, suggested: class, ..Comparison::default() };
        };
        let mut leads: Vec<f64> = scores.iter().map(|other| other - scores[class]).collect();
        leads[class] = f64::NEG_INFINITY;
        let rival = first_largest(&leads);
        let lead = leads[rival];
        let is_behind = calibration.separates() && lead > 0.0;
        Comparison {
            confidence: scores[class].exp(),
            lead,
            suggested: if is_behind { rival } else { class },
            verdict: is_behind.then(|| self.verdict(calibration, class, leads)).flatten(),
        }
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
