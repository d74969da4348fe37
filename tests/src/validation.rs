//! The p-values and intervals of cross-validation hold as often as they claim.

use crate::support::{Table, normal, pure_noise, share};
use swlda::{Data, Evaluation, Folds, Method, Monitor, Settings, cross_validate, permutation_test};

fn evaluate_lda(data: &Data, folds: &Folds) -> Evaluation {
    let settings = [Settings::new(Method::Lda)];
    cross_validate(data, &settings, folds, Monitor::default()).unwrap().remove(0)
}

/// Tests with 39 permutations, so that the least p-value is 1/40.
fn p_value(data: &Data) -> f64 {
    let folds = Folds::for_data(data, Some(4), Some(0)).unwrap();
    let results = [evaluate_lda(data, &folds)];
    permutation_test(data, &results, &folds, 39, 1, Monitor::default()).unwrap()[0]
}

#[test]
fn p_is_uniform_on_noise_and_least_on_a_clear_signal() {
    let on_noise = |seed| p_value(&pure_noise(seed, (16, 3)).data());
    let p_values: Vec<f64> = (0..200).map(on_noise).collect();
    for level in [0.1, 0.25, 0.5, 0.75] {
        let rejected = share(p_values.iter().map(|&p| p <= level));
        assert!((rejected - level).abs() < 0.08, "{rejected} at the level {level}");
    }
    assert_eq!(p_value(&Table::blobs(1, (40, 3), 2, 3.0).data()), 1.0 / 40.0);
}

#[test]
fn replicates_neither_shrink_p_nor_narrow_the_interval() {
    // Sixteen subjects of pure noise are each measured ten times.
    let subjects: Vec<usize> = (0..160).map(|row| row / 10).collect();
    let replicated = |seed: u64| {
        let jitter = normal(!seed, 160, 3);
        let copies = pure_noise(seed, (16, 3)).select(subjects.clone());
        copies.map(|row, column, value| value + 0.01 * jitter[(row, column)])
    };
    let is_rejected =
        |seed| p_value(&replicated(seed).data().with_groups(&subjects).unwrap()) <= 0.1;
    assert!(share((0..60).map(is_rejected)) < 0.2);

    let table = replicated(0);
    let data = table.data().with_groups(&subjects).unwrap();
    let [low, high] = evaluate_lda(&data, &Folds::leave_one_out(&data).unwrap()).interval;
    assert!(high - low > 0.35);
}

#[test]
fn intervals_cover_the_true_accuracy() {
    // For unit Gaussians that lie 2 apart, these are Φ(1) and Φ(√2).
    const ACCURACY: f64 = 0.8413;
    const AUC: f64 = 0.9214;
    let evaluate = |seed| {
        let table = pure_noise(seed, (100, 1)).map(|row, _, value| value + 2.0 * (row % 2) as f64);
        evaluate_lda(&table.data(), &Folds::stratified(&table.data(), 5, Some(0)).unwrap())
    };
    let results: Vec<Evaluation> = (0..300).map(evaluate).collect();
    let covers = |[low, high]: [f64; 2], truth: f64| (low..high).contains(&truth);
    for coverage in [
        share(results.iter().map(|result| covers(result.interval, ACCURACY))),
        share(results.iter().map(|result| covers(result.auc.unwrap().interval, AUC))),
    ] {
        assert!((0.91..0.995).contains(&coverage), "{coverage}");
    }
}

#[test]
fn copies_across_folds_are_counted() {
    let distinct = pure_noise(1, (20, 3));
    let folds = Folds::test_from(&distinct.data(), 15).unwrap();
    assert_eq!(folds.straddling_copies(&distinct.data()), 0);

    let with_copies = distinct.select((0..20).chain([0, 0]));
    let folds = Folds::leave_one_out(&with_copies.data()).unwrap();
    assert_eq!(folds.straddling_copies(&with_copies.data()), 3);
}
