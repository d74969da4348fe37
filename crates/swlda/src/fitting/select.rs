//! Fits a model to the strongest features.
//!
//! Chosen features flatter any score from the rows that chose them. So the choice is made again in
//! inner folds, and all that `adaptive` and typicality claim is calibrated on those.

use crate::fitting::learn::{Purpose, Shared};
use crate::fitting::subset::{FilledFeatures, Fit, Subset};
use crate::input::data::Data;
use crate::input::folds::Folds;
use crate::input::missing::gathered;
use crate::input::settings::{Priors, Select, Settings};
use crate::model::fitted::Selection;
use swlda_core::internal::{CrossValidation, HeldOutScores, Margin, first_as_good, unit_of};
use swlda_core::{Error, Monitor, Output, Prepared, Space, TrainingSet};
use swlda_numeric::summaries::{first_largest, log_softmax};
use swlda_stats::strongest_features;

const INNER_FOLDS: usize = 5;
/// `auto` halves the significant features while they are at least twice this many.
const FEWEST_TRIED: usize = 15;
/// The log-likelihood, against the best, of a class that a fold has no rows of.
const UNSEEN_CLASS: f64 = -30.0;

struct InnerFold<'a> {
    training: Subset<'a>,
    held_out: Vec<usize>,
    ranking: Vec<usize>,
}

/// What the inner folds made of the rows they held out, with one number of features.
struct Rehearsal {
    count: usize,
    /// Log-likelihoods: one for each class of the data, for each row of the data.
    scores: Vec<f64>,
    /// Brier scores.
    losses: Vec<f64>,
    strangeness: Vec<f64>,
}

pub(crate) fn fit_selected(
    subset: &Subset,
    table: &FilledFeatures,
    settings: &Settings,
    purpose: Purpose,
    monitor: Monitor,
) -> Result<Fit, Error> {
    let set = subset.training_set(table.rows())?;
    let (ranking, significant) = strongest_features(&set, monitor)?;
    let counts: Vec<usize> = match settings.select {
        Some(Select::Count(0)) => {
            return Err(Error::Invalid("at least one feature must be selected".into()));
        }
        Some(Select::Count(count)) => vec![count.min(ranking.len())],
        _ => std::iter::successors(Some(significant.max(1)), |count| {
            (count / 2 >= FEWEST_TRIED).then_some(count / 2)
        })
        .collect(),
    };
    let is_needed = purpose == Purpose::Keep || settings.method.is_adaptive() || counts.len() > 1;
    let folds = if is_needed { inner_folds(subset, &set, table, monitor)? } else { Vec::new() };
    let rehearsals = counts
        .iter()
        .map(|&count| rehearse(subset.data, &folds, table, count, settings, purpose, monitor));
    let rehearsal = fewest_as_good(rehearsals.collect::<Result<_, _>>()?);

    let features = leading(&ranking, rehearsal.count);
    let mut fit =
        fit_columns(subset, table, &features, settings, purpose, Some(&rehearsal), monitor)?;
    let mut frequencies = vec![0.0; table.rows().width()];
    for fold in &folds {
        fold.ranking.iter().take(rehearsal.count).for_each(|&feature| frequencies[feature] += 1.0);
    }
    frequencies.iter_mut().for_each(|frequency| *frequency /= folds.len().max(1) as f64);
    let (model, names) = (&mut fit.model, subset.data.feature_names.clone());
    model.features = names
        .as_ref()
        .map(|names| features.iter().map(|&feature| names[feature].clone()).collect());
    model.selection = Some(Selection { features, frequencies, names });
    Ok(fit)
}

fn leading(ranking: &[usize], count: usize) -> Vec<usize> {
    let mut features = ranking[..count.min(ranking.len())].to_vec();
    features.sort_unstable();
    features
}

/// Folds that keep groups and copies whole. Those that leave nothing to learn are dropped.
fn inner_folds<'a>(
    subset: &Subset<'a>,
    set: &TrainingSet,
    table: &FilledFeatures,
    monitor: Monitor,
) -> Result<Vec<InnerFold<'a>>, Error> {
    let (data, units) = (subset.data, set.units());
    let (mut groups, mut weights) =
        (vec![0; data.classes().len()], vec![0.0; data.classes().len()]);
    for (at, row) in subset.rows().enumerate() {
        (groups[row], weights[row]) = (unit_of(units, at), 1.0);
    }
    let count = INNER_FOLDS.min(units.map_or(set.row_count(), |units| units.members.len()));
    let Ok(folds) = Folds::grouped(&data.clone().with_weights(weights)?, &groups, count, Some(0))
    else {
        return Ok(Vec::new());
    };
    let mut inner = Vec::new();
    for fold in 0..count {
        let training =
            Subset::new(data, |row| folds.assignment()[row].is_some_and(|own| own != fold));
        match training.training_set(table.rows()).and_then(|set| strongest_features(&set, monitor))
        {
            Err(Error::OneClass | Error::NoVaryingFeature) => (),
            ranked => inner.push(InnerFold {
                training,
                held_out: folds.test_rows(fold),
                ranking: ranked?.0,
            }),
        }
    }
    Ok(inner)
}

fn rehearse(
    data: &Data,
    folds: &[InnerFold],
    table: &FilledFeatures,
    count: usize,
    settings: &Settings,
    purpose: Purpose,
    monitor: Monitor,
) -> Result<Rehearsal, Error> {
    let (classes, settings) = (
        data.class_names().len(),
        Settings { components: None, ..settings.clone() }.priors(Priors::Equal),
    );
    let mut rehearsal = Rehearsal {
        count,
        scores: vec![0.0; data.classes().len() * classes],
        losses: Vec::new(),
        strangeness: Vec::new(),
    };
    for InnerFold { training, held_out, ranking } in folds {
        let features = leading(ranking, count);
        let model = match fit_columns(training, table, &features, &settings, purpose, None, monitor)
        {
            Err(Error::SameMeans) => {
                rehearsal.losses.extend(held_out.iter().map(|_| 1.0));
                continue;
            }
            fit => fit?.model,
        };
        let rows = gathered(table.rows(), held_out.iter().copied(), Some(&features));
        let scores = model.apply(rows.transpose().into(), Output::Scores)?;
        for (&row, found) in held_out.iter().zip(scores.chunks_exact(training.classes.len())) {
            let out = &mut rehearsal.scores[row * classes..][..classes];
            out.fill(found[first_largest(found)] + UNSEEN_CLASS);
            training.classes.iter().zip(found).for_each(|(&class, &score)| out[class] = score);
            log_softmax(out);
            rehearsal.losses.push(
                out.iter()
                    .enumerate()
                    .map(|(class, log)| {
                        (log.exp() - f64::from(class == data.classes()[row])).powi(2)
                    })
                    .sum(),
            );
        }
        rehearsal
            .strangeness
            .extend(model.apply(rows.transpose().into(), Output::Strangeness).unwrap_or_default());
    }
    Ok(rehearsal)
}

/// The last that is within one standard error of the best.
fn fewest_as_good(mut rehearsals: Vec<Rehearsal>) -> Rehearsal {
    rehearsals.reverse();
    let losses: Vec<&[f64]> = rehearsals.iter().map(|rehearsal| &rehearsal.losses[..]).collect();
    let weights = vec![1.0; losses[0].len()];
    let chosen = first_as_good(&losses, &weights, Margin::standard_errors(1.0));
    rehearsals.swap_remove(chosen)
}

fn fit_columns(
    subset: &Subset,
    table: &FilledFeatures,
    features: &[usize],
    settings: &Settings,
    purpose: Purpose,
    rehearsal: Option<&Rehearsal>,
    monitor: Monitor,
) -> Result<Fit, Error> {
    let columns = gathered(table.rows(), 0..table.rows().count(), Some(features));
    let prepared = Prepared::new(
        subset.training_set(columns.transpose().into())?,
        settings.standardize,
        Space::Auto,
        monitor,
    )?;
    let cross_validation = rehearsal.map(|Rehearsal { scores, strangeness, .. }| {
        let mut held_out = HeldOutScores::zeros(prepared.set().row_count(), subset.classes.len());
        for (at, row) in subset.rows().enumerate() {
            let scores = &scores[row * subset.data.class_names().len()..];
            for (out, &class) in held_out.row_mut(at).iter_mut().zip(&subset.classes) {
                *out = scores[class];
            }
        }
        CrossValidation { scores: held_out, strangeness: strangeness.clone() }
    });
    let learned =
        Shared::new(&prepared, purpose, monitor).learn(settings, cross_validation.as_ref())?;
    subset.finish(
        learned,
        settings,
        table.fills.as_ref().map(|fills| features.iter().map(|&feature| fills[feature]).collect()),
    )
}
