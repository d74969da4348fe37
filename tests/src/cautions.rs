//! The cautions about fits and evaluations, and the protocol that runs an evaluation.

use crate::support::{Table, normal};
use swlda::{
    Caution, Data, Folds, GraphKind, Holdout, Method, Monitor, Protocol, Settings, cross_validate,
    matrix, permutation_test,
};

fn names(names: &[&str]) -> Vec<String> {
    names.iter().map(ToString::to_string).collect()
}

#[test]
fn a_fit_reports_constant_features_low_rank_and_single_rows() {
    let values = [7.0, 0.0, 7.0, 1.0, 7.0, 5.0, 7.0, 6.0, 7.0, 12.0];
    let data = Data::new(matrix(&values, 2).unwrap(), &["a", "a", "b", "b", "c"]).unwrap();
    let model = Settings::new(Method::Lda).fit(&data).unwrap().model;
    let expected = [
        Caution::ConstantFeatures { places: vec![0], names: names(&["feature 1"]) },
        Caution::LowRank { rank: 1, classes: 3 },
        Caution::SingleRowClasses { names: names(&["c"]) },
    ];
    assert_eq!(Caution::of_model(&model), expected);
    assert_eq!(expected.map(|caution| caution.is_warning()), [false, false, true]);
}

#[test]
fn only_noise_is_said_to_have_no_signal() {
    for (spread, expected) in [(0.0, true), (3.0, false)] {
        let model = Table::blobs(1, (120, 3), 2, spread).fit(&Settings::default());
        assert_eq!(Caution::of_model(&model).contains(&Caution::NoSignal), expected);
    }
}

#[test]
fn the_classical_tests_warn_of_groups_and_fills() {
    let values = [0.0, f64::NAN, 5.0, 6.0];
    let data = Data::new(matrix(&values, 1).unwrap(), &[0, 0, 1, 1]).unwrap();
    let grouped = data.clone().with_groups(&[0, 1, 2, 2]).unwrap();
    assert_eq!(
        Caution::of_statistics(&grouped),
        [Caution::TestsIgnoreGroups, Caution::TestsCountFills]
    );
    assert_eq!(Caution::of_statistics(&data.with_weights(vec![1.0, 0.0, 1.0, 1.0]).unwrap()), []);
}

#[test]
fn the_protocol_equals_its_steps() {
    let table = Table::blobs(2, (45, 3), 3, 0.6);
    let data = Data::new(table.rows.as_ref(), &table.classes).unwrap();
    let methods = [Settings::new(Method::Lda), Settings::new(Method::Swlda11)];
    let monitor = Monitor::default();
    let mut protocol = Protocol::default();
    protocol.holdout = Holdout::Folds(3);
    protocol.seed = Some(7);
    protocol.permutations = Some(9);
    let found = protocol.evaluate(&data, &methods, monitor, |caution| panic!("{caution}")).unwrap();

    let folds = Folds::stratified(&data, 3, Some(7)).unwrap();
    let results = cross_validate(&data, &methods, &folds, monitor).unwrap();
    let p_values = permutation_test(&data, &results, &folds, 9, 7, monitor).unwrap();
    assert_eq!((found.folds, found.results, found.p_values), (folds, results, Some(p_values)));
}

#[test]
fn the_protocol_warns_of_small_classes_copies_and_unseen_classes() {
    let distinct = normal(4, 7, 3);
    // The second row is a copy of the first.
    let rows = faer::Mat::from_fn(7, 3, |row, column| distinct[(row.max(1), column)]);
    let labels = ["a", "a", "a", "b", "b", "b", "c"];
    let data = Data::new(rows.as_ref(), &labels).unwrap();
    let heard = |holdout| {
        let mut protocol = Protocol::default();
        protocol.holdout = holdout;
        let mut heard = Vec::new();
        let methods = [Settings::new(Method::Lda)];
        protocol.evaluate(&data, &methods, Monitor::default(), |one| heard.push(one)).unwrap();
        heard
    };
    let small = Caution::SmallClasses { folds: 3, classes: vec![("c".into(), 1)] };
    assert_eq!(heard(Holdout::Folds(3)), [small, Caution::StraddlingCopies { rows: 2 }]);
    assert_eq!(heard(Holdout::TestFrom(5)), [Caution::UnseenTestClasses { names: names(&["c"]) }]);
}

#[test]
fn a_number_of_neighbours_chooses_the_nearest_neighbour_graph() {
    let table = Table::blobs(3, (60, 3), 2, 0.3);
    let full = Settings::new(Method::Swlda41);
    let implied = table.fit(&full.clone().neighbors(3));
    assert_eq!(implied, table.fit(&full.clone().graph(GraphKind::Knn).neighbors(3)));
    assert_ne!(implied.discriminant(), table.fit(&full).discriminant());
}
