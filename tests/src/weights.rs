//! What the weight of a row means.

use crate::support::{Table, assert_close, every_method};
use swlda::{Error, Method, Model, Priors, Settings};

fn fit_weighted(table: &Table, settings: &Settings, weight: impl Fn(usize) -> f64) -> Model {
    let weights = (0..table.classes.len()).map(weight).collect();
    settings.fit(&table.data().with_weights(weights).unwrap()).unwrap().model
}

#[test]
fn weight_zero_removes_a_row() {
    let table = Table::blobs(1, (60, 4), 3, 0.7);
    let is_kept = |row: usize| !row.is_multiple_of(4);
    let kept = table.select((0..60).filter(|&row| is_kept(row)));
    for settings in every_method() {
        let weighted = fit_weighted(&table, &settings, |row| f64::from(is_kept(row)));
        let found = table.probabilities(&weighted);
        let expected = table.probabilities(&kept.fit(&settings));
        assert_close(found.as_ref(), expected.as_ref(), 1e-9, settings.method);
    }
}

#[test]
fn whole_weights_equal_repeated_rows_for_the_baselines() {
    let tall = Table::blobs(2, (60, 4), 3, 0.7);
    let wide = Table::blobs(3, (20, 50), 3, 0.2);
    let copies = |row: usize| row % 4;
    // A wide table needs a ridge, and that of `tang` and `jarchi` depends on the number of rows.
    for (table, method) in [
        (&tall, Method::Lda),
        (&tall, Method::Loog),
        (&tall, Method::Tang),
        (&tall, Method::Jarchi),
        (&wide, Method::Lda),
        (&wide, Method::Loog),
    ] {
        let settings = Settings::new(method).priors(Priors::Empirical);
        let weighted = fit_weighted(table, &settings, |row| copies(row) as f64);
        let rows = (0..table.classes.len()).flat_map(|row| [row].repeat(copies(row)));
        let repeated = table.select(rows).fit(&settings);
        let found = weighted.decision_function(table.rows.as_ref()).unwrap();
        let expected = repeated.decision_function(table.rows.as_ref()).unwrap();
        assert_close(found.as_ref(), expected.as_ref(), 1e-8, method);
    }
}

#[test]
fn a_heavy_row_pulls_its_class_mean_in_every_method() {
    let table = Table::blobs(4, (60, 4), 3, 3.0);
    let first = table.rows.subrows(0, 1);
    let distance_to_mean = |model: &Model| {
        if model.landmarks().is_none() {
            return (model.discriminant().class_means().subrows(0, 1) - first).norm_l2();
        }
        // The class means of a kernel model are not in the space of the features.
        (model.discriminant().centroids().subrows(0, 1) - model.transform(first).unwrap()).norm_l2()
    };
    for settings in every_method() {
        let heavy = fit_weighted(&table, &settings, |row| if row == 0 { 20.0 } else { 1.0 });
        let plain = table.fit(&settings);
        assert!(distance_to_mean(&heavy) < 0.7 * distance_to_mean(&plain), "{}", settings.method);
    }
}

#[test]
fn bad_weights_are_refused() {
    let table = Table::of(&[0.0, 1.0], &[0, 1]);
    let error = |weights: [f64; 2]| table.data().with_weights(weights.to_vec()).unwrap_err();
    assert_eq!(error([1.0, -2.0]), Error::BadWeight { row: 1, value: -2.0 });
    assert_eq!(error([0.0, 0.0]), Error::ZeroWeights);
}
