use crate::support::{Table, assert_close, every_method};
use swlda::{Error, Method, Priors, Settings};

fn weights(table: &Table) -> Vec<f64> {
    (0..table.classes.len()).map(|row| (row % 4) as f64).collect()
}

#[test]
fn weight_zero_removes_a_row() {
    let table = Table::blobs(1, (60, 4), 3, 0.7);
    let kept = table.select((0..60).filter(|row| row % 4 != 0));
    for settings in every_method() {
        let data = table
            .data()
            .with_weights(weights(&table).into_iter().map(|weight| weight.min(1.0)).collect())
            .unwrap();
        let found = table.probabilities(&settings.fit(&data).unwrap().model);
        assert_close(
            found.as_ref(),
            table.probabilities(&kept.fit(&settings)).as_ref(),
            1e-9,
            settings.method,
        );
    }
}

#[test]
fn whole_weights_equal_repeated_rows_for_the_baselines() {
    // The ridge of `tang` and `jarchi` depends on the number of rows, so they agree only without one.
    let all = [Method::Lda, Method::Loog, Method::Tang, Method::Jarchi];
    for (table, methods) in [
        (Table::blobs(2, (60, 4), 3, 0.7), &all[..]),
        (Table::blobs(3, (20, 50), 3, 0.2), &all[..2]),
    ] {
        let repeated = table.select((0..table.classes.len()).flat_map(|row| [row].repeat(row % 4)));
        for &method in methods {
            let settings = Settings::new(method).priors(Priors::Empirical);
            let weighted =
                settings.fit(&table.data().with_weights(weights(&table)).unwrap()).unwrap().model;
            let [found, expected] = [weighted, repeated.fit(&settings)]
                .map(|model| model.decision_function(table.rows.as_ref()).unwrap());
            assert_close(found.as_ref(), expected.as_ref(), 1e-8, method);
        }
    }
}

#[test]
fn a_heavy_row_pulls_its_class_mean_in_every_method() {
    let table = Table::blobs(4, (60, 4), 3, 3.0);
    let heavy = table
        .data()
        .with_weights((0..60).map(|row| if row == 0 { 20.0 } else { 1.0 }).collect())
        .unwrap();
    for settings in every_method() {
        let gap = |model: swlda::Model| {
            (model.discriminant().class_means().row(0) - table.rows.row(0)).norm_l2()
        };
        assert!(
            gap(settings.fit(&heavy).unwrap().model) < 0.7 * gap(table.fit(&settings)),
            "{}",
            settings.method
        );
    }
}

#[test]
fn bad_weights_are_refused() {
    let table = Table::of(&[0.0, 1.0], &[0, 1]);
    assert_eq!(
        table.data().with_weights(vec![1.0, -2.0]).unwrap_err(),
        Error::BadWeight { row: 1, value: -2.0 }
    );
    assert_eq!(table.data().with_weights(vec![0.0, 0.0]).unwrap_err(), Error::ZeroWeights);
}
