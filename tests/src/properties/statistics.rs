//! The classical statistics and the intervals have the symmetries that their formulas have.

use super::restated::{Change, Restated, assert_figures_close};
use super::samples::{Sample, cases, tall_blobs};
use crate::support::{Table, assert_close, column};
use faer::Mat;
use proptest::collection::vec;
use proptest::prelude::*;
use swlda::{Classical, Monitor, statistics};
use swlda_stats::{auc, paired_difference, proportion_interval};

const TOLERANCE: f64 = 1e-8;

fn classical(table: &Table) -> Classical {
    statistics(&table.data(), false, Monitor::default()).unwrap()
}

/// Makes a matrix of a table that has a column for each discriminant function.
fn by_function(table: &Option<Vec<Vec<f64>>>) -> Mat<f64> {
    let rows = table.as_ref().unwrap();
    Mat::from_fn(rows.len(), rows[0].len(), |row, function| rows[row][function])
}

/// Asserts that each value is close to its own expected one, which matters for small p-values.
#[track_caller]
fn assert_each_close(found: &[f64], expected: &[f64], what: &str) {
    assert_eq!(found.len(), expected.len(), "{what}");
    for (&found, &expected) in found.iter().zip(expected) {
        assert_close(column(&[found]), column(&[expected]), TOLERANCE, what);
    }
}

fn assert_same_tests(found: &Classical, expected: &Classical) {
    for (what, found, expected) in [
        ("eigenvalues", &found.eigenvalues, &expected.eigenvalues),
        ("shares", &found.variance_shares, &expected.variance_shares),
        ("correlations", &found.canonical_correlations, &expected.canonical_correlations),
        ("Wilks' lambda", &found.wilks_lambda, &expected.wilks_lambda),
        ("chi-square", &found.chi_square, &expected.chi_square),
        ("p-values", &found.p_values, &expected.p_values),
    ] {
        assert_each_close(found.as_ref().unwrap(), expected.as_ref().unwrap(), what);
    }
    assert_eq!(found.degrees_of_freedom, expected.degrees_of_freedom);

    let pillai = |all: &Classical| all.pillai.map(|test| [test.trace, test.f, test.p]).unwrap();
    assert_each_close(&pillai(found), &pillai(expected), "Pillai's trace");
    let box_m = |all: &Classical| all.box_m.map(|test| [test.m, test.chi_square, test.p]).unwrap();
    assert_each_close(&box_m(found), &box_m(expected), "Box's M");

    let found = &found.feature_tests;
    let expected = &expected.feature_tests;
    assert_figures_close(found, expected, |test| test.feature as f64, 0.0, "features");
    assert_figures_close(found, expected, |test| test.f.unwrap(), TOLERANCE, "F");
    assert_figures_close(found, expected, |test| test.adjusted_p, TOLERANCE, "adjusted p");
}

fn assert_same_functions(found: &Classical, expected: &Classical, restated: &Restated) {
    for (what, found, expected) in [
        ("standardised", &found.standardized_coefficients, &expected.standardized_coefficients),
        ("structure", &found.structure, &expected.structure),
    ] {
        assert_close(by_function(found).as_ref(), by_function(expected).as_ref(), TOLERANCE, what);
    }

    let raw = by_function(&found.raw_coefficients);
    let in_original_units = Mat::from_fn(raw.nrows(), raw.ncols(), |feature, function| {
        raw[(feature, function)] * restated.factors[feature]
    });
    let expected_raw = by_function(&expected.raw_coefficients);
    assert_close(in_original_units.as_ref(), expected_raw.as_ref(), TOLERANCE, "raw");

    let centroids = restated.by_original_class(by_function(&found.centroids).transpose());
    let expected_centroids = by_function(&expected.centroids);
    assert_close(centroids.transpose(), expected_centroids.as_ref(), TOLERANCE, "centroids");
}

fn assert_statistics_ignore(change: Change, sample: Sample) {
    let table = sample.training();
    let restated = Restated::new(&table, change, sample.seed);
    let before = classical(&table);
    let after = classical(&restated.table);
    assert_same_tests(&after, &before);
    assert_same_functions(&after, &before, &restated);
}

proptest! {
    #![proptest_config(cases(32))]

    #[test]
    fn the_order_of_the_rows_does_not_matter(sample in tall_blobs()) {
        assert_statistics_ignore(Change::RowOrder, sample);
    }

    #[test]
    fn the_names_of_the_classes_do_not_matter(sample in tall_blobs()) {
        assert_statistics_ignore(Change::ClassNames, sample);
    }

    #[test]
    fn units_change_only_the_raw_coefficients(sample in tall_blobs()) {
        assert_statistics_ignore(Change::SeparateUnits, sample);
    }

    #[test]
    fn saved_coefficients_put_each_class_at_its_centroid(sample in tall_blobs()) {
        let table = sample.training();
        let text = serde_json::to_string(&classical(&table)).unwrap();
        let saved: serde_json::Value = serde_json::from_str(&text).unwrap();
        let read = |key: &str| by_function(&serde_json::from_value(saved[key].clone()).unwrap());
        let scores = &table.rows * read("raw_coefficients");
        let mean_score = |class: usize, function: usize| {
            let members = (0..sample.rows).filter(|&row| table.classes[row] == class);
            let total: f64 = members.clone().map(|row| scores[(row, function)]).sum();
            total / members.count() as f64 + saved["constants"][function].as_f64().unwrap()
        };
        let means = Mat::from_fn(sample.classes, scores.ncols(), mean_score);
        assert_close(means.as_ref(), read("centroids").as_ref(), TOLERANCE, "centroids");
    }

    #[test]
    fn the_interval_of_the_failures_mirrors_that_of_the_successes(
        successes in vec(any::<bool>(), 12..80),
        is_clustered: bool,
    ) {
        let clusters: Vec<usize> = (0..successes.len()).map(|row| row / 3).collect();
        let clusters = is_clustered.then_some(&clusters[..]);
        let failures: Vec<bool> = successes.iter().map(|success| !success).collect();
        let [low, high] = proportion_interval(&successes, clusters);
        let mirrored = proportion_interval(&failures, clusters);
        prop_assert!(0.0 <= low && low < high && high <= 1.0);
        assert_close(column(&mirrored), column(&[1.0 - high, 1.0 - low]), TOLERANCE, "interval");
    }

    #[test]
    fn swapping_two_methods_negates_their_difference(pairs in vec(any::<(bool, bool)>(), 12..80)) {
        let (first, second): (Vec<bool>, Vec<bool>) = pairs.into_iter().unzip();
        let forwards = paired_difference(&first, &second, None);
        let backwards = paired_difference(&second, &first, None);
        let found = [backwards.value, backwards.interval[0], backwards.interval[1]];
        let expected = [-forwards.value, -forwards.interval[1], -forwards.interval[0]];
        assert_close(column(&found), column(&expected), TOLERANCE, "difference");
    }

    #[test]
    fn the_auc_is_the_share_of_pairs_in_the_right_order(
        positives in vec(0..12u8, 2..30),
        negatives in vec(0..9u8, 2..30),
    ) {
        let mut wins = 0.0;
        for positive in &positives {
            wins += negatives.iter().filter(|&negative| negative < positive).count() as f64;
            wins += negatives.iter().filter(|&negative| negative == positive).count() as f64 / 2.0;
        }
        let expected = wins / (positives.len() * negatives.len()) as f64;
        // Only the ranks count, so any rising function of the scores must do.
        let rescaled = |score: &u8| f64::from(*score).exp();
        let mut scored: Vec<_> = positives.iter().map(|score| (rescaled(score), true)).collect();
        scored.extend(negatives.iter().map(|score| (rescaled(score), false)));
        prop_assert!((auc(&[scored], 1.0).unwrap().value - expected).abs() < 1e-12);
    }
}
