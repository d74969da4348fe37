use crate::support::*;
use swlda::{Folds, Method, Model, Monitor, Select, Settings, cross_validate};

#[test]
fn planted_markers_are_found_and_suffice_to_predict() {
    let table = pure_noise(1, (80, 3000))
        .map(|row, column, value| value + 1.6 * f64::from(column % 250 == 7 && row % 2 == 1));
    let model =
        Model::from_json(&table.fit(&Settings::default().select(Select::Auto)).to_json()).unwrap();
    let selection = model.selection().unwrap();
    for marker in (7..3000).step_by(250) {
        assert!(selection.features.contains(&marker) && selection.frequencies[marker] >= 0.8);
    }
    assert!(selection.features.len() <= 15);
    let chosen = faer::Mat::from_fn(80, selection.features.len(), |row, at| {
        table.rows[(row, selection.features[at])]
    });
    assert_eq!(model.predict_proba(chosen.as_ref()).unwrap(), table.probabilities(&model));
}

#[test]
fn selecting_from_pure_noise_flatters_nothing() {
    let settings = [Settings::default().select(Select::Count(10))];
    let mut accuracy = 0.0;
    let mut loss = 0.0;
    for seed in 0..8 {
        let table = pure_noise(seed, (50, 2000));
        let folds = Folds::stratified(&table.data(), 5, Some(0)).unwrap();
        let results = cross_validate(&table.data(), &settings, &folds, Monitor::default()).unwrap();
        accuracy += results[0].confusion.accuracy() / 8.0;
        loss += pure_noise(100 + seed, (100, 2000)).log_loss(&table.fit(&settings[0])) / 8.0;
    }
    assert!((accuracy - 0.5).abs() < 0.08 && loss < 0.76, "{accuracy} and {loss}");
}

/// The accuracies are those of release 24093ea, whose numbers these methods must keep.
#[test]
fn the_published_methods_select_as_they_always_did() {
    let faces = Table::bundled("orl.npz");
    let settings =
        [Method::Lda, Method::Swlda42].map(|method| Settings::new(method).select(Select::Auto));
    let folds = Folds::stratified(&faces.data(), 5, Some(0)).unwrap();
    let results = cross_validate(&faces.data(), &settings, &folds, Monitor::default()).unwrap();
    let accuracies: Vec<f64> = results.iter().map(|result| result.confusion.accuracy()).collect();
    assert_eq!(accuracies, [0.96, 0.9875]);
}
