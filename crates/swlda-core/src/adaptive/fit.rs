//! `adaptive`: LDA on rows weighted by a saliency that comes from held-out evidence.

use crate::adaptive::rounds::{MOST_ROUNDS, Round, Search};
use crate::adaptive::wild_values::wild_value_damping;
use crate::data::prepared::Prepared;
use crate::data::training::TrainingSet;
use crate::error::Error;
use crate::model::discriminant::Discriminant;
use crate::model::scores::{Reason, RowScores};
use crate::paper::class_graphs::{ClassSaliency, class_saliency};
use crate::tune::shrinkage::Shrinkage;
use serde::{Deserialize, Serialize};
use swlda_saliency::{AffinityGraph, GraphSettings};

/// A row's edges together pull on its weight this many times as hard as a sound row's prior.
const GRAPH_PULL: f64 = 3.0;
/// A later round must beat an earlier one by this many standard errors.
const CLEAR_GAIN: f64 = 0.5;
/// A row with these odds against it loses its weight even where that shows no gain, …
const OVERWHELMING_ODDS: f64 = 20.0;
/// … at a cost of up to this much of the total Brier score: half a misclassified row.
const HARMLESS_LOSS: f64 = 1.0;

/// A part of a method to leave out, to measure what it does.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Ablation {
    /// Every row of a class is equally salient.
    UniformWeights,
    /// `adaptive` weights each row by its own evidence alone.
    NoGraph,
}

/// What `adaptive` found and chose. Its γ and sharpness are in the [`Discriminant`].
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Adaptation {
    /// How many times the rows were reweighted for the model that was kept. At 0 the weights are
    /// equal, but for rows with a wild value.
    pub rounds: usize,
    /// The estimated share of wrong labels.
    pub label_noise: f64,
    /// How many rows are more likely mislabelled than sound.
    pub wrong_labels: usize,
    /// How many rows are more likely outliers than sound.
    pub outliers: usize,
}

/// The result of [`fit_adaptive`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct AdaptiveFit {
    /// The model, with equal priors.
    pub discriminant: Discriminant,
    /// What was made of each row.
    pub scores: RowScores,
    /// What was found and chosen.
    pub adaptation: Adaptation,
}

/// Alternates between fitting shrunken LDA, judging each row by a model fitted without it, and
/// turning those judgements into weights by PSE on the class graphs.
///
/// # Errors
/// As [`solve`](crate::solve), or if a graph cannot be built with these settings.
pub fn fit_adaptive(
    prepared: &Prepared,
    graph: &GraphSettings,
    shrinkage: Shrinkage,
    ablation: Option<Ablation>,
) -> Result<AdaptiveFit, Error> {
    let (set, monitor) = (&prepared.set, prepared.monitor);
    let reweights = ablation != Some(Ablation::UniformWeights);
    let damping = if reweights { wild_value_damping(prepared)? } else { None };
    monitor.report("rounds", 0, MOST_ROUNDS)?;
    let mut search = Search::start(prepared, shrinkage, damping)?;
    while reweights && !search.is_finished {
        monitor.report("rounds", search.rounds.len(), MOST_ROUNDS)?;
        let evidence = &search.evidence;
        search.reweight(if ablation == Some(Ablation::NoGraph) {
            ClassSaliency::proportional(set, |row| 1.0 / (1.0 + evidence[row].odds()))
        } else {
            let prior = |row: usize| 1.0 + evidence[row].odds();
            class_saliency(search.current(), prior, graph, per_mean_degree)?
        })?;
    }
    let chosen = choose(&search);
    let cautious = if chosen == 0 { cautious_round(set, &mut search)? } else { None };
    monitor.report("rounds", MOST_ROUNDS, MOST_ROUNDS)?;

    let (Round { discriminant, saliency, .. }, evidence, label_noise) =
        search.keep(cautious.unwrap_or(chosen));
    let mut scores = saliency.scores(set, evidence.iter().map(|evidence| evidence.odds()));
    for (score, evidence) in scores.rows.iter_mut().zip(evidence) {
        (score.suspicion, score.suggested, score.reason) =
            (evidence.suspicion(), evidence.likeliest(), evidence.reason());
    }
    let count = |reason| scores.rows.iter().filter(|score| score.reason == Some(reason)).count();
    let adaptation = Adaptation {
        rounds: chosen + usize::from(cautious.is_some()),
        label_noise,
        wrong_labels: count(Reason::WrongLabel),
        outliers: count(Reason::Outlier),
    };
    Ok(AdaptiveFit { discriminant, scores, adaptation })
}

/// A strength for the graph that does not swamp the prior as the class grows.
fn per_mean_degree(graph: &AffinityGraph) -> f64 {
    let total: f64 = graph.degrees().iter().sum();
    if total > 1e-100 { GRAPH_PULL * graph.node_count() as f64 / total } else { 0.0 }
}

/// The earliest round that the held-out rows do not show to be worse than the best.
fn choose(Search { rounds, sample, .. }: &Search) -> usize {
    let total = |round: &Round| sample.total(&round.losses);
    let Some(best) = rounds.iter().min_by(|a, b| total(a).total_cmp(&total(b))) else { return 0 };
    let as_good = |round: &Round| {
        let gaps = round.losses.iter().zip(&best.losses).zip(&sample.weights);
        let standard_error =
            gaps.map(|((loss, best), weight)| (weight * (loss - best)).powi(2)).sum::<f64>().sqrt();
        total(round) - total(best) <= CLEAR_GAIN * standard_error
    };
    rounds.iter().position(as_good).unwrap_or(0)
}

/// A round that takes the weight from plainly bad rows, if there are any and that does no harm.
fn cautious_round(set: &TrainingSet, search: &mut Search) -> Result<Option<usize>, Error> {
    let odds =
        |row: usize| Some(search.evidence[row].odds()).filter(|&odds| odds > OVERWHELMING_ODDS);
    if search.rounds.len() == 1 || (0..set.row_count()).all(|row| odds(row).is_none()) {
        return Ok(None);
    }
    // In a large table the first reweighting serves, to spare a fit.
    let candidate = if search.sample.is_whole { search.rounds.len() } else { 1 };
    if search.sample.is_whole {
        search.reweight(ClassSaliency::proportional(set, |row| {
            1.0 / (1.0 + odds(row).unwrap_or(0.0))
        }))?;
    }
    let total = |round: &Round| search.sample.total(&round.losses);
    let is_harmless = |round: &Round| total(round) <= total(&search.rounds[0]) + HARMLESS_LOSS;
    Ok(search.rounds.get(candidate).is_some_and(is_harmless).then_some(candidate))
}
