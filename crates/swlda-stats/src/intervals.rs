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
    let (share, rows) = (mean_of(&values), effective_rows(&values, clusters));
    wilson(share, share * (1.0 - share) / rows, rows)
}

/// How much more often `first` is true than `second`, on the same rows (Agresti and Min, 2005).
pub fn paired_difference(first: &[bool], second: &[bool], clusters: Option<&[usize]>) -> Estimate {
    let gaps: Vec<f64> = first
        .iter()
        .zip(second)
        .map(|(&first, &second)| f64::from(first) - f64::from(second))
        .collect();
    let (value, rows) = (mean_of(&gaps), effective_rows(&gaps, clusters));
    let disagreements = rows * mean_of(&gaps.iter().map(|gap| gap.abs()).collect::<Vec<_>>());
    let middle = value * rows / (rows + 2.0);
    let half = NORMAL_95
        * (((disagreements + 1.0) / (rows + 2.0) - middle * middle) / (rows + 2.0)).sqrt();
    Estimate {
        value,
        interval: [(middle - half).clamp(-1.0, value), (middle + half).clamp(value, 1.0)],
    }
}

/// The probability that a positive row scores above a negative one, with Hanley and McNeil's
/// variance. Rows are compared within each of `strata`: a list of scores and whether each is
/// positive. `None` if no stratum has both kinds. `share` is the rows' worth if they are not independent.
pub fn auc(strata: &[Vec<(f64, bool)>], share: f64) -> Option<Estimate> {
    let (mut wins, mut pairs, mut counts) = (0.0, 0.0, [0.0; 2]);
    for rows in strata {
        let (mut rows, mut seen) = (rows.clone(), [0.0; 2]);
        rows.sort_by(|a, b| a.0.total_cmp(&b.0));
        for tied in rows.chunk_by(|a, b| a.0 == b.0) {
            let positives = tied.iter().filter(|row| row.1).count() as f64;
            let negatives = tied.len() as f64 - positives;
            wins += positives * (seen[0] + negatives / 2.0);
            seen = [seen[0] + negatives, seen[1] + positives];
        }
        pairs += seen[0] * seen[1];
        counts = [counts[0] + share * seen[0], counts[1] + share * seen[1]];
    }
    let (value, [negatives, positives]) =
        ((pairs > 0.0).then(|| wins / pairs)?, counts.map(|count: f64| count.max(1.0)));
    let spread = 1.0
        + (positives - 1.0) * (1.0 - value) / (2.0 - value)
        + (negatives - 1.0) * value / (1.0 + value);
    let rows = positives * negatives / spread;
    Some(Estimate { value, interval: wilson(value, value * (1.0 - value) / rows, rows) })
}

fn wilson(share: f64, variance: f64, rows: f64) -> [f64; 2] {
    let pull = NORMAL_95 * NORMAL_95 / rows;
    let half = NORMAL_95 * (variance + pull / (4.0 * rows)).sqrt();
    [
        ((share + pull / 2.0 - half) / (1.0 + pull)).clamp(0.0, share),
        ((share + pull / 2.0 + half) / (1.0 + pull)).clamp(share, 1.0),
    ]
}

fn mean_of(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len().max(1) as f64
}

/// The number of independent rows that would give the mean the same precision (Korn and Graubard, 1998).
fn effective_rows(values: &[f64], clusters: Option<&[usize]>) -> f64 {
    let (Some(clusters), mean) = (clusters, mean_of(values)) else { return values.len() as f64 };
    let mut totals = BTreeMap::new();
    values
        .iter()
        .zip(clusters)
        .for_each(|(value, cluster)| *totals.entry(cluster).or_insert(0.0) += value - mean);
    let (rows, count) = (values.len() as f64, totals.len() as f64);
    let by_row: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
    let by_cluster = totals.values().map(|total: &f64| total * total).sum::<f64>() * count
        / (count - 1.0).max(1.0);
    // Where no row differs, nothing shows that rows within a cluster are independent.
    let effective = if by_row > 0.0 { rows / (by_cluster / by_row).max(1.0) } else { count };
    effective * (NORMAL_95 / student_95(count - 1.0)).powi(2)
}
