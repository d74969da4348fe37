//! `adaptive`: LDA on rows weighted by a saliency that comes from held-out evidence.

use crate::adaptive::evidence::{Evidence, NEGLIGIBLE_ODDS};
use crate::adaptive::options::{Ablation, Adaptation, AdaptiveFit, AdaptiveOptions};
use crate::adaptive::rounds::{Round, Search};
use crate::adaptive::verdicts::MOST_DOUBT;
use crate::adaptive::wild_values::wild_value_factors;
use crate::data::prepared::Prepared;
use crate::data::training::TrainingSet;
use crate::error::Error;
use crate::held_out::distances::gamma_of;
use crate::held_out::sample::Sample;
use crate::model::discriminant::Discriminant;
use crate::paper::class_graphs::{ClassSaliency, class_saliency};
use crate::solve::scatters::Scatters;
use crate::solve::solver::check_solvable;
use crate::tune::compare::{Margin, beats, first_as_good};
use crate::tune::search::gamma_at;
use crate::tune::shrinkage::{Shrinkage, solve};
use crate::tune::spread::{calibrate_typicality, ordinary_rows};
use crate::tune::trial::Trial;
use swlda_saliency::{AffinityGraph, GraphKind, GraphSettings};

/// A row's edges together pull on its weight this many times as hard as a sound row's prior.
const GRAPH_PULL: f64 = 3.0;
/// A row with these odds against it is plainly bad.
const OVERWHELMING_ODDS: f64 = 20.0;
/// Taking the weight from plainly bad rows may cost this much of the total Brier score, which is
/// half a misclassified row.
const HARMLESS_LOSS: f64 = 1.0;
/// [`fit_adaptive_with`] on the features as they are prepared.
///
/// # Errors
/// As that function.
pub fn fit_adaptive(
    prepared: &Prepared,
    graph: &GraphSettings,
    shrinkage: Shrinkage,
    ablation: Option<Ablation>,
) -> Result<AdaptiveFit, Error> {
    fit_adaptive_with(
        prepared,
        &AdaptiveOptions {
            graph: *graph,
            shrinkage,
            ablation,
            choose_scaling: false,
            typicality: true,
        },
    )
}

/// Fits `adaptive`:
///
/// 1. Damps the rows that have a wild value.
/// 2. Fits shrunken LDA, and judges each row by the model fitted without it.
/// 3. Turns those judgements into weights, by PSE on the class graphs, and fits again.
/// 4. Keeps the round that predicts held-out rows best.
///
/// # Errors
/// As [`solve`](crate::solve), or if a graph cannot be built with these settings.
pub fn fit_adaptive_with(
    prepared: &Prepared,
    options: &AdaptiveOptions,
) -> Result<AdaptiveFit, Error> {
    Ok(fit_on_sample(prepared, Sample::new(prepared), options, None)?.0)
}

/// Also gives the rows as the kept round weighted them. `known_outliers` are log-odds that replace
/// the fit's own, and its search for wild values.
pub(crate) fn fit_on_sample<'a>(
    prepared: &Prepared<'a>,
    sample: Sample,
    options: &AdaptiveOptions,
    known_outliers: Option<&'a [f32]>,
) -> Result<(AdaptiveFit, Prepared<'a>), Error> {
    let (set, monitor) = (&prepared.set, prepared.monitor);
    let reweights = options.ablation != Some(Ablation::UniformWeights);
    let damping =
        if reweights && known_outliers.is_none() { wild_value_factors(prepared)? } else { None };
    monitor.report("rounds", 0, prepared.plan.most_rounds)?;
    let (base, damping) = damped(prepared, damping)?;
    let mut search = Search::start(base, sample, options, known_outliers)?;
    while reweights
        && !search.is_finished
        && search.evidence.iter().any(|row| row.odds() > NEGLIGIBLE_ODDS)
    {
        monitor.report("rounds", search.rounds.len(), prepared.plan.most_rounds)?;
        search.reweight(next_weights(set, &search, options)?)?;
    }
    let kept = choose(&search);
    monitor.report("rounds", prepared.plan.most_rounds, prepared.plan.most_rounds)?;

    let (weighted, round) = (search.prepared(kept)?, &search.rounds[kept]);
    let discriminant = solve_round(&weighted, round, &search.evidence, options)?;
    let saliency = ClassSaliency {
        approximated: round.saliency.approximated,
        ..ClassSaliency::proportional(set, |row| {
            round.saliency.probabilities[row] * damping.as_ref().map_or(1.0, |damping| damping[row])
        })
    };
    let mut fit = AdaptiveFit {
        discriminant,
        scores: saliency.scores(set, search.evidence.iter().map(|evidence| evidence.odds())),
        adaptation: Adaptation {
            rounds: kept,
            label_noise: search.label_noise,
            wrong_labels: 0,
            outliers: 0,
            separates: search.rounds.iter().any(|round| round.separates),
        },
        standardized: search.standardize,
        losses: round.losses().to_vec(),
        evidence: search.evidence,
    };
    fit.record_evidence();
    Ok((fit, weighted))
}

/// The rows with their weights damped, unless that leaves nothing to separate.
fn damped<'a>(
    prepared: &Prepared<'a>,
    damping: Option<Vec<f64>>,
) -> Result<(Prepared<'a>, Option<Vec<f64>>), Error> {
    if let Some(factors) = &damping {
        let base = prepared.reweighted(factors, prepared.standardize);
        match base.and_then(|base| check_solvable(&base, &*base.plain_within()?).map(|()| base)) {
            Err(Error::SameMeans | Error::NoVaryingFeature) => (),
            base => return Ok((base?, damping)),
        }
    }
    prepared.plain_within()?;
    Ok((prepared.clone(), None))
}

fn next_weights(
    set: &TrainingSet,
    search: &Search,
    options: &AdaptiveOptions,
) -> Result<ClassSaliency, Error> {
    let (graph, odds) = (&options.graph, |row: usize| search.evidence[row].odds());
    if options.ablation != Some(Ablation::NoGraph)
        && (search.base.plan.uses_class_graphs || graph.exact || graph.kind != GraphKind::Full)
    {
        return class_saliency(
            &search.prepared(search.rounds.len() - 1)?,
            |row| 1.0 + odds(row),
            graph,
            per_mean_degree,
        );
    }
    Ok(ClassSaliency::proportional(set, |row| {
        if odds(row) > NEGLIGIBLE_ODDS { 1.0 / (1.0 + odds(row)) } else { 1.0 }
    }))
}

fn solve_round(
    weighted: &Prepared,
    round: &Round,
    evidence: &[Evidence],
    options: &AdaptiveOptions,
) -> Result<Discriminant, Error> {
    let scatters = Scatters::plain(weighted)?;
    let unsearched =
        if options.shrinkage == Shrinkage::Auto { Shrinkage::Rule } else { options.shrinkage };
    let mut discriminant = solve(
        weighted,
        &scatters,
        round.step.map_or(unsearched, |step| Shrinkage::Fixed(gamma_at(step))),
    )?;
    if let Some(Trial { ridge, bias, calibration, .. }) = &round.trial {
        // Held-out distances are longer than the projection's by this factor.
        let stretch = 1.0 + gamma_of(weighted, &scatters.within, *ridge);
        let offsets = bias.by_class.iter().map(|bias| bias.max(0.0) / stretch).collect();
        discriminant = discriminant.calibrated(
            calibration.sharpness * stretch,
            offsets,
            calibration.noise.min(MOST_DOUBT),
        )?;
    }
    if !options.typicality {
        return Ok(discriminant);
    }
    calibrate_typicality(discriminant, weighted, &scatters, &sound_rows(weighted, evidence))
}

/// A sample without the plain outliers. Doubtful ones stay, since new rows have heavy tails too.
pub(crate) fn sound_rows(prepared: &Prepared, evidence: &[Evidence]) -> Vec<usize> {
    ordinary_rows(prepared, |row| evidence[row].inlier_probability() > 0.1)
}

/// A strength for the graph that does not swamp the prior as the class grows.
fn per_mean_degree(graph: &AffinityGraph) -> f64 {
    let total: f64 = graph.degrees().iter().sum();
    if total > 1e-100 { GRAPH_PULL * graph.node_count() as f64 / total } else { 0.0 }
}

/// The earliest round within one standard error of the best. One bad row among many changes the
/// score too little for that, so where a row is plainly bad, a reweighting need only be harmless.
fn choose(Search { rounds, sample, evidence, .. }: &Search) -> usize {
    let losses: Vec<&[f64]> = rounds.iter().map(Round::losses).collect();
    let has_bad_row = evidence.iter().any(|row| row.odds() > OVERWHELMING_ODDS);
    let must_reweight = has_bad_row
        && losses.len() > 1
        && beats(losses[1], losses[0], &sample.weights, Margin::loss(-HARMLESS_LOSS));
    first_as_good(&losses, &sample.weights, Margin::standard_errors(1.0)).max(must_reweight.into())
}
