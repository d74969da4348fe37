//! `adaptive`: LDA on rows weighted by a saliency that comes from held-out evidence.

use crate::class_graphs::{self, ClassSaliency};
use crate::evidence::{self, Evidence};
use crate::solver::ridge_for;
use crate::tuning::{self, Sample, Trial};

use crate::{
    Discriminant, Error, Prepared, Reason, RowScores, Scatters, Shrinkage, Space, TrainingSet,
    solve, wild_values,
};
use serde::{Deserialize, Serialize};
use swlda_saliency::{AffinityGraph, GraphSettings};

const MOST_REWEIGHTINGS: usize = 2;
/// Rounds end once the rows' trust changes by less than this on average.
const SETTLED: f64 = 0.005;
/// Held-out distances need some ridge even where the model has none.
const LEAST_SHRINKAGE: f64 = 1e-8;
/// A row's edges together pull on its weight this many times as hard as a sound row's prior.
const GRAPH_PULL: f64 = 3.0;
/// A later round must beat an earlier one by this many standard errors.
const CLEAR_GAIN: f64 = 0.5;
/// A row with these odds against it loses its weight even where that shows no gain.
const OVERWHELMING_ODDS: f64 = 20.0;
/// That may cost this much of the total Brier score: half a misclassified row.
const HARMLESS_LOSS: f64 = 1.0;
/// New rows are taken to be this often unlike their class at most, however noisy the labels.
const MOST_DOUBT: f64 = 0.02;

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
    /// How many times the rows were reweighted for the model that was kept. At 0, only rows that
    /// are plainly bad have lost weight.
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

/// A model fitted with one set of weights, and how it did on the held-out sample.
struct Round {
    discriminant: Discriminant,
    saliency: ClassSaliency,
    /// Empty if no row could be held out.
    losses: Vec<f64>,
}

/// What the rounds hand on to each other.
struct Search<'a> {
    prepared: &'a Prepared<'a>,
    shrinkage: Shrinkage,
    sample: Sample,
    step: i32,
    /// Factors on the weights of every round, if some rows hold wild values.
    damping: Option<Vec<f64>>,
    /// The rows as the latest round weighted them.
    reweighted: Option<Prepared<'a>>,
    /// Empty until a round has held rows out.
    evidence: Vec<Evidence>,
    /// How much the latest round moved the rows' trust, on average.
    change: f64,
    label_noise: f64,
}

/// Alternates between fitting shrunken LDA, judging each row by a model fitted without it, and
/// turning those judgements into weights by PSE on the class graphs.
///
/// # Errors
/// As [`solve`], or if a graph cannot be built with these settings.
pub fn fit_adaptive(
    prepared: &Prepared,
    graph: &GraphSettings,
    shrinkage: Shrinkage,
    ablation: Option<Ablation>,
) -> Result<AdaptiveFit, Error> {
    let (set, monitor) = (&prepared.set, prepared.monitor);
    let is_uniform = ablation == Some(Ablation::UniformWeights);
    let mut search = Search {
        prepared,
        shrinkage,
        sample: Sample::new(prepared),
        step: tuning::FIRST_STEP,
        damping: if is_uniform { None } else { wild_values::damping(prepared)? },
        reweighted: None,
        evidence: Vec::new(),
        change: 0.0,
        label_noise: 0.0,
    };
    let stages = MOST_REWEIGHTINGS + 2;
    monitor.report("rounds", 0, stages)?;
    let mut rounds = vec![search.first_round()?];
    let reweights = !is_uniform && !rounds[0].losses.is_empty();
    while reweights
        && rounds.len() <= MOST_REWEIGHTINGS
        && (rounds.len() == 1 || search.change >= SETTLED)
    {
        monitor.report("rounds", rounds.len(), stages)?;
        let saliency = match ablation {
            Some(Ablation::NoGraph) => {
                ClassSaliency::proportional(set, |row| search.evidence[row].trust())
            }
            _ => search.saliency(graph)?,
        };
        let Some(round) = search.reweighted_round(saliency)? else { break };
        rounds.push(round);
    }

    let kept = choose(&rounds, &search.sample);
    let mut round = rounds.swap_remove(kept);
    drop(rounds);
    let is_plainly_bad = |evidence: &Evidence| evidence.odds() > OVERWHELMING_ODDS;
    let mut evidence = search.evidence.clone();
    evidence.resize(set.row_count(), Evidence::NONE);
    if reweights && kept == 0 && evidence.iter().any(is_plainly_bad) {
        monitor.report("rounds", stages - 1, stages)?;
        let trust =
            |row: usize| if is_plainly_bad(&evidence[row]) { evidence[row].trust() } else { 1.0 };
        let cautious = search.reweighted_round(ClassSaliency::proportional(set, trust))?;
        let loss = |round: &Round| search.sample.total(&round.losses);
        round = cautious
            .filter(|cautious| loss(cautious) <= loss(&round) + HARMLESS_LOSS)
            .unwrap_or(round);
    }
    let label_noise = search.label_noise;
    drop(search);
    monitor.report("rounds", stages, stages)?;
    Ok(finish(set, round, &evidence, kept, label_noise))
}

impl Search<'_> {
    fn first_round(&mut self) -> Result<Round, Error> {
        let set = &self.prepared.set;
        let equal = || ClassSaliency::proportional(set, |_| 1.0);
        if self.damping.is_some()
            && let Some(round) = self.reweighted_round(equal())?
        {
            return Ok(round);
        }
        self.reweighted = None;
        self.round(equal())
    }

    /// PSE on the class graphs, with the odds against each row as its prior.
    fn saliency(&self, graph: &GraphSettings) -> Result<ClassSaliency, Error> {
        let prior: Vec<f64> = self.evidence.iter().map(|evidence| 1.0 + evidence.odds()).collect();
        let current = self.reweighted.as_ref().unwrap_or(self.prepared);
        class_graphs::estimate(current, &prior, graph, per_mean_degree)
    }

    /// `None` if these weights leave nothing to separate or to hold out.
    fn reweighted_round(&mut self, mut saliency: ClassSaliency) -> Result<Option<Round>, Error> {
        let Prepared { set, standardize, monitor, .. } = self.prepared;
        if let Some(damping) = &self.damping {
            let damped = |row: usize| saliency.probabilities[row] * damping[row];
            saliency.probabilities = ClassSaliency::proportional(set, damped).probabilities;
        }
        let mut weights = saliency.shares(set);
        for (weight, &class) in weights.iter_mut().zip(set.classes()) {
            *weight *= self.prepared.class_sizes()[class];
        }
        self.reweighted = None;
        self.reweighted =
            Some(Prepared::new(set.weighted(weights)?, *standardize, Space::Auto, *monitor)?);
        match self.round(saliency) {
            Err(Error::SameMeans) => Ok(None),
            round => Ok(Some(round?).filter(|round| !round.losses.is_empty())),
        }
    }

    /// Fits the rows as they are now weighted, and judges each of them afresh.
    fn round(&mut self, saliency: ClassSaliency) -> Result<Round, Error> {
        let (set, current) =
            (&self.prepared.set, self.reweighted.as_ref().unwrap_or(self.prepared));
        let scatters = Scatters::plain(current)?;
        let (discriminant, trial) =
            fit_and_try(current, &scatters, &self.sample, self.shrinkage, &mut self.step)?;
        let Some(trial) = trial else {
            return Ok(Round { discriminant, saliency, losses: Vec::new() });
        };

        let evidence = evidence::gather(current, &self.sample, &trial)?;
        let moves =
            evidence.iter().zip(&self.evidence).map(|(new, old)| (new.trust() - old.trust()).abs());
        self.change = moves.sum::<f64>() / set.row_count() as f64;
        self.sample.weights =
            self.sample.rows.iter().map(|&row| set.weight(row) * evidence[row].inlier()).collect();
        (self.evidence, self.label_noise) = (evidence, trial.calibration.noise);
        let discriminant = discriminant.calibrated(
            trial.calibration.sharpness,
            trial.bias.by_class(),
            self.label_noise.min(MOST_DOUBT),
        )?;
        Ok(Round { discriminant, saliency, losses: trial.losses })
    }
}

/// The model for these weights, and its trial on the sample where rows can be held out.
fn fit_and_try<'a>(
    prepared: &'a Prepared<'a>,
    scatters: &'a Scatters,
    sample: &Sample,
    shrinkage: Shrinkage,
    step: &mut i32,
) -> Result<(Discriminant, Option<Trial<'a>>), Error> {
    if shrinkage == Shrinkage::Auto {
        let Some((best, trial)) = tuning::search(prepared, &scatters.within, sample, *step)? else {
            return Ok((solve(prepared, scatters, Shrinkage::Rule)?, None));
        };
        *step = best;
        return Ok((
            solve(prepared, scatters, Shrinkage::Fixed(tuning::gamma_at(best)))?,
            Some(trial),
        ));
    }
    let discriminant = solve(prepared, scatters, shrinkage)?;
    let trial = match ridge_for(prepared, &scatters.within, LEAST_SHRINKAGE) {
        Some(least) => {
            Trial::new(prepared, &scatters.within, sample, discriminant.ridge().max(least))?
        }
        None => None,
    };
    Ok((discriminant, trial))
}

/// A strength for the graph that does not swamp the prior as the class grows.
fn per_mean_degree(graph: &AffinityGraph) -> f64 {
    let total: f64 = graph.degrees().iter().sum();
    if total > 1e-100 { GRAPH_PULL * graph.node_count() as f64 / total } else { 0.0 }
}

/// The earliest round that the held-out rows do not show to be worse than the best.
fn choose(rounds: &[Round], sample: &Sample) -> usize {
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

fn finish(
    set: &TrainingSet,
    Round { discriminant, saliency, .. }: Round,
    evidence: &[Evidence],
    rounds: usize,
    label_noise: f64,
) -> AdaptiveFit {
    let mut scores =
        RowScores::new(set, evidence.iter().map(|evidence| evidence.odds()), &saliency);
    for (score, evidence) in scores.rows.iter_mut().zip(evidence) {
        (score.suspicion, score.suggested, score.reason) =
            (evidence.suspicion(), evidence.likeliest(), evidence.reason());
    }
    let count = |reason| scores.rows.iter().filter(|score| score.reason == Some(reason)).count();
    let adaptation = Adaptation {
        rounds,
        label_noise,
        wrong_labels: count(Reason::WrongLabel),
        outliers: count(Reason::Outlier),
    };
    AdaptiveFit { discriminant, scores, adaptation }
}
