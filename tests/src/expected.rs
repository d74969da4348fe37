//! Values from an independent NumPy implementation.

use crate::support::{Table, data_path};
use serde_json::Value;
use swlda::{Ablation, Folds, GraphKind, Method, Monitor, Settings, Shrinkage, cross_validate};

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

/// The values come from `tests/data/expected/adaptive.py`. The product ends its searches within 2%.
#[test]
fn one_round_of_adaptive() {
    let text = std::fs::read_to_string(data_path("expected/adaptive.json")).unwrap();
    let expected: Value = serde_json::from_str(&text).unwrap();
    let number = |value: &Value| value.as_f64().unwrap();
    let mut wine = Table::bundled("wine.csv");
    wine.classes.iter_mut().step_by(8).for_each(|class| *class = (*class + 1) % 3);
    let settings = Settings::default().shrinkage(Shrinkage::Fixed(0.1)).standardize(true);
    let fit = wine.try_fit(&settings.ablation(Ablation::UniformWeights)).unwrap();

    let noise = fit.model.training().adaptation.as_ref().unwrap().label_noise;
    for (name, found) in
        [("sharpness", fit.model.discriminant().sharpness()), ("label_noise", noise)]
    {
        assert!((found / number(&expected[name]) - 1.0).abs() < 0.03, "{name}: {found}");
    }
    let probabilities = wine.probabilities(&fit.model);
    for (row, score) in fit.scores.unwrap().rows.iter().enumerate() {
        let found = probabilities[(row, wine.classes[row])];
        assert!((found - number(&expected["probabilities"][row])).abs() < 0.01, "row {row}");
        // Smaller odds are lost in those of being an outlier, and larger ones are capped.
        let log_odds = number(&expected["log_odds"][row]);
        if (-2.0..12.0).contains(&log_odds) {
            let error = score.prior.ln() - log_odds;
            assert!(error.abs() < 0.03 * (log_odds + 5.0), "row {row}: off by {error}");
        }
    }
}
