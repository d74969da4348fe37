use crate::fit::fit_rows;
use crate::{Confusion, Data, Error, Fit, Folds, Method, Monitor, Settings};
use faer::Mat;
use std::collections::HashMap;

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
    let (features, row_count) = (data.features(), data.classes().len());
    Error::check_length("rows in the folds", folds.assignment().len(), row_count)?;
    let numbers: HashMap<&String, usize> = data.class_names().iter().zip(0..).collect();
    let tests: Vec<_> = (0..folds.count())
        .map(|fold| (fold, folds.test_rows(fold)))
        .filter(|(_, rows)| !rows.is_empty())
        .collect();
    let mut outcomes = vec![(vec![None; row_count], 0); settings.len()];

    for (done, (fold, rows)) in tests.iter().enumerate() {
        let held_out =
            Mat::from_fn(features.ncols(), rows.len(), |column, at| features[(rows[at], column)]);
        let mut record = |index: usize, fit: Result<Fit, Error>| {
            let (model, (predicted, approximated)) = (fit?.model, &mut outcomes[index]);
            let classes = model
                .predict_indices(held_out.transpose())
                .map_err(|error| in_data(error, rows))?;
            let in_data: Vec<usize> =
                model.class_names().iter().map(|name| numbers[name]).collect();
            rows.iter()
                .zip(classes)
                .for_each(|(&row, class)| predicted[row] = Some(in_data[class]));
            *approximated = model.training().approximated_classes.max(*approximated);
            Ok(monitor.report(
                "fits",
                done * settings.len() + index + 1,
                tests.len() * settings.len(),
            )?)
        };
        fit_rows(
            data,
            |row| folds.assignment()[row] != Some(*fold),
            settings,
            monitor,
            |index, fit| {
                record(index, fit).map_err(|cause| EvaluationError {
                    place: Some((settings[index].method, *fold)),
                    cause,
                })
            },
        )?;
    }

    let summarize = |(settings, (predicted, approximated_classes)): (
        &Settings,
        (Vec<Option<usize>>, usize),
    )| {
        let pairs = data
            .classes()
            .iter()
            .zip(&predicted)
            .filter_map(|(&actual, &predicted)| Some((actual, predicted?)));
        let confusion = Confusion::new(numbers.len(), pairs)?;
        let correct = |rows: &[usize]| {
            rows.iter().filter(|&&row| predicted[row] == Some(data.classes()[row])).count()
        };
        let fold_accuracies =
            tests.iter().map(|(_, rows)| correct(rows) as f64 / rows.len() as f64).collect();
        Ok(Evaluation {
            settings: settings.clone(),
            predicted,
            confusion,
            fold_accuracies,
            approximated_classes,
        })
    };
    settings.iter().zip(outcomes).map(summarize).collect()
}

/// Restates an error about a held-out row with its place in the whole data.
fn in_data(error: Error, rows: &[usize]) -> Error {
    match error {
        Error::NotFinite { row, column, value } => {
            Error::NotFinite { row: rows[row], column, value }
        }
        Error::RowOutOfRange { row } => Error::RowOutOfRange { row: rows[row] },
        other => other,
    }
}
