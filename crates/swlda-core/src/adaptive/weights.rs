//! From the evidence against the rows to their weights in the next round.

use crate::adaptive::evidence::{Evidence, NEGLIGIBLE_ODDS};
use crate::adaptive::options::{Ablation, AdaptiveOptions};
use crate::data::prepared::Prepared;
use crate::error::Error;
use crate::paper::class_graphs::{ClassSaliency, class_saliency};
use swlda_saliency::{AffinityGraph, GraphKind};

/// A row's edges together pull on its weight this many times as hard as a sound row's prior.
const GRAPH_PULL: f64 = 3.0;
/// A class is rare below this share of the mean size. The odds against its rows shrink as the
/// square of its size.
const RARE_SHARE: f64 = 0.5;

/// Each row's saliency: that of PSE with the prior 1 + odds, or without graphs 1/(1 + odds).
pub(crate) fn saliency_from(
    evidence: &[Evidence],
    weighted: &Prepared,
    options: &AdaptiveOptions,
) -> Result<ClassSaliency, Error> {
    let set = &weighted.set;
    let discounts = rarity_discounts(&set.members().iter().map(Vec::len).collect::<Vec<_>>());
    let odds = |row: usize| evidence[row].odds() * discounts[set.classes()[row]];
    let graph = &options.graph;
    let was_asked_for = graph.exact || graph.kind != GraphKind::Full;
    let is_allowed = options.ablation != Some(Ablation::NoGraph);
    if is_allowed && (was_asked_for || weighted.plan.uses_class_graphs) {
        return class_saliency(weighted, |row| 1.0 + odds(row), graph, smoothing);
    }
    Ok(ClassSaliency::proportional(&weighted.set, |row| trust(odds(row))))
}

/// The factor on the odds against the rows of classes of these sizes. A rare class can ill spare an
/// honest row, and its spread is the least well known.
pub(crate) fn rarity_discounts(class_rows: &[usize]) -> Vec<f64> {
    let rare_size = RARE_SHARE * class_rows.iter().sum::<usize>() as f64 / class_rows.len() as f64;
    class_rows.iter().map(|&rows| (rows as f64 / rare_size).min(1.0).powi(2)).collect()
}

/// The weight of a row with these odds against it, where no graph smooths the weights.
pub(crate) fn trust(odds: f64) -> f64 {
    if odds > NEGLIGIBLE_ODDS { 1.0 / (1.0 + odds) } else { 1.0 }
}

/// The rows of `base`, weighted by their saliency over the highest of their class.
pub(crate) fn weighted_by<'a>(
    saliency: &ClassSaliency,
    base: &Prepared<'a>,
    standardize: bool,
) -> Result<Prepared<'a>, Error> {
    let rows = || saliency.probabilities.iter().zip(base.set.classes());
    let mut highest = vec![0.0f64; base.set.class_count()];
    for (&value, &class) in rows() {
        highest[class] = highest[class].max(value);
    }
    let factors: Vec<f64> = rows().map(|(value, &class)| value / highest[class]).collect();
    base.reweighted(&factors, standardize)
}

/// A strength for the graph that does not swamp the prior as the class grows.
fn smoothing(graph: &AffinityGraph) -> f64 {
    let total: f64 = graph.degrees().iter().sum();
    if total > 1e-100 { GRAPH_PULL * graph.node_count() as f64 / total } else { 0.0 }
}
