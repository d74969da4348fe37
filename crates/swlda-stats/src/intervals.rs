//! 95% intervals for what was measured on held-out rows. They allow for which rows were drawn, and
//! not for the overlap between training folds.

use crate::tails::{NORMAL_95, student_95};
use serde::Serialize;
use std::collections::BTreeMap;

/// A value and its 95% interval.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Estimate {
    /// What was measured.
    pub value: f64,
    /// Its lower and upper end.
    pub interval: [f64; 2],
}

/// Wilson's interval for the share of `outcomes` that are true. Rows with the same entry in
/// `clusters` may err together, and count for less.
pub fn proportion_interval(outcomes: &[bool], clusters: Option<&[usize]>) -> [f64; 2] {
    if outcomes.is_empty() {
        return [0.0, 1.0];
    }
    let values: Vec<f64> = outcomes.iter().map(|&right| f64::from(right)).collect();
    let share = mean_of(&values);
    let rows = effective_rows(&values, clusters);
    wilson(share, share * (1.0 - share) / rows, rows)
}

/// How much more often `first` is true than `second`, on the same rows (Agresti and Min, 2005).
pub fn paired_difference(first: &[bool], second: &[bool], clusters: Option<&[usize]>) -> Estimate {
    let differences: Vec<f64> = first
        .iter()
        .zip(second)
        .map(|(&first, &second)| f64::from(first) - f64::from(second))
        .collect();
    let value = mean_of(&differences);
    // Methods that never differ must get no wider an interval than those that differ on one row.
    let agree = differences.iter().all(|&difference| difference == 0.0);
    let rows = effective_rows(&differences, clusters.filter(|_| !agree));
    let disagreements =
        rows * mean_of(&differences.iter().map(|difference| difference.abs()).collect::<Vec<_>>());
    let middle = value * rows / (rows + 2.0);
    let half_width = NORMAL_95
        * (((disagreements + 1.0) / (rows + 2.0) - middle * middle) / (rows + 2.0)).sqrt();
    Estimate {
        value,
        interval: [
            (middle - half_width).clamp(-1.0, value),
            (middle + half_width).clamp(value, 1.0),
        ],
    }
}

/// The area under the ROC curve: the probability that a positive row scores above a negative one.
/// The interval uses Hanley and McNeil's variance.
///
/// Each of `strata` lists rows as a score and whether the row is positive, and rows are compared
/// only within their stratum. `share` is the effective number of rows over the real one, and is 1
/// for independent rows. The result is `None` if no stratum has both kinds of row.
pub fn auc(strata: &[Vec<(f64, bool)>], share: f64) -> Option<Estimate> {
    let mut wins = 0.0;
    let mut pairs = 0.0;
    let mut effective_negatives: f64 = 0.0;
    let mut effective_positives: f64 = 0.0;
    for rows in strata {
        let mut rows = rows.clone();
        rows.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut negatives_seen = 0.0;
        let mut positives_seen = 0.0;
        for tied in rows.chunk_by(|a, b| a.0 == b.0) {
            let positives = tied.iter().filter(|(_, positive)| *positive).count() as f64;
            let negatives = tied.len() as f64 - positives;
            wins += positives * (negatives_seen + negatives / 2.0);
            negatives_seen += negatives;
            positives_seen += positives;
        }
        pairs += negatives_seen * positives_seen;
        effective_negatives += share * negatives_seen;
        effective_positives += share * positives_seen;
    }
    if pairs == 0.0 {
        return None;
    }
    let value = wins / pairs;
    let negatives = effective_negatives.max(1.0);
    let positives = effective_positives.max(1.0);
    let spread = 1.0
        + (positives - 1.0) * (1.0 - value) / (2.0 - value)
        + (negatives - 1.0) * value / (1.0 + value);
    let rows = positives * negatives / spread;
    Some(Estimate { value, interval: wilson(value, value * (1.0 - value) / rows, rows) })
}

/// The `share` for [`auc`] where the rows, each a score and whether it is positive, come in
/// `clusters`. It follows from how far their parts in the area go together (Obuchowski, 1997).
pub fn auc_share(rows: &[(f64, bool)], clusters: &[usize]) -> f64 {
    let sorted = [false, true].map(|kind| {
        let mut scores: Vec<f64> =
            rows.iter().filter(|row| row.1 == kind).map(|row| row.0).collect();
        scores.sort_by(f64::total_cmp);
        scores
    });
    let size = |kind: bool| sorted[usize::from(kind)].len() as f64;
    // The share of the other kind that a row is rightly ranked against.
    let placement = |&(score, kind): &(f64, bool)| {
        let below = sorted[usize::from(!kind)].partition_point(|&other| other < score) as f64
            / size(!kind).max(1.0);
        if kind { below } else { 1.0 - below }
    };
    let area = mean_of(&rows.iter().map(placement).collect::<Vec<_>>());
    let parts: Vec<f64> = rows.iter().map(|row| (placement(row) - area) / size(row.1)).collect();
    effective_rows(&parts, Some(clusters)) / rows.len() as f64
}

/// Wilson's score interval for a `share` with this `variance`, measured on this many `rows`.
fn wilson(share: f64, variance: f64, rows: f64) -> [f64; 2] {
    let pull = NORMAL_95 * NORMAL_95 / rows;
    let half_width = NORMAL_95 * (variance + pull / (4.0 * rows)).sqrt();
    [
        ((share + pull / 2.0 - half_width) / (1.0 + pull)).clamp(0.0, share),
        ((share + pull / 2.0 + half_width) / (1.0 + pull)).clamp(share, 1.0),
    ]
}

fn mean_of(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len().max(1) as f64
}

/// The number of independent rows that would give the mean the same precision (Korn and Graubard,
/// 1998).
fn effective_rows(values: &[f64], clusters: Option<&[usize]>) -> f64 {
    let Some(clusters) = clusters else { return values.len() as f64 };
    let mean = mean_of(values);
    let mut totals = BTreeMap::new();
    for (value, cluster) in values.iter().zip(clusters) {
        *totals.entry(cluster).or_insert(0.0) += value - mean;
    }
    let rows = values.len() as f64;
    let count = totals.len() as f64;
    let by_row: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
    let by_cluster = totals.values().map(|total: &f64| total * total).sum::<f64>() * count
        / (count - 1.0).max(1.0);
    // Where no row differs, nothing shows that rows within a cluster are independent.
    let effective = if by_row > 0.0 { rows / (by_cluster / by_row).max(1.0) } else { count };
    effective * (NORMAL_95 / student_95(count - 1.0)).powi(2)
}
