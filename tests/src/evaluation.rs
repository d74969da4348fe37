//! Folds, the confusion matrix and cross-validation.

use crate::support::{Table, assert_mentions, every_method};
use swlda::{Confusion, Folds, Method, Monitor, Settings, cross_validate};

#[test]
fn folds_are_stratified_and_seeded() {
    let table = Table::blobs(1, (60, 2), 3, 1.0);
    let folds = |seed| Folds::stratified(&table.data(), 5, seed).unwrap();
    assert_eq!(folds(Some(1)), folds(Some(1)));
    assert_ne!(folds(Some(1)), folds(Some(2)));
    assert_eq!(folds(None).test_rows(1)[..4], [3, 4, 5, 18]);
    for fold in 0..5 {
        let rows = folds(Some(1)).test_rows(fold);
        let of_last_class = rows.iter().filter(|&&row| table.classes[row] == 2);
        assert_eq!(of_last_class.count(), 4);
    }
}

#[test]
fn a_group_stays_in_one_fold() {
    let table = Table::blobs(1, (60, 2), 3, 1.0);
    let groups: Vec<usize> = (0..60).map(|row| row / 6).collect();
    let folds = Folds::grouped(&table.data(), &groups, 5, Some(0)).unwrap();
    for group in folds.assignment().chunks(6) {
        assert_eq!(group, [group[0]; 6]);
    }
    for fold in 0..5 {
        assert_eq!(folds.test_rows(fold).len(), 12);
    }
    let error = Folds::grouped(&table.data(), &groups, 11, None).unwrap_err();
    assert_mentions(error, &["11 groups", "are 10"]);
}

#[test]
fn metrics_follow_the_counts() {
    let confusion = Confusion::new(3, [(0, 0), (0, 0), (0, 0), (0, 1), (1, 0), (1, 1)]).unwrap();
    assert_eq!(confusion.recalls(), [Some(0.75), Some(0.5), None]);
    assert_eq!(confusion.accuracy(), 4.0 / 6.0);
    assert_eq!(confusion.balanced_accuracy(), 0.625);
}

#[test]
fn a_class_smaller_than_the_folds_is_evaluated() {
    // Class 0 keeps its first row alone.
    let rows = (0..60).filter(|&row| row % 3 != 0 || row == 0);
    let table = Table::blobs(1, (60, 3), 3, 9.0).select(rows);
    let folds = Folds::stratified(&table.data(), 5, Some(0)).unwrap();
    let settings: Vec<Settings> = every_method().collect();
    for result in cross_validate(&table.data(), &settings, &folds, Monitor::default()).unwrap() {
        assert_eq!(result.confusion.recalls(), [Some(0.0), Some(1.0), Some(1.0)]);
    }
}

#[test]
fn held_out_rows_reach_neither_the_model_nor_its_fills() {
    let table = Table::blobs(2, (60, 30), 3, 0.2)
        .map(|row, column, value| if (row + column) % 7 == 0 { f64::NAN } else { value });
    let folds = Folds::stratified(&table.data(), 3, Some(0)).unwrap();
    let held_out = folds.test_rows(0);
    let training = table.select((0..60).filter(|row| !held_out.contains(row)));
    let test = table.select(held_out.clone());
    for method in [Method::Swlda42, Method::Adaptive] {
        let settings = [Settings::new(method).fill_missing(true)];
        let results = cross_validate(&table.data(), &settings, &folds, Monitor::default()).unwrap();
        let predicted = &results[0].predicted;
        let found: Vec<usize> = held_out.iter().map(|&row| predicted[row].unwrap()).collect();
        assert_eq!(found, test.predicted(&training.fit(&settings[0])), "{method}");
    }
}
