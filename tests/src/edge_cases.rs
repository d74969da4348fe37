//! Cases that users of other LDA tools report, for every method.

use crate::support::{Table, assert_close, assert_mentions, every_method};
use faer::Mat;
use std::ops::ControlFlow;
use swlda::{Data, Error, GraphKind, Method, Monitor, Priors, Settings};

/// Draws 90 rows of five features, in three classes that overlap.
fn overlapping() -> Table {
    Table::blobs(1, (90, 5), 3, 0.8)
}

/// Gives [`overlapping`] a sixth column.
fn with_extra_column(value_of_row: impl Fn(usize) -> f64) -> Table {
    let mut table = overlapping();
    table.rows.resize_with(90, 6, |row, _| value_of_row(row));
    table
}

#[test]
fn classes_without_spread_are_separated() {
    let repeated_row = Table::of(&[0.0, 1.0, 1.0], &[0, 1, 1]);
    let one_row_each = Table::of(&[0.0, 1.0], &[0, 1]);
    let class_as_feature =
        overlapping().map(|row, column, value| if column == 0 { (row % 3) as f64 } else { value });
    for table in [repeated_row, one_row_each, class_as_feature] {
        for settings in every_method() {
            let model = table.fit(&settings);
            assert_eq!(table.predicted(&model), table.classes, "{}", settings.method);
        }
    }
}

#[test]
fn a_constant_column_is_dropped() {
    let table = overlapping();
    let wider = with_extra_column(|_| 0.1);
    for settings in every_method() {
        let model = wider.fit(&settings);
        assert_eq!(model.dropped_features(), [5]);
        if model.landmarks().is_none() {
            assert_eq!(model.discriminant().dropped_features(), [5]);
        }
        let found = wider.probabilities(&model);
        let expected = table.probabilities(&table.fit(&settings));
        assert_close(found.as_ref(), expected.as_ref(), 1e-9, settings.method);
    }
}

#[test]
fn a_copied_column_leaves_lda_alone_and_moves_the_others_little() {
    let table = overlapping();
    let wider = with_extra_column(|row| table.rows[(row, 2)]);
    for settings in every_method() {
        let found = wider.probabilities(&wider.fit(&settings));
        let expected = table.probabilities(&table.fit(&settings));
        let tolerance = if settings.method == Method::Lda { 1e-9 } else { 0.2 };
        assert_close(found.as_ref(), expected.as_ref(), tolerance, settings.method);
    }
}

#[test]
fn an_unusable_table_gets_a_typed_error() {
    let table = overlapping();
    let cases = [
        (table.select([0, 3, 6]), Error::OneClass),
        (table.select([]), Error::NoRows),
        (table.map(|_, _, _| 7.0), Error::NoVaryingFeature),
        (table.map(|_, _, value| value * 1e200), Error::ColumnOutOfRange { column: 0 }),
    ];
    for settings in every_method() {
        for (table, expected) in &cases {
            let found = table.try_fit(&settings).err();
            assert_eq!(found.as_ref(), Some(expected), "{}", settings.method);
        }
    }
    let too_few_labels = Data::new(table.rows.as_ref(), &[0, 1]).unwrap_err();
    assert_mentions(too_few_labels, &["2 given, but 90 needed"]);
}

#[test]
fn classes_with_one_mean_are_refused_by_the_linear_methods_alone() {
    let table = Table::of(&[-1.0, 1.0, -2.0, 2.0], &[0, 0, 1, 1]);
    for settings in every_method() {
        let is_linear = Method::ALL.contains(&settings.method);
        let expected = is_linear.then_some(Error::SameMeans);
        assert_eq!(table.try_fit(&settings).err(), expected, "{}", settings.method);
    }
}

#[test]
fn a_value_that_is_not_finite_is_located() {
    let table = overlapping();
    for settings in every_method() {
        let model = table.fit(&settings);
        for bad in [f64::NAN, f64::INFINITY] {
            let mut spoiled = table.clone();
            spoiled.rows[(7, 2)] = bad;
            let in_fit = spoiled.try_fit(&settings).unwrap_err();
            assert!(matches!(in_fit, Error::NotFinite { row: 7, column: 2, .. }), "{in_fit}");
            let in_prediction = model.predict(spoiled.rows.as_ref()).unwrap_err();
            assert_mentions(in_prediction, &["row 8, column 3"]);
        }
    }
}

#[test]
fn a_request_that_does_not_fit_the_table_gets_a_typed_error() {
    let table = overlapping();
    for settings in every_method() {
        let error = table.fit(&settings).transform(table.rows.subcols(0, 4)).unwrap_err();
        assert_eq!(error, Error::WrongWidth { found: 4, expected: 5 });

        let negative_prior = settings.clone().priors(Priors::Given(vec![0.5, -0.1, 0.6]));
        let error = table.try_fit(&negative_prior).unwrap_err();
        assert_eq!(error, Error::BadPrior { class: 1, value: -0.1 });

        let error = table.try_fit(&settings.components(3)).unwrap_err();
        assert_eq!(error, Error::TooManyComponents { asked: 3, maximum: 2 });
    }
}

#[test]
fn collinear_means_have_rank_one() {
    // Each class is a cross of four rows around a point on the diagonal.
    let mut values = Vec::new();
    for center in [0.0, 5.0, 10.0] {
        for (x, y) in [(1.0, 0.0), (-1.0, 0.0), (0.0, 1.0), (0.0, -1.0)] {
            values.extend([center + x, center + y]);
        }
    }
    let table = Table::of(&values, &[0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2]);
    for settings in every_method() {
        // S_b⁽⁴⁾ also holds the spread of the rows, so its rank is not that of the means.
        let rank = if matches!(settings.method, Method::Swlda41 | Method::Swlda42) { 2 } else { 1 };
        let model = table.fit(&settings);
        assert_eq!(model.discriminant().rank(), rank, "{}", settings.method);
        assert_eq!(table.accuracy(&model), 1.0, "{}", settings.method);
    }
}

#[test]
fn degenerate_classes_give_finite_results() {
    let single_row = overlapping().select((0..90).filter(|&row| row % 3 != 2 || row == 2));
    let duplicates = overlapping().select([0, 0, 0, 1, 1, 4, 2, 5, 2, 5]);
    let two_share_a_mean = Table::of(
        &[-1.0, 0.0, 1.0, 0.0, 0.0, -1.0, 0.0, 1.0, 5.0, 5.0, 6.0, 4.0],
        &[0, 0, 1, 1, 2, 2],
    );
    let very_wide = Table::blobs(2, (10, 50_000), 2, 1.0);
    for table in [single_row, duplicates, two_share_a_mean, very_wide] {
        for graph in [GraphKind::Knn, GraphKind::Full] {
            for settings in every_method() {
                let method = settings.method;
                let fit = table.try_fit(&settings.graph(graph)).unwrap();
                assert!(table.probabilities(&fit.model).is_all_finite(), "{method}");
                for row in fit.scores.iter().flat_map(|scores| &scores.rows) {
                    assert!(row.saliency.is_finite() && row.suspicion.is_finite(), "{method}");
                }
            }
        }
    }
}

#[test]
fn a_distant_query_gets_probabilities() {
    let distant = Mat::full(1, 5, 1e6);
    for settings in every_method() {
        let probabilities = overlapping().fit(&settings).predict_proba(distant.as_ref()).unwrap();
        assert!((probabilities.sum() - 1.0).abs() < 1e-12, "{}", settings.method);
    }
}

#[test]
fn units_and_offsets_do_not_matter() {
    let tall = Table::blobs(3, (400, 140), 4, 0.1);
    let wide = Table::blobs(4, (30, 140), 3, 0.2);
    for table in [overlapping(), tall, wide] {
        for settings in every_method() {
            check_extreme_units(&table, &settings);
            check_extreme_units(&table, &settings.standardize(false));
        }
    }
}

fn check_extreme_units(table: &Table, settings: &Settings) {
    let expected = table.predicted(&table.fit(settings));
    for (factor, shift) in [(1e12, 0.0), (1e-12, 0.0), (1.0, 1e9)] {
        let what = format!("{} × {factor} + {shift}", settings.method);
        let moved = table.map(|_, _, value| value * factor + shift);
        let model = moved.fit(settings);
        assert!(moved.probabilities(&model).is_all_finite(), "{what}");
        // The paper's weights depend on the units unless the features are scaled.
        if settings.standardize || settings.method == Method::Lda {
            assert_eq!(moved.predicted(&model), expected, "{what}");
        }
    }
}

#[test]
fn the_same_input_gives_the_same_bytes() {
    // Classes of over 2,000 rows get the approximate graphs too.
    let table = Table::blobs(5, (6300, 12), 3, 0.4);
    let with_neighbors = Settings::new(Method::Swlda42).graph(GraphKind::Knn);
    for settings in every_method().chain([with_neighbors]) {
        assert_eq!(table.fit(&settings).to_json(), table.fit(&settings).to_json());
    }
}

#[test]
fn a_monitor_cancels() {
    let table = overlapping();
    let cancel = |_| ControlFlow::Break(());
    for settings in every_method() {
        let outcome = settings.fit_monitored(&table.data(), Monitor::new(&cancel));
        assert_eq!(outcome.unwrap_err(), Error::Cancelled);
    }
}
