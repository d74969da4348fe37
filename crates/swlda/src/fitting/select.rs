//! Fits a model to the strongest features.
//!
//! Features that the labels chose flatter any score from the same rows. So the choice is made again
//! in inner folds, and all that `adaptive` and typicality claim is calibrated on those.

use crate::fitting::inner_folds::{InnerFold, inner_folds, leading_features};
use crate::fitting::learn::{Purpose, Shared};
use crate::fitting::subset::{Fit, Subset};
use crate::fitting::table::Table;
use crate::input::missing::gathered;
use crate::input::settings::{Priors, Select, Settings};
use crate::model::stages::Selection;
use swlda_core::internal::{CrossValidation, HeldOutScores, Margin, first_as_good};
use swlda_core::{Error, Monitor, Output, Prepared, Space};
use swlda_numeric::summaries::{first_largest, log_softmax};
use swlda_stats::strongest_features;

/// `auto` halves the number of significant features for as long as this many remain.
const FEWEST_TRIED: usize = 15;
/// The log-likelihood, against the best, of a class that a fold has no rows of.
const UNSEEN_CLASS: f64 = -30.0;

/// What every fit of one selection has in common.
#[derive(Clone, Copy)]
struct Task<'a> {
    table: &'a Table<'a>,
    purpose: Purpose,
    monitor: Monitor<'a>,
}

/// How one number of features did in the inner folds.
struct CountTrial {
    count: usize,
    cross_validation: CrossValidation,
    /// The Brier score of each held-out row.
    losses: Vec<f64>,
}

/// Selects features as `settings` ask, and fits a model to them.
pub(crate) fn fit_selected(
    subset: &Subset,
    table: &Table,
    settings: &Settings,
    purpose: Purpose,
    monitor: Monitor,
) -> Result<Fit, Error> {
    let task = Task { table, purpose, monitor };
    let (ranking, significant) = strongest_features(&subset.training_set(table.rows())?, monitor)?;
    let counts = counts_to_try(settings.select, ranking.len(), significant)?;
    let needs_folds = purpose == Purpose::Keep || settings.method.is_adaptive() || counts.len() > 1;
    let folds = if needs_folds {
        inner_folds(subset, table, settings.method, monitor)?
    } else {
        Vec::new()
    };

    let trials = counts.into_iter().map(|count| task.try_count(subset, &folds, count, settings));
    let trials = trials.collect::<Result<Vec<_>, Error>>()?;
    let losses: Vec<&[f64]> = trials.iter().map(|trial| &trial.losses[..]).collect();
    let weights = vec![1.0; losses[0].len()];
    let chosen = &trials[first_as_good(&losses, &weights, Margin::standard_errors(1.0))];

    let features = leading_features(&ranking, chosen.count);
    let mut fit = task.fit(subset, &features, settings, Some(&chosen.cross_validation))?;
    let frequencies = selection_frequencies(&folds, chosen.count, table.rows().width());
    let names = subset.data.feature_names.clone();
    let kept_names = |names: &Vec<String>| features.iter().map(|&at| names[at].clone()).collect();
    fit.model.features = names.as_ref().map(kept_names);
    fit.model.selection = Some(Selection { features, frequencies, names });
    Ok(fit)
}

/// The numbers of features to choose among, the fewest first. There is at least one.
fn counts_to_try(
    select: Option<Select>,
    varying: usize,
    significant: usize,
) -> Result<Vec<usize>, Error> {
    match select {
        Some(Select::Count(0)) => {
            Err(Error::Invalid("at least one feature must be selected".into()))
        }
        Some(Select::Count(count)) => Ok(vec![count.min(varying)]),
        Some(Select::Auto) | None => {
            let halved = |count: &usize| Some(count / 2).filter(|&half| half >= FEWEST_TRIED);
            let mut counts: Vec<usize> =
                std::iter::successors(Some(significant.max(1)), halved).collect();
            counts.reverse();
            Ok(counts)
        }
    }
}

/// For each feature, the share of the folds that have it among their `count` strongest.
fn selection_frequencies(folds: &[InnerFold], count: usize, width: usize) -> Vec<f64> {
    let mut times = vec![0.0; width];
    for &feature in folds.iter().flat_map(|fold| fold.ranking.iter().take(count)) {
        times[feature] += 1.0;
    }
    times.into_iter().map(|times| times / folds.len().max(1) as f64).collect()
}

impl Task<'_> {
    /// Fits each fold to its own `count` strongest features, and scores the rows that it held out.
    fn try_count(
        self,
        subset: &Subset,
        folds: &[InnerFold],
        count: usize,
        settings: &Settings,
    ) -> Result<CountTrial, Error> {
        // With equal priors, a model's scores are log-likelihoods.
        let settings = Settings { components: None, ..settings.clone() }.priors(Priors::Equal);
        let mut scores = HeldOutScores::zeros(subset.rows().count(), subset.classes.len());
        let mut strangeness = Vec::new();
        let mut losses = Vec::new();
        for fold in folds {
            let features = leading_features(&fold.ranking, count);
            let model = match self.fit(&fold.training, &features, &settings, None) {
                Err(Error::SameMeans) => {
                    losses.extend(fold.held_out.iter().map(|_| 1.0));
                    continue;
                }
                fit => fit?.model,
            };
            let held_out = fold.held_out.iter().map(|held| held.row);
            let rows = gathered(subset.data.rows(), held_out, Some(&features));
            let found = model.apply(rows.transpose().into(), Output::Scores)?;
            for (held, found) in fold.held_out.iter().zip(found.chunks_exact(fold.classes.len())) {
                let out = scores.row_mut(held.place);
                out.fill(found[first_largest(found)] + UNSEEN_CLASS);
                for (&class, &score) in fold.classes.iter().zip(found) {
                    out[class] = score;
                }
                log_softmax(out);
                losses.push(brier_score(out, held.class));
            }
            if model.discriminant().has_typicality() {
                strangeness.extend(model.apply(rows.transpose().into(), Output::Strangeness)?);
            }
        }
        Ok(CountTrial { count, cross_validation: CrossValidation { scores, strangeness }, losses })
    }

    /// Fits a model to some of the features.
    fn fit(
        self,
        subset: &Subset,
        features: &[usize],
        settings: &Settings,
        cross_validation: Option<&CrossValidation>,
    ) -> Result<Fit, Error> {
        let Self { table, purpose, monitor } = self;
        let columns = gathered(table.rows(), 0..table.rows().count(), Some(features));
        let first_of_text = table.rows().width() - subset.data.columns.text_width();
        let of_text = features.iter().filter(|&&feature| feature >= first_of_text).count();
        let set = subset.training_set(columns.transpose().into())?.with_joint_features(of_text);
        let prepared = Prepared::new(set, settings.standardize, Space::Auto, monitor)?;
        // The inner folds, which have no cross-validation of their own, give plain likelihoods.
        let priors = cross_validation.and_then(|_| settings.tuning_priors(&subset.classes));
        let learned = Shared::new(&prepared, purpose, monitor).learn(
            settings,
            priors.as_deref(),
            cross_validation,
        )?;
        subset.finish(learned, settings, table.stages.of_features(features))
    }
}

fn brier_score(log_probabilities: &[f64], label: usize) -> f64 {
    let classes = log_probabilities.iter().enumerate();
    classes.map(|(class, log)| (log.exp() - f64::from(class == label)).powi(2)).sum()
}
