//! Finds classes that cannot be told apart, as when one class has two names.

use std::collections::HashSet;
use swlda_core::Prepared;
use swlda_core::internal::{HeldOutScores, unit_of};
use swlda_numeric::vector::add_scaled;

/// Two classes differ if their AUC is this many standard errors above a half.
const CLEAR_DIFFERENCE: f64 = 2.5;
/// They are called alike only if they have so many rows that an AUC of this can be ruled out.
const USEFUL_AUC: f64 = 0.7;

/// Nor is a class of fewer units called alike, as the test is rough there.
const FEWEST_UNITS: f64 = 20.0;
/// Each class is tried with this many others: those that its rows resemble most.
const PARTNERS: usize = 5;

/// The pairs of classes that the `scores` sort no better than chance, in order and the lower class
/// first.
pub(crate) fn alike_classes(prepared: &Prepared, scores: &HeldOutScores) -> Vec<(usize, usize)> {
    let set = prepared.set();
    let mut pairs: Vec<(usize, usize)> = Vec::new();
    for (class, rows) in set.members().iter().enumerate() {
        let mut totals = vec![0.0; set.class_count()];
        for &row in rows {
            add_scaled(&mut totals, 1.0, scores.row(row));
        }
        let mut others: Vec<usize> = (0..totals.len()).filter(|&other| other != class).collect();
        others.sort_by(|&a, &b| totals[b].total_cmp(&totals[a]));
        let pair = |other: usize| (class.min(other), class.max(other));
        pairs.extend(others.into_iter().take(PARTNERS).map(pair));
    }
    pairs.sort_unstable();
    pairs.dedup();

    let unit_count = |class: usize| {
        let units = set.members()[class].iter().map(|&row| unit_of(set.units(), row));
        units.collect::<HashSet<_>>().len() as f64
    };
    pairs.retain(|&(first, second)| {
        let leads = |class: usize| -> Vec<f64> {
            let lead = |&row: &usize| scores.row(row)[first] - scores.row(row)[second];
            set.members()[class].iter().map(lead).collect()
        };
        let area = auc(&leads(first), leads(second));
        let (first, second) = (unit_count(first), unit_count(second));
        let standard_error = ((first + second + 1.0) / (12.0 * first * second)).sqrt();
        // Held-out scores of a few rows can do far worse than chance, which proves nothing more.
        first.min(second) >= FEWEST_UNITS
            && area < 0.5 + CLEAR_DIFFERENCE * standard_error
            && area.max(0.5) + 2.0 * standard_error < USEFUL_AUC
    });
    pairs
}

/// The chance that one of `higher` exceeds one of `lower`. A tie counts half.
fn auc(higher: &[f64], mut lower: Vec<f64>) -> f64 {
    lower.sort_unstable_by(f64::total_cmp);
    let doubled_wins = |value: &f64| {
        lower.partition_point(|other| other < value) + lower.partition_point(|other| other <= value)
    };
    higher.iter().map(doubled_wins).sum::<usize>() as f64 / (2 * higher.len() * lower.len()) as f64
}
