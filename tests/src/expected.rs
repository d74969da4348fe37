//! Values from an independent NumPy implementation.

use crate::support::{Table, data_path};
use serde_json::Value;
use swlda::{Folds, GraphKind, Method, Monitor, Settings, cross_validate};

#[track_caller]
fn assert_matches(found: impl IntoIterator<Item = f64>, expected: &Value, what: &str) {
    let (found, expected): (Vec<f64>, Vec<f64>) =
        (found.into_iter().collect(), serde_json::from_value(expected.clone()).unwrap());
    assert_eq!(found.len(), expected.len(), "{what}");
    for (found, expected) in found.into_iter().zip(expected) {
        assert!(
            (found - expected).abs() <= 1e-7 * expected.abs(),
            "{what}: {found} is not {expected}"
        );
    }
}

#[test]
fn priors_saliency_eigenvalues_and_distances() {
    for name in ["tall", "wide"] {
        let table = Table::bundled(&format!("expected/{name}.csv"));
        let expected: Value = serde_json::from_slice(
            &std::fs::read(data_path(&format!("expected/{name}.json"))).unwrap(),
        )
        .unwrap();
        let models = expected["models"].as_array().unwrap();
        assert_eq!(models.len(), 20);
        for model in models {
            let graph = model["graph"].as_str().unwrap_or("full");
            let what = format!("{name}, {}, {graph}", model["method"]);
            let settings = Settings::new(model["method"].as_str().unwrap().parse().unwrap());
            let fit = table
                .try_fit(&settings.graph(if graph == "knn" {
                    GraphKind::Knn
                } else {
                    GraphKind::Full
                }))
                .unwrap();
            if let Some(scores) = fit.scores {
                assert_matches(scores.rows.iter().map(|row| row.prior), &expected["prior"], &what);
                assert_matches(
                    scores.rows.iter().map(|row| row.saliency),
                    &expected["saliency"][graph],
                    &what,
                );
            }
            assert_matches(fit.model.discriminant().eigenvalues(), &model["eigenvalues"], &what);
            for (at, row) in
                fit.model.transform(table.rows.subrows(0, 5)).unwrap().row_iter().enumerate()
            {
                let distances = fit
                    .model
                    .discriminant()
                    .centroids()
                    .row_iter()
                    .map(|centroid| (row - centroid).squared_norm_l2());
                assert_matches(distances, &model["squared_distances_first_5_rows"][at], &what);
            }
        }
    }
}

#[test]
fn unshuffled_accuracy_on_the_orl_faces() {
    let faces = Table::bundled("orl.npz");
    let settings = [Method::Lda, Method::Tang, Method::Jarchi, Method::Swlda41, Method::Swlda42]
        .map(Settings::new);
    let folds = Folds::stratified(&faces.data(), 5, None).unwrap();
    let results = cross_validate(&faces.data(), &settings, &folds, Monitor::default()).unwrap();
    let accuracies: Vec<f64> = results.iter().map(|result| result.confusion.accuracy()).collect();
    assert_eq!(accuracies, [0.98, 0.9825, 0.98, 0.985, 0.985]);
}
