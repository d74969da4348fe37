//! `adaptive-kernel` learns from what the table says, and not from how it is written down.

use super::models::{assert_fit_ignores, assert_survives_saving};
use super::restated::Change;
use super::samples::{cases, rings, rings_or_blobs};
use proptest::prelude::*;
use swlda::{Method, Settings};

fn kernel() -> Settings {
    Settings::new(Method::AdaptiveKernel)
}

proptest! {
    #![proptest_config(cases(12))]

    // Without this, the tests below might only ever meet the straight model.
    #[test]
    fn rings_get_a_curved_boundary(sample in rings()) {
        let model = sample.training().fit(&kernel());
        prop_assert!(model.landmarks().unwrap().width().is_some());
    }

    #[test]
    fn the_order_of_the_rows_does_not_matter(sample in rings_or_blobs()) {
        assert_fit_ignores(Change::RowOrder, sample, &kernel());
    }

    #[test]
    fn the_names_of_the_classes_do_not_matter(sample in rings_or_blobs()) {
        assert_fit_ignores(Change::ClassNames, sample, &kernel());
    }

    #[test]
    fn a_common_unit_does_not_matter(sample in rings_or_blobs()) {
        assert_fit_ignores(Change::CommonUnit, sample, &kernel());
    }

    #[test]
    fn no_unit_matters_once_features_are_scaled(sample in rings_or_blobs()) {
        assert_fit_ignores(Change::SeparateUnits, sample, &kernel().standardize(true));
    }

    #[test]
    fn a_model_survives_saving(sample in rings_or_blobs()) {
        assert_survives_saving(sample, &kernel());
    }
}
