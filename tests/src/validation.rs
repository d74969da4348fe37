use crate::support::*;
use swlda::{Data, Evaluation, Folds, Method, Monitor, Settings, cross_validate, permutation_test};

fn evaluate(data: &Data, folds: &Folds) -> Vec<Evaluation> {
    cross_validate(data, &[Settings::new(Method::Lda)], folds, Monitor::default()).unwrap()
}

fn p_value(data: &Data) -> f64 {
    let folds = Folds::for_data(data, Some(4), Some(0)).unwrap();
    permutation_test(data, &evaluate(data, &folds), &folds, 39, 1, Monitor::default()).unwrap()[0]
}

#[test]
fn p_is_uniform_on_noise_and_least_on_a_clear_signal() {
    let values: Vec<f64> =
        (0..200).map(|seed| p_value(&pure_noise(seed, (16, 3)).data())).collect();
    for level in [0.1, 0.25, 0.5, 0.75] {
        assert!((share(values.iter().map(|&p| p <= level)) - level).abs() < 0.08, "{level}");
    }
    assert_eq!(p_value(&Table::blobs(1, (40, 3), 2, 3.0).data()), 1.0 / 40.0);
}

#[test]
fn replicates_neither_shrink_p_nor_narrow_the_interval() {
    let groups: Vec<usize> = (0..160).map(|row| row / 10).collect();
    let replicated = |seed: u64| {
        let jitter = normal(!seed, 160, 3);
        pure_noise(seed, (16, 3))
            .select(groups.clone())
            .map(|row, column, value| value + 0.01 * jitter[(row, column)])
    };
    assert!(
        share(
            (0..60)
                .map(|seed| p_value(&replicated(seed).data().with_groups(&groups).unwrap()) <= 0.1)
        ) < 0.2
    );
    let table = replicated(0);
    let data = table.data().with_groups(&groups).unwrap();
    let [low, high] = evaluate(&data, &Folds::leave_one_out(&data).unwrap())[0].interval;
    assert!(high - low > 0.35);
}

#[test]
fn intervals_cover_the_true_accuracy() {
    let covers = |seed| {
        let table = pure_noise(seed, (100, 1)).map(|row, _, value| value + 2.0 * (row % 2) as f64);
        let result =
            evaluate(&table.data(), &Folds::stratified(&table.data(), 5, Some(0)).unwrap())
                .remove(0);
        // Φ(1) and Φ(√2).
        [(result.interval, 0.8413), (result.auc.unwrap().interval, 0.9214)]
            .map(|([low, high], truth)| (low..high).contains(&truth))
    };
    let outcomes: Vec<_> = (0..300).map(covers).collect();
    for at in 0..2 {
        assert!((0.91..0.995).contains(&share(outcomes.iter().map(|outcome| outcome[at]))));
    }
}

#[test]
fn copies_across_folds_are_counted() {
    let table = pure_noise(1, (20, 3)).select((0..20).chain([0, 0]));
    assert_eq!(Folds::leave_one_out(&table.data()).unwrap().straddling_copies(&table.data()), 3);
    assert_eq!(
        Folds::test_from(&table.select(0..20).data(), 15)
            .unwrap()
            .straddling_copies(&table.select(0..20).data()),
        0
    );
}
