use statrs::distribution::{ContinuousCDF, StudentsT};
use statrs::statistics::Statistics;

pub fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    values.mean()
}

/// `None` for fewer than two values.
pub fn deviation(values: &[f64]) -> Option<f64> {
    (values.len() > 1).then(|| values.std_dev())
}

/// Half the width of a 95% interval for the mean of scores from repeated cross-validation.
///
/// Folds share training rows, so the variance gets Nadeau and Bengio's correction: the ratio of
/// test rows to training rows is added to 1/n.
pub fn corrected_margin(scores: &[f64], folds: usize) -> f64 {
    let count = scores.len() as f64;
    let quantile = StudentsT::new(0.0, 1.0, count - 1.0)
        .map_or(f64::INFINITY, |spread| spread.inverse_cdf(0.975));
    quantile * (scores.variance() * (1.0 / count + 1.0 / (folds as f64 - 1.0))).sqrt()
}

/// The chance that a bad row scores above a good one, ties counting half. `None` without both.
pub fn auroc(scores: &[f64], bad: &[bool]) -> Option<f64> {
    let of =
        |wanted: bool| scores.iter().zip(bad).filter(move |row| *row.1 == wanted).map(|row| *row.0);
    let mut good: Vec<f64> = of(false).collect();
    good.sort_by(f64::total_cmp);
    let beaten = |score| {
        good.partition_point(|&good| good < score) + good.partition_point(|&good| good <= score)
    };
    Some(mean(of(true).map(|score| beaten(score) as f64 / (2 * good.len()) as f64)))
        .filter(|share| share.is_finite())
}

/// The mean, over the bad rows, of the share of bad ones among the rows that score at least as high.
pub fn average_precision(scores: &[f64], bad: &[bool]) -> f64 {
    let precision = |least: f64| {
        mean(scores.iter().zip(bad).filter(|row| *row.0 >= least).map(|row| f64::from(*row.1)))
    };
    mean(scores.iter().zip(bad).filter(|row| *row.1).map(|row| precision(*row.0)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn average_precision_counts_ties_together() {
        assert!(
            (average_precision(&[0.9, 0.4, 0.4, 0.1], &[true, true, false, false])
                - ((1.0 + 2.0 / 3.0) / 2.0))
                .abs()
                < 1e-15
        );
    }

    #[test]
    fn auroc_counts_ordered_pairs() {
        assert_eq!(auroc(&[0.1, 0.4, 0.4, 0.8], &[false, true, false, true]), Some(3.5 / 4.0));
        assert_eq!(auroc(&[0.1, 0.4], &[false, false]), None);
    }

    #[test]
    fn the_margin_is_wider_than_for_independent_scores() {
        // t(4) = 2.776, the variance is 2.5, and 1/5 + 1/4 = 0.45.
        assert!(
            (corrected_margin(&[1.0, 2.0, 3.0, 4.0, 5.0], 5) - 2.776_445 * (2.5f64 * 0.45).sqrt())
                .abs()
                < 1e-4
        );
    }
}
