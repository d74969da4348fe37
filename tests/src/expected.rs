//! Values from an independent NumPy implementation.

use crate::support::{Table, data_path};
use serde_json::Value;
use swlda::{Folds, GraphKind, Method, Monitor, Settings, cross_validate};

#[track_caller]
fn assert_matches(found: impl IntoIterator<Item = f64>, expected: &Value, what: &str) {
    let found: Vec<f64> = found.into_iter().collect();
    let expected: Vec<f64> = serde_json::from_value(expected.clone()).unwrap();
    assert_eq!(found.len(), expected.len(), "{what}");
    for (found, expected) in found.into_iter().zip(expected) {
        let is_close = (found - expected).abs() <= 1e-7 * expected.abs();
        assert!(is_close, "{what}: {found} is not {expected}");
    }
}

/// Fits the method that `case` names. `shared` holds the values that all cases of the table share.
fn check_case(name: &str, table: &Table, case: &Value, shared: &Value) {
    let method: Method = case["method"].as_str().unwrap().parse().unwrap();
    let graph = case["graph"].as_str().unwrap_or("full");
    let kind = if graph == "knn" { GraphKind::Knn } else { GraphKind::Full };
    let what = format!("{name}, {method}, {graph}");
    let fit = table.try_fit(&Settings::new(method).graph(kind)).unwrap();

    if let Some(scores) = fit.scores {
        let priors = scores.rows.iter().map(|row| row.prior);
        let saliency = scores.rows.iter().map(|row| row.saliency);
        assert_matches(priors, &shared["prior"], &what);
        assert_matches(saliency, &shared["saliency"][graph], &what);
    }
    let discriminant = fit.model.discriminant();
    assert_matches(discriminant.eigenvalues(), &case["eigenvalues"], &what);

    let projected = fit.model.transform(table.rows.subrows(0, 5)).unwrap();
    for (at, row) in projected.row_iter().enumerate() {
        let centroids = discriminant.centroids().row_iter();
        let distances = centroids.map(|centroid| (row - centroid).squared_norm_l2());
        assert_matches(distances, &case["squared_distances_first_5_rows"][at], &what);
    }
}

#[test]
fn priors_saliency_eigenvalues_and_distances() {
    for name in ["tall", "wide"] {
        let table = Table::bundled(&format!("expected/{name}.csv"));
        let text = std::fs::read_to_string(data_path(&format!("expected/{name}.json"))).unwrap();
        let expected: Value = serde_json::from_str(&text).unwrap();
        let cases = expected["models"].as_array().unwrap();
        assert_eq!(cases.len(), 20);
        for case in cases {
            check_case(name, &table, case, &expected);
        }
    }
}

#[test]
fn unshuffled_accuracy_on_the_orl_faces() {
    let faces = Table::bundled("orl.npz");
    let methods = [Method::Lda, Method::Tang, Method::Jarchi, Method::Swlda41, Method::Swlda42];
    let settings = methods.map(Settings::new);
    let folds = Folds::stratified(&faces.data(), 5, None).unwrap();
    let results = cross_validate(&faces.data(), &settings, &folds, Monitor::default()).unwrap();
    let accuracies: Vec<f64> = results.iter().map(|result| result.confusion.accuracy()).collect();
    assert_eq!(accuracies, [0.98, 0.9825, 0.98, 0.985, 0.985]);
}
