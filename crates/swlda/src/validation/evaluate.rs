//! Fits each method without each fold, and scores its predictions for that fold.

use crate::fitting::cautions::Caution;
use crate::fitting::fit::fit_rows;
use crate::fitting::learn::Purpose;
use crate::fitting::subset::Subset;
use crate::input::data::Data;
use crate::input::encoded::Encoded;
use crate::input::folds::Folds;
use crate::input::method::Method;
use crate::input::missing::gathered;
use crate::input::settings::{Priors, Settings};
use crate::model::fitted::Model;
use crate::validation::confusion::Confusion;
use rayon::prelude::*;

use std::sync::atomic::{AtomicUsize, Ordering};
use swlda_core::{Error, Monitor, Output};
use swlda_numeric::summaries::first_largest;
use swlda_stats::{
    Curves, Estimate, auc, auc_share, curves, paired_difference, proportion_interval,
};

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
    /// If there are two classes: the smaller, and the curves of how well its rows are ranked first.
    /// The rows of all folds are ranked together.
    pub curves: Option<(usize, Curves)>,
    /// The mean of −ln the probability of each row's label.
    pub log_loss: f64,
    /// For each feature, the share of the folds that selected it, if features were selected.
    pub selection_frequencies: Option<Vec<f64>>,
    /// Whether each held-out row was predicted rightly, and its group.
    outcomes: Vec<bool>,
    groups: Option<Vec<usize>>,
}

impl Evaluation {
    /// The caution about small classes that the priors all but rule out.
    pub fn caution(&self, data: &Data) -> Option<Caution> {
        const MOST_RECALL: f64 = 0.2;
        let rows = self.confusion.class_rows();
        let recalls = self.confusion.recalls();
        let largest = rows.iter().copied().max()?;
        let is_hidden = |&class: &usize| {
            (2..=largest / 2).contains(&rows[class]) && recalls[class] < Some(MOST_RECALL)
        };
        let names: Vec<String> = (0..rows.len())
            .filter(is_hidden)
            .map(|class| data.class_names()[class].clone())
            .collect();
        let is_equal = self.settings.priors_or_default() == Priors::Equal;
        (!is_equal && !names.is_empty())
            .then_some(Caution::RarelyPredicted { method: self.settings.method, names })
    }

    /// How much more accurate this is than `other`, which was evaluated on the same folds.
    pub fn difference_from(&self, other: &Self) -> Estimate {
        paired_difference(&self.outcomes, &other.outcomes, self.groups.as_deref())
    }
}

/// Why cross-validation stopped.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("{}{cause}", describe_place(*place))]
#[non_exhaustive]
pub struct EvaluationError {
    /// The method and the fold, counted from 0, if it failed in one.
    pub place: Option<(Method, usize)>,
    /// What went wrong.
    pub cause: Error,
}

fn describe_place(place: Option<(Method, usize)>) -> String {
    match place {
        Some((method, fold)) => format!("{method}, with fold {} held out: ", fold + 1),
        None => String::new(),
    }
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
/// let methods = [Settings::new(Method::Lda)];
/// let results = cross_validate(&data, &methods, &folds, Monitor::default())?;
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
    let tests = test_sets(folds);
    let fit_count = tests.len() * settings.len();
    let done = AtomicUsize::new(0);
    let run_fold = |(fold, rows): &(usize, Vec<usize>)| -> Result<_, EvaluationError> {
        let trains = |row: usize| folds.assignment()[row] != Some(*fold);
        let encoded = Encoded::learn(data, trains, monitor)?;
        let data = encoded.data();
        let training = Subset::new(&data, trains);
        let mut results = Vec::new();
        fit_rows(&training, settings, Purpose::Validate, monitor, |index, fit| {
            let in_this_fit =
                |cause| EvaluationError { place: Some((settings[index].method, *fold)), cause };
            let result = fit.and_then(|fit| test_model(&fit.model, &training, rows));
            let reported =
                monitor.report("fits", done.fetch_add(1, Ordering::Relaxed) + 1, fit_count);
            results.push(result.map_err(in_this_fit)?);
            reported.map_err(|cancelled| in_this_fit(cancelled.into()))
        })?;
        Ok(results)
    };
    let is_small = data.texts().is_none()
        && data.rows().count().saturating_mul(data.rows().width()) < SMALL_TABLE;
    let by_fold: Vec<Vec<FoldResult>> = if is_small {
        // Gathering every outcome first makes the error that is reported the earliest fold's.
        let outcomes: Vec<_> = tests.par_iter().map(run_fold).collect();
        outcomes.into_iter().collect::<Result<_, _>>()?
    } else {
        tests.iter().map(run_fold).collect::<Result<_, _>>()?
    };
    let mut evaluations = Vec::new();
    for (index, settings) in settings.iter().enumerate() {
        let results: Vec<&FoldResult> = by_fold.iter().map(|results| &results[index]).collect();
        evaluations.push(summarize(data, folds, settings, &results)?);
    }
    Ok(evaluations)
}

/// Each fold that has rows, with those rows.
fn test_sets(folds: &Folds) -> Vec<(usize, Vec<usize>)> {
    let mut tests = vec![Vec::new(); folds.count()];
    for (row, fold) in folds.assignment().iter().enumerate() {
        if let Some(fold) = *fold {
            tests[fold].push(row);
        }
    }
    tests.into_iter().enumerate().filter(|(_, rows)| !rows.is_empty()).collect()
}

/// What a model made of one held-out row.
struct Prediction {
    row: usize,
    class: usize,
    probability: f64,
    log_loss: f64,
    /// The last class's score less the first's, which ranks the rows of two classes.
    margin: f64,
}

struct FoldResult {
    predictions: Vec<Prediction>,
    approximated_classes: usize,
    selected: Option<Vec<usize>>,
}

fn test_model(model: &Model, training: &Subset, rows: &[usize]) -> Result<FoldResult, Error> {
    let data = training.data;
    let classes = training.classes.len();
    let chunk_rows = (SMALL_TABLE / classes.max(data.rows().width())).max(64);
    let mut predictions = Vec::new();
    for rows in rows.chunks(chunk_rows) {
        let held_out = gathered(data.rows(), rows.iter().copied(), None);
        let apply = |output| {
            model
                .apply(held_out.transpose().into(), output)
                .map_err(|error| error.relocated(|at| rows[at], |column| column))
        };
        let all_scores = apply(Output::Scores)?;
        let all_logs = apply(Output::LogProbabilities)?;
        for (at, &row) in rows.iter().enumerate() {
            let scores = &all_scores[at * classes..][..classes];
            let logs = &all_logs[at * classes..][..classes];
            let best = first_largest(scores);
            let own_log = match training.classes.binary_search(&data.classes()[row]) {
                Ok(own) => logs[own],
                Err(_) => f64::NEG_INFINITY,
            };
            predictions.push(Prediction {
                row,
                class: training.classes[best],
                probability: logs[best].exp(),
                log_loss: -own_log.max(f64::EPSILON.ln()),
                margin: scores[classes - 1] - scores[0],
            });
        }
    }
    Ok(FoldResult {
        predictions,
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
    let labels = data.classes();
    let class_count = data.class_names().len();
    let all = || results.iter().flat_map(|result| &result.predictions);
    let mut predicted = vec![None; labels.len()];
    let mut probabilities = vec![None; labels.len()];
    for prediction in all() {
        predicted[prediction.row] = Some(prediction.class);
        probabilities[prediction.row] = Some(prediction.probability);
    }
    let is_right = |prediction: &Prediction| prediction.class == labels[prediction.row];
    let accuracy_of = |result: &&FoldResult| {
        let right = result.predictions.iter().filter(|prediction| is_right(prediction)).count();
        right as f64 / result.predictions.len() as f64
    };
    let outcomes: Vec<bool> = all().map(is_right).collect();
    let groups: Option<Vec<usize>> =
        folds.groups(data).map(|groups| all().map(|prediction| groups[prediction.row]).collect());
    let pairs = all().map(|prediction| (labels[prediction.row], prediction.class));
    let approximated = results.iter().map(|result| result.approximated_classes).max();
    let total_loss: f64 = all().map(|prediction| prediction.log_loss).sum();
    Ok(Evaluation {
        settings: settings.clone(),
        confusion: Confusion::new(class_count, pairs)?,
        fold_accuracies: results.iter().map(accuracy_of).collect(),
        approximated_classes: approximated.unwrap_or(0),
        interval: proportion_interval(&outcomes, groups.as_deref()),
        auc: if class_count == 2 {
            area_under_curve(labels, results, groups.as_deref())
        } else {
            None
        },
        curves: if class_count == 2 { rarer_class_curves(labels, results) } else { None },
        log_loss: total_loss / outcomes.len() as f64,
        predicted,
        probabilities,
        selection_frequencies: settings.select.map(|_| selection_frequencies(data, results)),
        outcomes,
        groups,
    })
}

fn selection_frequencies(data: &Data, results: &[&FoldResult]) -> Vec<f64> {
    let mut counts = vec![0.0; data.rows().width()];
    for &feature in results.iter().flat_map(|result| result.selected.iter().flatten()) {
        // The features of a text differ from fold to fold, and are not counted.
        if let Some(count) = counts.get_mut(feature) {
            *count += 1.0;
        }
    }
    counts.iter().map(|count| count / results.len() as f64).collect()
}

fn rarer_class_curves(labels: &[usize], results: &[&FoldResult]) -> Option<(usize, Curves)> {
    let all = || results.iter().flat_map(|result| &result.predictions);
    let second = all().filter(|prediction| labels[prediction.row] == 1).count();
    let rarer = usize::from(2 * second <= all().count());
    let sign = if rarer == 1 { 1.0 } else { -1.0 };
    let ranked =
        all().map(|prediction| (sign * prediction.margin, labels[prediction.row] == rarer));
    Some((rarer, curves(ranked.collect())?))
}

/// Rows are compared within folds, whose models differ in scale, unless some fold lacks a class.
fn area_under_curve(
    labels: &[usize],
    results: &[&FoldResult],
    groups: Option<&[usize]>,
) -> Option<Estimate> {
    let ranked = |prediction: &Prediction| (prediction.margin, labels[prediction.row] == 1);
    let strata: Vec<Vec<(f64, bool)>> =
        results.iter().map(|result| result.predictions.iter().map(ranked).collect()).collect();
    let share = groups.map_or(1.0, |groups| auc_share(&strata.concat(), groups));
    let has_both_classes = |rows: &Vec<(f64, bool)>| rows.iter().any(|row| row.1 != rows[0].1);
    if strata.iter().all(has_both_classes) {
        auc(&strata, share)
    } else {
        auc(&[strata.concat()], share)
    }
}
