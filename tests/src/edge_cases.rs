//! Cases that users of other LDA tools report, for every method.

use crate::support::{Table, assert_close, assert_mentions, every_method};
use faer::Mat;
use std::ops::ControlFlow;
use swlda::{Data, Error, GraphKind, Method, Monitor, Priors, Settings};

fn overlapping() -> Table {
    Table::blobs(1, (90, 5), 3, 0.8)
}

#[test]
fn classes_without_spread_are_separated() {
    let constant_within =
        overlapping().map(|row, column, value| if column == 0 { (row % 3) as f64 } else { value });
    for table in
        [Table::of(&[0.0, 1.0, 1.0], &[0, 1, 1]), Table::of(&[0.0, 1.0], &[0, 1]), constant_within]
    {
        for settings in every_method() {
            assert_eq!(
                table.predicted(&table.fit(&settings)),
                table.classes,
                "{}",
                settings.method
            );
        }
    }
}

#[test]
fn a_constant_column_is_dropped_and_a_copy_leaves_lda_alone() {
    let table = overlapping();
    let with_column = |value: &dyn Fn(usize) -> f64| {
        let mut wider = table.clone();
        wider.rows.resize_with(90, 6, |row, _| value(row));
        wider
    };
    let (constant, copied) = (with_column(&|_| 0.1), with_column(&|row| table.rows[(row, 2)]));
    for settings in every_method() {
        let (expected, model) =
            (table.probabilities(&table.fit(&settings)), constant.fit(&settings));
        assert_eq!(model.discriminant().dropped_features(), [5]);
        assert_close(
            constant.probabilities(&model).as_ref(),
            expected.as_ref(),
            1e-9,
            settings.method,
        );
        let found = copied.probabilities(&copied.fit(&settings));
        assert_close(
            found.as_ref(),
            expected.as_ref(),
            if settings.method == Method::Lda { 1e-9 } else { 0.2 },
            settings.method,
        );
    }
}

#[test]
fn unusable_input_gets_a_typed_error() {
    let table = overlapping();
    for settings in every_method() {
        let error = |table: &Table| table.try_fit(&settings).unwrap_err();
        assert_eq!(error(&table.select([0, 3, 6])), Error::OneClass);
        assert_eq!(error(&table.select([])), Error::NoRows);
        assert_eq!(error(&table.map(|_, _, _| 7.0)), Error::NoVaryingFeature);
        assert_eq!(error(&Table::of(&[-1.0, 1.0, -2.0, 2.0], &[0, 0, 1, 1])), Error::SameMeans);
        assert_eq!(
            error(&table.map(|_, _, value| value * 1e200)),
            Error::ColumnOutOfRange { column: 0 }
        );
        let model = table.fit(&settings);
        for bad in [f64::NAN, f64::INFINITY] {
            let spoiled =
                table.map(|row, column, value| if (row, column) == (7, 2) { bad } else { value });
            assert!(matches!(error(&spoiled), Error::NotFinite { row: 7, column: 2, .. }));
            assert_mentions(
                model.predict(spoiled.rows.as_ref()).unwrap_err(),
                &["row 8, column 3"],
            );
        }
        assert_eq!(
            model.transform(table.rows.subcols(0, 4)).unwrap_err(),
            Error::WrongWidth { found: 4, expected: 5 }
        );
        let negative = settings.clone().priors(Priors::Given(vec![0.5, -0.1, 0.6]));
        assert_eq!(
            table.try_fit(&negative).unwrap_err(),
            Error::BadPrior { class: 1, value: -0.1 }
        );
        assert_eq!(
            table.try_fit(&settings.components(3)).unwrap_err(),
            Error::TooManyComponents { asked: 3, maximum: 2 }
        );
    }
    assert_mentions(
        Data::new(table.rows.as_ref(), &[0, 1]).unwrap_err(),
        &["2 given, but 90 needed"],
    );
}

#[test]
fn collinear_means_have_rank_one() {
    let offsets = [(1.0, 0.0), (-1.0, 0.0), (0.0, 1.0), (0.0, -1.0)];
    let values: Vec<f64> = [0.0, 5.0, 10.0]
        .iter()
        .flat_map(|at| offsets.iter().flat_map(move |(x, y)| [at + x, at + y]))
        .collect();
    let table = Table::of(&values, &[0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2]);
    for settings in every_method() {
        // S_b⁽⁴⁾ also holds the spread of the rows, so its rank is not that of the means.
        let rank = if matches!(settings.method, Method::Swlda41 | Method::Swlda42) { 2 } else { 1 };
        let model = table.fit(&settings);
        assert_eq!(
            (model.discriminant().rank(), table.accuracy(&model)),
            (rank, 1.0),
            "{}",
            settings.method
        );
    }
}

#[test]
fn degenerate_classes_give_finite_results() {
    let single_row = overlapping().select((0..90).filter(|row| row % 3 != 2 || *row == 2));
    let duplicates = overlapping().select([0, 0, 0, 1, 1, 4, 2, 5, 2, 5]);
    let same_mean = Table::of(
        &[-1.0, 0.0, 1.0, 0.0, 0.0, -1.0, 0.0, 1.0, 5.0, 5.0, 6.0, 4.0],
        &[0, 0, 1, 1, 2, 2],
    );
    for table in [single_row, duplicates, same_mean, Table::blobs(2, (10, 50_000), 2, 1.0)] {
        for settings in
            every_method().flat_map(|settings| [settings.clone().graph(GraphKind::Knn), settings])
        {
            let fit = table.try_fit(&settings).unwrap();
            assert!(table.probabilities(&fit.model).is_all_finite());
            assert!(
                fit.scores
                    .iter()
                    .flat_map(|scores| &scores.rows)
                    .all(|row| (row.saliency + row.suspicion).is_finite())
            );
        }
    }
}

#[test]
fn a_distant_query_gets_probabilities() {
    for settings in every_method() {
        let probabilities =
            overlapping().fit(&settings).predict_proba(Mat::full(1, 5, 1e6).as_ref()).unwrap();
        assert!((probabilities.sum() - 1.0).abs() < 1e-12);
    }
}

#[test]
fn units_and_offsets_do_not_matter() {
    for table in
        [overlapping(), Table::blobs(3, (400, 140), 4, 0.1), Table::blobs(4, (30, 140), 3, 0.2)]
    {
        for settings in
            every_method().flat_map(|settings| [settings.clone().standardize(false), settings])
        {
            let expected = table.predicted(&table.fit(&settings));
            for (factor, shift) in [(1e12, 0.0), (1e-12, 0.0), (1.0, 1e9)] {
                let moved = table.map(|_, _, value| value * factor + shift);
                let model = moved.fit(&settings);
                assert!(moved.probabilities(&model).is_all_finite());
                if settings.standardize || settings.method == Method::Lda {
                    assert_eq!(
                        moved.predicted(&model),
                        expected,
                        "{} × {factor} + {shift}",
                        settings.method
                    );
                }
            }
        }
    }
}

#[test]
fn the_same_input_gives_the_same_bytes() {
    let table = Table::blobs(5, (6300, 12), 3, 0.4);
    for settings in every_method().chain([Settings::new(Method::Swlda42).graph(GraphKind::Knn)]) {
        assert_eq!(table.fit(&settings).to_json(), table.fit(&settings).to_json());
    }
}

#[test]
fn a_monitor_cancels() {
    for settings in every_method() {
        let outcome = settings
            .fit_monitored(&overlapping().data(), Monitor::new(&|_| ControlFlow::Break(())));
        assert_eq!(outcome.unwrap_err(), Error::Cancelled);
    }
}
