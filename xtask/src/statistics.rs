//! Summaries of scores. A summary of no values is NaN, which tables leave blank.

use statrs::distribution::{ContinuousCDF, StudentsT};
use statrs::statistics::Statistics;

pub fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    values.mean()
}

/// The share of the answers that are true.
pub fn share(answers: impl IntoIterator<Item = bool>) -> f64 {
    mean(answers.into_iter().map(f64::from))
}

/// The least and the greatest of the values that are not NaN.
pub fn range(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    let widen = |[least, greatest]: [f64; 2], value| [least.min(value), greatest.max(value)];
    values.into_iter().fold([f64::NAN; 2], widen)
}

/// The standard deviation of a sample, or `None` for fewer than two values.
pub fn deviation(values: &[f64]) -> Option<f64> {
    (values.len() > 1).then(|| values.std_dev())
}

/// Half the width of Student's 95% interval for the mean of independent scores.
pub fn margin(scores: &[f64]) -> f64 {
    let count = scores.len() as f64;
    let quantile = StudentsT::new(0.0, 1.0, count - 1.0)
        .map_or(f64::NAN, |distribution| distribution.inverse_cdf(0.975));
    quantile * (scores.variance() / count).sqrt()
}

/// Half the width of a 95% interval for the mean of scores from repeated cross-validation.
///
/// Folds share training rows, so the variance gets Nadeau and Bengio's correction: the ratio of
/// test rows to training rows is added to 1/n.
pub fn corrected_margin(scores: &[f64], folds: usize) -> f64 {
    let test_to_training = 1.0 / (folds as f64 - 1.0);
    margin(scores) * (1.0 + scores.len() as f64 * test_to_training).sqrt()
}

/// The scores of the rows whose mark in `is_bad` equals `wanted`.
fn scores_where(scores: &[f64], is_bad: &[bool], wanted: bool) -> Vec<f64> {
    scores.iter().zip(is_bad).filter(|&(_, &bad)| bad == wanted).map(|(&score, _)| score).collect()
}

/// The chance that a bad row scores above a good one, with ties counting half.
pub fn auroc(scores: &[f64], is_bad: &[bool]) -> f64 {
    let mut good = scores_where(scores, is_bad, false);
    good.sort_by(f64::total_cmp);
    let share_beaten = |score: f64| {
        let below = good.partition_point(|&other| other < score);
        let not_above = good.partition_point(|&other| other <= score);
        (below + not_above) as f64 / (2 * good.len()) as f64
    };
    mean(scores_where(scores, is_bad, true).into_iter().map(share_beaten))
}

/// For each bad row, the share of bad ones among the rows that score at least as high; averaged.
pub fn average_precision(scores: &[f64], is_bad: &[bool]) -> f64 {
    let precision = |least: f64| {
        let listed = scores.iter().zip(is_bad).filter(|&(&score, _)| score >= least);
        share(listed.map(|(_, &bad)| bad))
    };
    mean(scores_where(scores, is_bad, true).into_iter().map(precision))
}

/// The different values, in the order of their first appearance.
pub fn distinct<T: PartialEq>(values: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut seen = Vec::new();
    for value in values {
        if !seen.contains(&value) {
            seen.push(value);
        }
    }
    seen
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn average_precision_counts_ties_together() {
        let found = average_precision(&[0.9, 0.4, 0.4, 0.1], &[true, true, false, false]);
        let expected = (1.0 + 2.0 / 3.0) / 2.0;
        assert!((found - expected).abs() < 1e-15);
    }

    #[test]
    fn auroc_counts_ordered_pairs() {
        assert_eq!(auroc(&[0.1, 0.4, 0.4, 0.8], &[false, true, false, true]), 3.5 / 4.0);
        assert!(auroc(&[0.1, 0.4], &[false, false]).is_nan());
    }

    #[test]
    fn the_corrected_margin_is_wider_than_for_independent_scores() {
        // t(4) = 2.776, the variance is 2.5, and 1/5 + 1/4 = 0.45.
        let scores = [1.0, 2.0, 3.0, 4.0, 5.0];
        assert!((margin(&scores) - 2.776_445 * (2.5f64 * 0.2).sqrt()).abs() < 1e-4);
        assert!((corrected_margin(&scores, 5) - 2.776_445 * (2.5f64 * 0.45).sqrt()).abs() < 1e-4);
    }
}
