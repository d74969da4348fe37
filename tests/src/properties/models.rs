//! Comparisons of two models that should be the same.

use super::restated::{Change, Restated, assert_figures_close};
use super::samples::Sample;
use crate::support::{assert_close, column};
use swlda::{Model, Output, RowScore, Settings};

/// This allows for rounding, which the searches of a fit magnify.
const TOLERANCE: f64 = 1e-5;

/// Fits a sample before and after a change. Asserts that both fits say the same of new rows and
/// of the training rows, and returns their models in that order.
pub fn assert_fit_ignores(change: Change, sample: Sample, settings: &Settings) -> [Model; 2] {
    let training = sample.training();
    let restated = Restated::new(&training, change, sample.seed);
    let before = training.try_fit(settings).unwrap();
    let after = restated.table.try_fit(settings).unwrap();

    let test = sample.test();
    let restated_test = restated.in_new_units(&test);
    let expected = test.probabilities(&before.model);
    let found = restated.by_original_class(restated_test.probabilities(&after.model).as_ref());
    assert_close(found.as_ref(), expected.as_ref(), TOLERANCE, "probabilities");

    let expected = before.model.typicality(test.rows.as_ref()).unwrap();
    let found = after.model.typicality(restated_test.rows.as_ref()).unwrap();
    assert_close(column(&found), column(&expected), TOLERANCE, "typicality");

    assert_eq!(after.scores.is_some(), before.scores.is_some());
    if let Some((after, before)) = after.scores.zip(before.scores) {
        assert_same_scores(&restated.in_original_order(&after.rows), &before.rows, &restated);
    }
    [before.model, after.model]
}

fn assert_same_scores(found: &[RowScore], expected: &[RowScore], restated: &Restated) {
    assert_figures_close(found, expected, |row| row.weight, TOLERANCE, "weights");
    assert_figures_close(found, expected, |row| row.suspicion, TOLERANCE, "suspicion");
    for (found, expected) in found.iter().zip(expected) {
        assert_eq!(found.reason, expected.reason);
        assert_eq!(found.suggested, expected.suggested.map(|class| restated.new_class(class)));
    }
}

/// Asserts that a model comes back whole from its file, and gives every output to the last bit.
pub fn assert_survives_saving(sample: Sample, settings: &Settings) {
    let model = sample.training().fit(settings);
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model.json");
    model.save(&path).unwrap();
    let loaded = Model::load(&path).unwrap();
    assert_eq!(loaded, model);

    let test = sample.test();
    let rows = test.data().rows();
    for output in [
        Output::Projection,
        Output::Class,
        Output::Scores,
        Output::Probabilities,
        Output::LogProbabilities,
        Output::Typicality,
    ] {
        assert_eq!(loaded.apply(rows, output).unwrap(), model.apply(rows, output).unwrap());
    }
}
