//! Rare classes, skewed features and rows in time order.

use crate::support::*;
use swlda::faer::Mat;
use swlda::{
    Caution, Data, Method, Model, Monitor, Priors, Protocol, Select, Settings, Unskew, Verdict,
    audit, statistics, stretches,
};

/// The accuracy of the default folds, and the cautions.
fn evaluated(data: &Data, settings: Settings) -> (f64, Vec<Caution>) {
    let mut heard = Vec::new();
    let found = Protocol::default()
        .evaluate(data, &[settings], Monitor::default(), |caution| heard.push(caution));
    (found.unwrap().results[0].confusion.accuracy(), heard)
}

/// One row in twenty is of a class that lies `shift` away, and has `spread` times the deviation.
fn with_rare_class(seed: u64, rows: usize, shift: f64, spread: f64) -> Table {
    let noise = normal(seed, rows, 3);
    let classes: Vec<usize> = (0..rows).map(|row| usize::from(row % 20 == 0)).collect();
    let value = |row: usize, column: usize| match classes[row] {
        0 => noise[(row, column)],
        _ => spread * noise[(row, column)] + if column == 0 { shift } else { 0.0 },
    };
    Table { rows: Mat::from_fn(rows, 3, value), classes }
}

fn skewed(seed: u64) -> Table {
    Table::blobs(seed, (300, 12), 2, 0.4).map(|_, _, value| (2.0 * value).exp())
}

/// Twenty features, each of which keeps this share of its last value.
fn drifting(rows: usize, memory: f64) -> Mat<f64> {
    let mut values = normal(0, rows, 20);
    for row in 1..rows {
        for column in 0..20 {
            values[(row, column)] = memory * values[(row - 1, column)]
                + (1.0 - memory * memory).sqrt() * values[(row, column)];
        }
    }
    values
}

#[test]
fn equal_priors_move_the_boundary_away_from_a_wide_rare_class() {
    let training = with_rare_class(0, 2000, 8.0, 4.0);
    let test = with_rare_class(1, 20_000, 8.0, 4.0);
    let balanced = |method| {
        let model = training.fit(&Settings::new(method).priors(Priors::Equal));
        let predicted = model.predict_indices(test.rows.as_ref()).unwrap();
        swlda::Confusion::new(2, test.classes.iter().copied().zip(predicted))
            .unwrap()
            .balanced_accuracy()
    };
    // The midpoint gives 92%, and the best straight boundary 95%.
    assert!(balanced(Method::Lda) < 0.93);
    assert!(balanced(Method::Adaptive) > 0.94);
    assert!(balanced(Method::AdaptiveKernel) > 0.94);
}

#[test]
fn nearly_all_of_a_wide_rare_class_keeps_its_weight() {
    let light_rows = |seed| {
        let sample = with_rare_class(seed, 600, 3.0, 2.5);
        let scores = sample.try_fit(&Settings::default()).unwrap().scores.unwrap();
        scores.rows.iter().step_by(20).filter(|row| row.weight < 0.5).count()
    };
    // Some of these rows lie on the far side of the large class, where wrong labels would.
    let light: usize = (0..20).map(light_rows).sum();
    assert!(light <= 36, "{light} of 600");
}

#[test]
fn a_class_that_is_never_predicted_is_named() {
    let sample = with_rare_class(0, 1000, 0.7, 1.0);
    let hidden = Caution::RarelyPredicted { method: Method::Adaptive, names: vec!["1".into()] };
    assert_eq!(evaluated(&sample.data(), Settings::default()).1, [hidden]);
    assert_eq!(evaluated(&sample.data(), Settings::default().priors(Priors::Equal)).1, []);
    assert_eq!(evaluated(&with_rare_class(0, 1000, 5.0, 1.0).data(), Settings::default()).1, []);
}

#[test]
fn a_logarithm_is_suggested_and_taken_only_where_it_helps() {
    let sample = skewed(0);
    let (raw, heard) = evaluated(&sample.data(), Settings::default());
    assert_eq!(heard, [Caution::UnskewingGains]);
    let (unskewed, heard) = evaluated(&sample.data(), Settings::default().unskew(Unskew::Auto));
    let logged = evaluated(&sample.map(|_, _, value| value.ln()).data(), Settings::default());
    assert!(unskewed > raw + 0.05 && unskewed > logged.0 - 0.02, "{raw} {unskewed} {logged:?}");
    assert_eq!((heard, logged.1), (vec![], vec![]));
    assert!(sample.fit(&Settings::default()).unskewing().is_none());
    assert!(sample.fit(&Settings::new(Method::AdaptiveKernel)).unskewing().is_some());

    // A rare class far out skews the features, and is parted best as they are.
    let far = with_rare_class(0, 1000, 5.0, 1.0);
    assert!(far.fit(&Settings::default().unskew(Unskew::Yes)).unskewing().is_some());
    assert!(far.fit(&Settings::default().unskew(Unskew::Auto)).unskewing().is_none());
}

#[test]
fn an_unskewed_model_is_its_method_on_the_transformed_rows() {
    let sample = skewed(1).map(|_, column, value| if column % 2 == 0 { -value } else { value });
    let model = sample.fit(&Settings::new(Method::Lda).unskew(Unskew::Yes));
    let unskewing = model.unskewing().unwrap();
    let transformed = sample.map(|_, column, value| unskewing.value(column, value));
    let plain = transformed.fit(&Settings::new(Method::Lda));
    assert_eq!(
        model.predict_proba(sample.rows.as_ref()),
        plain.predict_proba(transformed.rows.as_ref())
    );
    assert_eq!(Model::from_json(&model.to_json()).unwrap(), model);
    for column in 0..2 {
        let values = [-1e300, -5.0, 0.0, 5.0, 1e300].map(|value| unskewing.value(column, value));
        assert!(values.is_sorted_by(|a, b| a < b) && values.iter().all(|value| value.is_finite()));
    }
    let filled = model.with_mean_fills();
    let centre = filled.transform(Mat::from_fn(1, 12, |_, _| f64::NAN).as_ref()).unwrap();
    assert!(centre.norm_max() < 1e-9);
}

#[test]
fn unskewing_works_with_selection_and_missing_values() {
    let sample =
        skewed(2).map(|row, column, value| if (row + column) % 31 == 0 { f64::NAN } else { value });
    let settings = Settings::default().select(Select::Count(8)).fill_missing(true);
    let model = sample.fit(&settings.clone().unskew(Unskew::Yes));
    assert_eq!(Model::from_json(&model.to_json()).unwrap().unskewing().unwrap().width(), 8);
    let raw = evaluated(&sample.data(), settings.clone()).0;
    assert!(evaluated(&sample.data(), settings.unskew(Unskew::Yes)).0 > raw + 0.03);
}

#[test]
fn the_audit_takes_no_long_tail_for_outliers() {
    assert!(audit(&skewed(0).data()).unwrap().count(Verdict::Outlier) <= 1);
    let slipped =
        skewed(0).map(|row, column, value| if (row, column) == (10, 3) { 1e7 } else { value });
    assert!(audit(&slipped.data()).unwrap().outliers().contains(&10));
}

#[test]
fn drift_is_warned_of_and_stretches_undo_it() {
    let rows = drifting(600, 0.95);
    let classes: Vec<usize> = (0..600).map(|row| row / 50 % 2).collect();
    let data = Data::new(rows.as_ref(), &classes).unwrap();
    let (accuracy, heard) = evaluated(&data, Settings::default());
    assert!(accuracy > 0.7 && heard.contains(&Caution::NeighborsAlike));
    let (accuracy, heard) =
        evaluated(&data.with_groups(&stretches(&classes)).unwrap(), Settings::default());
    assert!(accuracy < 0.65 && heard.is_empty(), "{accuracy} {heard:?}");
}

#[test]
fn wrong_runs_are_found_in_stretches() {
    let mut rows = drifting(1200, 0.9);
    let is_wrong = |row: usize| [7, 23, 41].contains(&(row / 20));
    (0..1200).for_each(|row| rows[(row, row / 20 % 3)] += 4.0);
    let classes: Vec<usize> =
        (0..1200).map(|row| (row / 20 + usize::from(is_wrong(row))) % 3).collect();
    let data = Data::new(rows.as_ref(), &classes).unwrap();
    assert_eq!(Caution::of_labels(&data), [Caution::NeighborsAlike]);
    let found = audit(&data.with_groups(&stretches(&classes)).unwrap()).unwrap();
    assert!(found.flagged().into_iter().filter(|&row| is_wrong(row)).count() >= 45);
}

#[test]
fn a_table_that_is_merely_sorted_is_not_in_time_order() {
    for seed in 0..40 {
        let sample = Table::blobs(seed, (30 + 10 * seed as usize, 2 + seed as usize % 5), 3, 3.0);
        let mut order: Vec<usize> = (0..sample.classes.len()).collect();
        order.sort_by_key(|&row| sample.classes[row]);
        let mut sorted = sample.select(order.clone());
        assert_eq!(Caution::of_order(&sorted.data()), None);
        let chance = normal(seed, order.len(), 1);
        for row in (0..order.len()).filter(|&row| chance[(row, 0)] > 1.0) {
            sorted.classes[row] = (sorted.classes[row] + 1) % 3;
        }
        assert_eq!(Caution::of_order(&sorted.data()), None, "with wrong labels, seed {seed}");
        order.sort_by(|&a, &b| sample.rows[(a, 0)].total_cmp(&sample.rows[(b, 0)]));
        let alike = sample.map(|row, _, value| value + 2.0 * sample.rows[(row, 0)]);
        assert_eq!(Caution::of_order(&alike.select(order.clone()).data()), None);
        order.sort_by_key(|&row| sample.classes[row]);
        assert_eq!(Caution::of_order(&alike.select(order).data()), None);
    }
}

#[test]
fn stretches_are_unbroken_and_spread_every_class() {
    let sorted: Vec<usize> = (0..400).map(|row| row / 10).collect();
    let mixed: Vec<usize> = (0..400).map(|row| row * row / 7 % 3).collect();
    for classes in [sorted, mixed] {
        let numbers = stretches(&classes);
        assert!(numbers[0] == 0 && numbers.windows(2).all(|pair| pair[1] - pair[0] <= 1));
        for class in 0..3 {
            let mut own: Vec<usize> =
                (0..400).filter(|&row| classes[row] == class).map(|row| numbers[row]).collect();
            own.dedup();
            assert!(own.len() >= 5);
        }
    }
}

#[test]
fn boxs_test_does_not_need_the_means_to_differ() {
    let half = normal(0, 60, 3);
    let rows = Mat::from_fn(240, 3, |row, column| {
        [1.0, -1.0, 4.0, -4.0][row / 60] * half[(row % 60, column)]
    });
    let classes: Vec<usize> = (0..240).map(|row| row / 120).collect();
    let found = statistics(&Data::new(rows.as_ref(), &classes).unwrap(), false, Monitor::default())
        .unwrap();
    assert!(found.eigenvalues.is_none() && found.box_m.unwrap().p < 1e-10);
    assert!(!found.reasons.contains_key("box_m"));
}

#[test]
fn a_class_that_cannot_be_held_out_is_still_predicted_under_equal_priors() {
    let noise = normal(0, 240, 2);
    let classes: Vec<usize> = (0..240).map(|row| [0, 0, 0, 0, 1, 2][row % 6]).collect();
    let value = |row: usize, column: usize| {
        noise[(row, column)] + 2.5 * f64::from(classes[row] == column + 1)
    };
    let rows = Mat::from_fn(240, 2, value);
    let groups: Vec<usize> =
        (0..240).map(|row| if classes[row] == 2 { 0 } else { row + 1 }).collect();
    let data = Data::new(rows.as_ref(), &classes).unwrap().with_groups(&groups).unwrap();
    let model = Settings::default().priors(Priors::Equal).fit(&data).unwrap().model;
    let predicted = model.predict_indices(rows.as_ref()).unwrap();
    assert!(predicted.iter().skip(5).step_by(6).filter(|&&class| class == 2).count() >= 30);
}

#[test]
fn an_unskewed_model_takes_a_missing_value_for_no_evidence() {
    let model = skewed(0).fit(&Settings::new(Method::Lda).fill_missing(true).unskew(Unskew::Yes));
    let probabilities = model.predict_proba(Mat::from_fn(1, 12, |_, _| f64::NAN).as_ref()).unwrap();
    assert!((probabilities[(0, 0)] - 0.5).abs() < 0.01);
}

#[test]
fn stretches_do_not_excuse_a_class_of_one_run() {
    let rows = drifting(400, 0.99);
    let classes: Vec<usize> = (0..400).map(|row| row / 200).collect();
    let one_feature = Data::new(rows.as_ref().subcols(0, 1), &classes).unwrap();
    assert_eq!(Caution::of_order(&one_feature), Some(Caution::NeighborsAlike));
    let data = Data::new(rows.as_ref(), &classes).unwrap().with_groups(&stretches(&classes));
    assert_eq!(Caution::of_order(&data.unwrap()), Some(Caution::ClassesFollowOrder));
}

#[test]
fn the_saved_unskewed_model_projects_as_it_did() {
    let model = Model::load(data_path("models/v4-unskewed.json")).unwrap();
    let projected = model.transform(Table::bundled("wine.csv").rows.as_ref()).unwrap();
    assert!(
        (projected[(0, 0)] - 4.444169745).abs() + (projected[(0, 1)] - 2.590648704).abs() < 1e-8
    );
}
