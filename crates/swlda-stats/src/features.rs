//! One-way analysis of variance of each feature.

use crate::tails::f_tail;
use serde::Serialize;
use swlda_core::{Error, Monitor, TrainingSet, Variation, variations};

/// The false discovery rate at which [`strongest_features`] counts the significant features.
const FALSE_DISCOVERIES: f64 = 0.05;

/// Whether one feature's mean differs between the classes.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FeatureTest {
    /// Its place among the features.
    pub feature: usize,
    /// The share of its variance that lies within the classes.
    pub wilks_lambda: f64,
    /// The F statistic, on C − 1 and N − C degrees of freedom. It is `None` if the feature does not
    /// vary within the classes.
    pub f: Option<f64>,
    /// The probability of so large an F by chance.
    pub p: f64,
    /// The same, adjusted for the number of features by Benjamini and Hochberg's method.
    pub adjusted_p: f64,
}

/// The test of each feature that varies. There are none unless the rows outnumber the classes.
///
/// # Errors
/// If a value is not finite, no feature varies, or the monitor cancels.
pub fn feature_tests(set: &TrainingSet, monitor: Monitor) -> Result<Vec<FeatureTest>, Error> {
    let ranked = ranked_variations(set, monitor)?;
    if set.row_count() == set.class_count() {
        return Ok(Vec::new());
    }
    let mut tests: Vec<FeatureTest> =
        ranked.iter().map(|variation| test_feature(set, variation)).collect();
    let count = tests.len() as f64;
    let mut least = 1f64;
    for (rank, test) in tests.iter_mut().enumerate().rev() {
        least = least.min(test.p * count / (rank + 1) as f64);
        test.adjusted_p = least;
    }
    tests.sort_by_key(|test| test.feature);
    Ok(tests)
}

/// The features that vary, by falling F, and how many pass a false discovery rate of 5%.
///
/// # Errors
/// As [`feature_tests`].
pub fn strongest_features(
    set: &TrainingSet,
    monitor: Monitor,
) -> Result<(Vec<usize>, usize), Error> {
    let ranked = ranked_variations(set, monitor)?;
    let level = |count: usize| FALSE_DISCOVERIES * count as f64 / ranked.len() as f64;
    // The step-up rule of Benjamini and Hochberg. Levels fall with the rank, so when one rank
    // fails, every feature whose p is above that rank's level fails too, and is skipped.
    let mut count = ranked.len();
    while count > 0 && test_feature(set, &ranked[count - 1]).p > level(count) {
        count = ranked[..count - 1]
            .partition_point(|variation| test_feature(set, variation).p <= level(count));
    }
    Ok((ranked.iter().map(|variation| variation.feature).collect(), count))
}

fn ranked_variations(set: &TrainingSet, monitor: Monitor) -> Result<Vec<Variation>, Error> {
    let mut ranked = variations(set, monitor)?;
    ranked.sort_by(|a, b| b.between.total_cmp(&a.between));
    Ok(ranked)
}

fn test_feature(
    set: &TrainingSet,
    &Variation { feature, between, within, .. }: &Variation,
) -> FeatureTest {
    let freedom =
        [set.class_count() - 1, set.row_count() - set.class_count()].map(|count| count as f64);
    let f = (within > 1e-13 * between).then(|| between / freedom[0] / (within / freedom[1]));
    let p = f.map_or(0.0, |f| f_tail(f, freedom));
    FeatureTest { feature, wilks_lambda: within / (within + between), f, p, adjusted_p: p }
}
