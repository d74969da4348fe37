//! Which features are selected, and the model on them, do not depend on how a table is written.

use super::models::{assert_fit_ignores, assert_survives_saving};
use super::restated::{Change, Restated};
use super::samples::{Sample, cases, markers};
use proptest::prelude::*;
use swlda::{Method, Select, Settings};

fn selecting() -> impl Strategy<Value = Settings> {
    let method = prop_oneof![Just(Method::Adaptive), Just(Method::Lda)];
    let select = prop_oneof![Just(Select::Auto), (1..7usize).prop_map(Select::Count)];
    (method, select).prop_map(|(method, select)| Settings::new(method).select(select))
}

fn assert_selection_ignores(change: Change, sample: Sample, settings: &Settings) {
    let [before, after] = assert_fit_ignores(change, sample, settings);
    assert_eq!(after.selection().unwrap(), before.selection().unwrap());
}

proptest! {
    #![proptest_config(cases(16))]

    #[test]
    fn the_order_of_the_rows_does_not_matter(sample in markers(), settings in selecting()) {
        // The other methods deal their inner folds at random, as `evaluate` deals its own.
        let mut settings = settings;
        settings.method = Method::Adaptive;
        assert_selection_ignores(Change::RowOrder, sample, &settings);
    }

    #[test]
    fn the_names_of_the_classes_do_not_matter(sample in markers(), settings in selecting()) {
        assert_selection_ignores(Change::ClassNames, sample, &settings);
    }

    #[test]
    fn a_common_unit_does_not_matter(sample in markers(), settings in selecting()) {
        assert_selection_ignores(Change::CommonUnit, sample, &settings);
    }

    #[test]
    fn no_unit_matters_once_features_are_scaled(sample in markers(), settings in selecting()) {
        assert_selection_ignores(Change::SeparateUnits, sample, &settings.standardize(true));
    }

    #[test]
    fn a_model_survives_saving(sample in markers(), settings in selecting()) {
        assert_survives_saving(sample, &settings);
    }

    #[test]
    fn a_given_number_of_features_is_the_same_set_after_any_change(
        sample in markers(),
        count in 1..7usize,
    ) {
        let table = sample.training();
        let settings = Settings::default().select(Select::Count(count));
        let expected = table.fit(&settings).selection().unwrap().features.clone();
        prop_assert_eq!(expected.len(), count);
        for change in [Change::RowOrder, Change::ClassNames, Change::SeparateUnits] {
            let model = Restated::new(&table, change, sample.seed).table.fit(&settings);
            prop_assert_eq!(&model.selection().unwrap().features, &expected, "{:?}", change);
        }
    }

    #[test]
    fn features_that_were_not_selected_have_no_say(sample in markers(), settings in selecting()) {
        let model = sample.training().fit(&settings);
        let selected = &model.selection().unwrap().features;
        let test = sample.test();
        let spoiled = test.map(|_, feature, value| {
            if selected.contains(&feature) { value } else { 1e6 - value }
        });
        prop_assert_eq!(spoiled.probabilities(&model), test.probabilities(&model));
    }
}
