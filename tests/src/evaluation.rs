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
        assert_eq!(
            folds(Some(1)).test_rows(fold).iter().filter(|&&row| table.classes[row] == 2).count(),
            4
        );
    }
}

#[test]
fn a_group_stays_in_one_fold() {
    let (table, groups) =
        (Table::blobs(1, (60, 2), 3, 1.0), (0..60).map(|row| row / 6).collect::<Vec<_>>());
    let folds = Folds::grouped(&table.data(), &groups, 5, Some(0)).unwrap();
    assert!(folds.assignment().chunks(6).all(|group| group.iter().all(|fold| *fold == group[0])));
    assert!((0..5).all(|fold| folds.test_rows(fold).len() == 12));
    assert_mentions(
        Folds::grouped(&table.data(), &groups, 11, None).unwrap_err(),
        &["11 groups", "are 10"],
    );
}

#[test]
fn metrics_follow_the_counts() {
    let confusion = Confusion::new(3, [(0, 0), (0, 0), (0, 0), (0, 1), (1, 0), (1, 1)]).unwrap();
    assert_eq!(confusion.recalls(), [Some(0.75), Some(0.5), None]);
    assert_eq!((confusion.accuracy(), confusion.balanced_accuracy()), (4.0 / 6.0, 0.625));
}

#[test]
fn a_class_smaller_than_the_folds_is_evaluated() {
    let table =
        Table::blobs(1, (60, 3), 3, 9.0).select((0..60).filter(|row| row % 3 != 0 || *row == 0));
    let (folds, settings) =
        (Folds::stratified(&table.data(), 5, Some(0)).unwrap(), every_method().collect::<Vec<_>>());
    for result in cross_validate(&table.data(), &settings, &folds, Monitor::default()).unwrap() {
        assert_eq!(result.confusion.recalls(), [Some(0.0), Some(1.0), Some(1.0)]);
    }
}

#[test]
fn held_out_rows_reach_neither_the_model_nor_its_fills() {
    let table = Table::blobs(2, (60, 30), 3, 0.2)
        .map(|row, column, value| if (row + column) % 7 == 0 { f64::NAN } else { value });
    let folds = Folds::stratified(&table.data(), 3, Some(0)).unwrap();
    for settings in
        [Method::Swlda42, Method::Adaptive].map(|method| Settings::new(method).fill_missing(true))
    {
        let result = cross_validate(
            &table.data(),
            std::slice::from_ref(&settings),
            &folds,
            Monitor::default(),
        )
        .unwrap()
        .remove(0);
        let model =
            table.select((0..60).filter(|&row| folds.assignment()[row] != Some(0))).fit(&settings);
        let found: Vec<usize> =
            folds.test_rows(0).into_iter().map(|row| result.predicted[row].unwrap()).collect();
        assert_eq!(found, table.select(folds.test_rows(0)).predicted(&model));
    }
}
