//! The probabilities and typicality of the default method mean what they say, however the table
//! is written down.

use super::models::{assert_fit_ignores, assert_survives_saving};
use super::restated::Change;
use super::samples::{Sample, blobs, cases, tall_blobs};
use proptest::prelude::*;
use swlda::Settings;

fn assert_calibration_ignores(change: Change, sample: Sample, settings: &Settings) {
    let models = assert_fit_ignores(change, sample, settings);
    let [before, after] = models.map(|model| model.training().adaptation.clone().unwrap());
    assert!((after.label_noise - before.label_noise).abs() < 1e-6, "{after:?} is not {before:?}");
    assert_eq!(after.separates, before.separates);
}

proptest! {
    #![proptest_config(cases(24))]

    #[test]
    fn the_order_of_the_rows_does_not_matter(sample in blobs()) {
        assert_calibration_ignores(Change::RowOrder, sample, &Settings::default());
    }

    #[test]
    fn the_names_of_the_classes_do_not_matter(sample in blobs()) {
        assert_calibration_ignores(Change::ClassNames, sample, &Settings::default());
    }

    #[test]
    fn a_common_unit_does_not_matter(sample in blobs()) {
        assert_calibration_ignores(Change::CommonUnit, sample, &Settings::default());
    }

    #[test]
    fn no_unit_matters_once_features_are_scaled(sample in blobs()) {
        let settings = Settings::default().standardize(true);
        assert_calibration_ignores(Change::SeparateUnits, sample, &settings);
    }

    #[test]
    fn a_model_survives_saving(sample in blobs()) {
        assert_survives_saving(sample, &Settings::default());
    }

    #[test]
    fn probabilities_sum_to_one_and_favour_the_predicted_class(sample in blobs()) {
        let model = sample.training().fit(&Settings::default());
        let test = sample.test();
        let probabilities = test.probabilities(&model);
        for (row, predicted) in probabilities.row_iter().zip(test.predicted(&model)) {
            prop_assert!((row.sum() - 1.0).abs() < 1e-12);
            prop_assert!(row.iter().all(|&each| 0.0 < each && each <= row[predicted]));
        }
    }

    #[test]
    fn a_model_is_right_as_often_as_it_says(sample in tall_blobs()) {
        // With this many rows, chance moves the accuracy and its estimate by about 0.02 at most.
        let sample = Sample { rows: 800, ..sample };
        let population = sample.population(3000);
        let model = population.select(0..800).fit(&Settings::default());
        let test = population.select(800..3800);
        let probabilities = test.probabilities(&model);
        let claimed = probabilities.row_iter().map(|row| row.norm_max()).sum::<f64>() / 3000.0;
        let accuracy = test.accuracy(&model);
        prop_assert!((claimed - accuracy).abs() < 0.05, "it claims {claimed}, and has {accuracy}");
    }
}
