use crate::fitting::fit::fit_rows;
use crate::fitting::learn::Purpose;
use crate::fitting::subset::Subset;
use crate::input::data::Data;
use crate::input::folds::Folds;
use crate::input::method::Method;
use crate::input::missing::gathered;
use crate::input::settings::Settings;
use crate::model::fitted::Model;
use crate::validation::confusion::Confusion;
use rayon::prelude::*;
use std::sync::atomic::{AtomicUsize, Ordering};
use swlda_core::{Error, Monitor, Output};
use swlda_numeric::summaries::first_largest;
use swlda_stats::{Estimate, auc, paired_difference, proportion_interval};

/// Folds of a table with fewer values run side by side. A larger one uses every thread itself.
const SMALL_TABLE: usize = 1 << 21;

/// How one method did on rows that it had not seen. Sample weights act in training only.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Evaluation {
    /// What was fitted.
    pub settings: Settings,
    /// Each row's held-out prediction, as an index into [`Data::class_names`].
    pub predicted: Vec<Option<usize>>,
    /// Accuracy, balanced accuracy and recalls over all rows.
    pub confusion: Confusion,
    /// The accuracy in each fold that has rows.
    pub fold_accuracies: Vec<f64>,
    /// The most classes that had their graph approximated in any fold.
    pub approximated_classes: usize,
    /// The probability that each row's prediction was given.
    pub probabilities: Vec<Option<f64>>,
    /// The 95% interval of the accuracy, wider where rows come in groups.
    pub interval: [f64; 2],
    /// The area under the ROC curve, if there are two classes.
    pub auc: Option<Estimate>,
    /// The mean of −ln the probability of each row's label.
    pub log_loss: f64,
    /// For each feature, the share of the folds that selected it, if features were selected.
    pub selection_frequencies: Option<Vec<f64>>,
    /// Whether each held-out row was predicted rightly, and its group.
    outcomes: Vec<bool>,
    groups: Option<Vec<usize>>,
}

impl Evaluation {
    /// How much more accurate this is than `other`, which was evaluated on the same folds.
    pub fn difference_from(&self, other: &Self) -> Estimate {
        paired_difference(&self.outcomes, &other.outcomes, self.groups.as_deref())
    }
}

/// Why cross-validation stopped.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("{}{cause}", place.map(|(method, fold)| format!("{method}, with fold {} held out: ", fold + 1)).unwrap_or_default())]
#[non_exhaustive]
pub struct EvaluationError {
    /// The method and the fold, counted from 0, if it failed in one.
    pub place: Option<(Method, usize)>,
    /// What went wrong.
    pub cause: Error,
}

impl From<Error> for EvaluationError {
    fn from(cause: Error) -> Self {
        Self { place: None, cause }
    }
}

/// Evaluates each of `settings` on the same folds. Everything is learned inside the training
/// rows, and within a fold the methods share their common work.
///
/// ```
/// use swlda::{Data, Folds, Method, Monitor, Settings, cross_validate, matrix};
///
/// let values = [0.0, 0.2, 0.1, 0.3, 5.0, 5.2, 5.1, 5.3];
/// let data = Data::new(matrix(&values, 1)?, &[0, 0, 0, 0, 1, 1, 1, 1])?;
/// let folds = Folds::stratified(&data, 4, Some(0))?;
/// let results = cross_validate(&data, &[Settings::new(Method::Lda)], &folds, Monitor::default())?;
/// assert_eq!(results[0].confusion.accuracy(), 1.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the folds are not this data's, or a fit or prediction fails.
pub fn cross_validate(
    data: &Data,
    settings: &[Settings],
    folds: &Folds,
    monitor: Monitor,
) -> Result<Vec<Evaluation>, EvaluationError> {
    Error::check_length("rows in the folds", folds.assignment().len(), data.classes().len())?;
    let mut tests = vec![Vec::new(); folds.count()];
    folds
        .assignment()
        .iter()
        .enumerate()
        .for_each(|(row, fold)| fold.iter().for_each(|&fold| tests[fold].push(row)));
    let tests: Vec<(usize, Vec<usize>)> =
        tests.into_iter().enumerate().filter(|(_, rows)| !rows.is_empty()).collect();
    let done = AtomicUsize::new(0);
    let run = |(fold, rows): &(usize, Vec<usize>)| {
        let (subset, mut results) =
            (Subset::new(data, |row| folds.assignment()[row] != Some(*fold)), Vec::new());
        fit_rows(&subset, settings, Purpose::Validate, monitor, |index, fit| {
            let result = fit.and_then(|fit| test_model(&fit.model, &subset, rows));
            let reported = monitor.report(
                "fits",
                done.fetch_add(1, Ordering::Relaxed) + 1,
                tests.len() * settings.len(),
            );
            let result = result.and_then(|result| Ok(reported.map(|()| result)?));
            result.map(|result| results.push(result)).map_err(|cause| EvaluationError {
                place: Some((settings[index].method, *fold)),
                cause,
            })
        })?;
        Ok(results)
    };
    let by_fold: Result<Vec<Vec<FoldResult>>, EvaluationError> =
        if data.rows().count().saturating_mul(data.rows().width()) < SMALL_TABLE {
            tests.par_iter().map(run).collect::<Vec<_>>().into_iter().collect()
        } else {
            tests.iter().map(run).collect()
        };
    let by_fold = by_fold?;
    let of_method = |(index, settings)| {
        summarize(
            data,
            folds,
            settings,
            &by_fold.iter().map(|results| &results[index]).collect::<Vec<_>>(),
        )
    };
    Ok(settings.iter().enumerate().map(of_method).collect::<Result<_, _>>()?)
}

struct Answer {
    row: usize,
    predicted: usize,
    probability: f64,
    log_loss: f64,
    /// The last class's score over the first's.
    lead: f64,
}

struct FoldResult {
    answers: Vec<Answer>,
    approximated_classes: usize,
    selected: Option<Vec<usize>>,
}

fn test_model(model: &Model, subset: &Subset, rows: &[usize]) -> Result<FoldResult, Error> {
    let (data, classes, mut answers) = (subset.data, subset.classes.len(), Vec::new());
    for rows in rows.chunks((SMALL_TABLE / classes.max(data.rows().width())).max(64)) {
        let held_out = gathered(data.rows(), rows.iter().copied(), None);
        let apply = |output| {
            model
                .apply(held_out.transpose().into(), output)
                .map_err(|error| error.relocated(|at| rows[at], |column| column))
        };
        let (scores, logs) = (apply(Output::Scores)?, apply(Output::LogProbabilities)?);
        for ((&row, scores), logs) in
            rows.iter().zip(scores.chunks_exact(classes)).zip(logs.chunks_exact(classes))
        {
            let (best, own) =
                (first_largest(scores), subset.classes.binary_search(&data.classes()[row]));
            let log_loss = -own.map_or(f64::NEG_INFINITY, |own| logs[own]).max(f64::EPSILON.ln());
            answers.push(Answer {
                row,
                predicted: subset.classes[best],
                probability: logs[best].exp(),
                log_loss,
                lead: scores[classes - 1] - scores[0],
            });
        }
    }
    Ok(FoldResult {
        answers,
        approximated_classes: model.training().approximated_classes,
        selected: model.selection().map(|selection| selection.features.clone()),
    })
}

fn summarize(
    data: &Data,
    folds: &Folds,
    settings: &Settings,
    results: &[&FoldResult],
) -> Result<Evaluation, Error> {
    let (answers, labels) = (|| results.iter().flat_map(|result| &result.answers), data.classes());
    let (mut predicted, mut probabilities) = (vec![None; labels.len()], vec![None; labels.len()]);
    answers().for_each(|answer| {
        (predicted[answer.row], probabilities[answer.row]) =
            (Some(answer.predicted), Some(answer.probability))
    });
    let is_right = |answer: &Answer| answer.predicted == labels[answer.row];
    let outcomes: Vec<bool> = answers().map(is_right).collect();
    let groups: Option<Vec<usize>> =
        folds.groups(data).map(|groups| answers().map(|answer| groups[answer.row]).collect());
    let selection_frequencies = settings.select.map(|_| {
        let mut counts = vec![0.0; data.rows().width()];
        results
            .iter()
            .flat_map(|result| result.selected.iter().flatten())
            .for_each(|&feature| counts[feature] += 1.0);
        counts.iter().map(|count| count / results.len() as f64).collect()
    });
    Ok(Evaluation {
        settings: settings.clone(),
        confusion: Confusion::new(
            data.class_names().len(),
            answers().map(|answer| (labels[answer.row], answer.predicted)),
        )?,
        fold_accuracies: results
            .iter()
            .map(|result| {
                result.answers.iter().filter(|answer| is_right(answer)).count() as f64
                    / result.answers.len() as f64
            })
            .collect(),
        approximated_classes: results
            .iter()
            .map(|result| result.approximated_classes)
            .max()
            .unwrap_or(0),
        interval: proportion_interval(&outcomes, groups.as_deref()),
        auc: (data.class_names().len() == 2)
            .then(|| area_under_curve(labels, results, groups.as_deref()))
            .flatten(),
        log_loss: answers().map(|answer| answer.log_loss).sum::<f64>() / outcomes.len() as f64,
        predicted,
        probabilities,
        selection_frequencies,
        outcomes,
        groups,
    })
}

/// Rows are compared within folds, whose models differ in scale, unless some fold lacks a class.
fn area_under_curve(
    labels: &[usize],
    results: &[&FoldResult],
    groups: Option<&[usize]>,
) -> Option<Estimate> {
    let strata: Vec<Vec<(f64, bool)>> = results
        .iter()
        .map(|result| {
            result.answers.iter().map(|answer| (answer.lead, labels[answer.row] == 1)).collect()
        })
        .collect();
    let share = groups.map_or(1.0, |groups| {
        groups.iter().collect::<std::collections::BTreeSet<_>>().len() as f64 / groups.len() as f64
    });
    let has_both = |rows: &Vec<(f64, bool)>| rows.iter().any(|row| row.1 != rows[0].1);
    if strata.iter().all(has_both) { auc(&strata, share) } else { auc(&[strata.concat()], share) }
}
