//! From the pooled scores to a finding for each row.

use crate::alike::alike_classes;
use crate::findings::{Audit, Finding, Verdict};
use crate::leading::Leading;
use rayon::prelude::*;
use swlda_core::internal::{
    Calibration, ScoresOf, WRONG_LEAD, classes_with_spare_rows, forgiving_leads, is_outlier,
    unit_of,
};
use swlda_core::{Error, Monitor, Prepared, TrainingSet};
use swlda_numeric::passes::BLOCK_ROWS;
use swlda_numeric::summaries::{first_largest, log_softmax, log_sum_exp};
use swlda_numeric::vector::vectorized;

/// A label is doubted if another class leads it by this much in log-odds, once rarity is forgiven.
const DOUBTFUL_LEAD: f64 = 0.2;
/// A rival class is credible if its probability is over this.
const CREDIBLE_RIVAL: f64 = 1.0 / 3.0;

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
    let (mut comparisons, leading) = judge.compare_all(set, scores_of, monitor)?;
    limit_doubts(&mut comparisons);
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

/// Among many classes that overlap, some other class leads nearly every label. So only as many are
/// doubted as have a credible rival, and they are those that are furthest behind.
fn limit_doubts(comparisons: &mut [Comparison]) {
    let doubted = || comparisons.iter().filter(|row| row.verdict.is_some());
    let mut leads: Vec<f64> = doubted().map(|row| row.lead).collect();
    leads.sort_unstable_by(|a, b| b.total_cmp(a));
    let credible = doubted().filter(|row| row.has_credible_rival).count();
    let least_lead = credible.checked_sub(1).map_or(f64::INFINITY, |last| leads[last]);
    for row in comparisons.iter_mut().filter(|row| row.lead < least_lead) {
        row.verdict.take_if(|verdict| *verdict == Verdict::Doubtful);
    }
}

/// A row's label beside the other classes, before it is known which classes are alike.
#[derive(Clone, Copy, Default)]
struct Comparison {
    confidence: f64,
    /// The log-odds of the best other class against the label.
    lead: f64,
    has_credible_rival: bool,
    suggested: usize,
    verdict: Option<Verdict>,
}

impl Comparison {
    fn finding(self, class: usize, outlier_log_odds: f32, alike: &[(usize, usize)]) -> Finding {
        let Self { confidence, lead, suggested, verdict, .. } = self;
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
        let calls_wrong = |found: &Calibration| found.calls_wrong(class, scores, &self.log_priors);
        let is_wrong = self.calibration.as_ref().is_some_and(calls_wrong);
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
        let is_doubtful = || {
            let leads = forgiving_leads(class, scores, &self.log_priors);
            leads[first_largest(&leads)] > DOUBTFUL_LEAD
        };
        let verdict = if is_wrong { Verdict::WrongLabel } else { Verdict::Doubtful };
        Comparison {
            confidence: scores[class].exp(),
            lead,
            has_credible_rival: scores[rival].exp() > CREDIBLE_RIVAL,
            suggested: if is_behind { rival } else { class },
            verdict: (is_behind && (is_wrong || is_doubtful())).then_some(verdict),
        }
    }
}

/// Brings log-odds between −1 and 1. It nears those so slowly that large odds stay in order.
fn squashed(log_odds: f64) -> f64 {
    log_odds / (log_odds.abs() + WRONG_LEAD)
}
