//! Finds classes that cannot be told apart, as when one class has two names.

use crate::leading::{Leading, MOST_LEADING};
use std::collections::HashSet;
use swlda_core::Prepared;
use swlda_core::internal::unit_of;
use swlda_numeric::passes::in_parallel;

/// Two classes differ if their AUC is this many standard errors above a half.
const CLEAR_DIFFERENCE: f64 = 2.5;
/// They are called alike only if they have so many rows that an AUC of this can be ruled out.
const USEFUL_AUC: f64 = 0.7;

/// Nor is a class of fewer units called alike, as the test is rough there.
const FEWEST_UNITS: f64 = 20.0;
/// Each class is tried with this many others: those that its rows resemble most.
const PARTNERS: usize = 5;

/// The pairs of classes that the rows' scores sort no better than chance, in order and the lower
/// class first.
pub(crate) fn alike_classes(prepared: &Prepared, leading: &[Leading]) -> Vec<(usize, usize)> {
    let set = prepared.set();
    let mut pairs: Vec<(usize, usize)> = Vec::new();
    for (class, rows) in set.members().iter().enumerate() {
        let mut totals = vec![0.0; set.class_count()];
        for &row in rows {
            let rivals = &leading[row].leaders()[1..];
            let lowest = rivals[rivals.len() - 1].log_probability;
            for rival in rivals {
                totals[rival.class as usize] += f64::from(rival.log_probability - lowest);
            }
        }
        // A class that leads for none of these rows is unlike them, unless there are no others.
        let is_candidate = |&other: &usize| {
            other != class && (totals[other] > 0.0 || set.class_count() <= MOST_LEADING)
        };
        let mut others: Vec<usize> = (0..totals.len()).filter(is_candidate).collect();
        others.sort_by(|&a, &b| totals[b].total_cmp(&totals[a]));
        let pair = |other: usize| (class.min(other), class.max(other));
        pairs.extend(others.into_iter().take(PARTNERS).map(pair));
    }
    pairs.sort_unstable();
    pairs.dedup();

    let unit_counts = in_parallel(set.members(), |rows| match set.units() {
        None => rows.len() as f64,
        units => rows.iter().map(|&row| unit_of(units, row)).collect::<HashSet<_>>().len() as f64,
    });
    let alike = in_parallel(pairs, |pair @ (first, second)| {
        // A row for which neither class leads says nothing about the two.
        let lead = |&row: &usize| {
            let floor = leading[row].floor(set.class_count());
            let [ours, theirs] = [first, second].map(|class| leading[row].at_least(floor, class));
            (ours.max(theirs) > floor).then_some(f64::from(ours - theirs))
        };
        let leads =
            [first, second].map(|class| set.members()[class].iter().filter_map(lead).collect());
        let units = |class: usize, leads: &Vec<f64>| unit_counts[class].min(leads.len() as f64);
        let (first, second) = (units(first, &leads[0]), units(second, &leads[1]));
        let [higher, lower] = leads;
        let area = auc(higher, lower);
        let standard_error = ((first + second + 1.0) / (12.0 * first * second)).sqrt();
        // Held-out scores of a few rows can do far worse than chance, which proves nothing more.
        let is_alike = first.min(second) >= FEWEST_UNITS
            && area < 0.5 + CLEAR_DIFFERENCE * standard_error
            && area.max(0.5) + 2.0 * standard_error < USEFUL_AUC;
        is_alike.then_some(pair)
    });
    alike.into_iter().flatten().collect()
}

/// The chance that one of `higher` exceeds one of `lower`. A tie counts half.
fn auc(mut higher: Vec<f64>, mut lower: Vec<f64>) -> f64 {
    // Searches for rising values stay in the cache.
    higher.sort_unstable_by(f64::total_cmp);
    lower.sort_unstable_by(f64::total_cmp);
    let doubled_wins = |value: &f64| {
        lower.partition_point(|other| other < value) + lower.partition_point(|other| other <= value)
    };
    higher.iter().map(doubled_wins).sum::<usize>() as f64 / (2 * higher.len() * lower.len()) as f64
}
