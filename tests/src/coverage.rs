//! How often the 95% intervals hold the true value, in simulations with groups and without.

use crate::support::normal;
use swlda_stats::{auc, auc_share, paired_difference, proportion_interval};

const TRIALS: u64 = 1000;
/// The number of groups, the rows in each, and the share of the variance that they share.
const DESIGNS: [(usize, usize, f64); 6] =
    [(30, 1, 0.0), (300, 1, 0.0), (10, 20, 0.0), (10, 20, 0.3), (40, 5, 0.7), (20, 30, 0.7)];
/// The probabilities that a standard normal value is under 1, and under 0.5.
const UNDER_ONE: f64 = 0.841_344_7;
const UNDER_HALF: f64 = 0.691_462_5;

struct Trial {
    /// Two independent standard normal values for each row.
    values: Vec<[f64; 2]>,
    groups: Option<Vec<usize>>,
}

impl Trial {
    fn new(seed: u64, (groups, size, shared): (usize, usize, f64)) -> Self {
        let (common, own) = (normal(seed, groups, 2), normal(!seed, groups * size, 2));
        let value = |row: usize, at: usize| {
            shared.sqrt() * common[(row / size, at)] + (1.0 - shared).sqrt() * own[(row, at)]
        };
        let rows = || 0..groups * size;
        Self {
            values: rows().map(|row| [value(row, 0), value(row, 1)]).collect(),
            groups: (size > 1).then(|| rows().map(|row| row / size).collect()),
        }
    }

    fn outcomes(&self, is_right: impl Fn([f64; 2]) -> bool) -> Vec<bool> {
        self.values.iter().copied().map(is_right).collect()
    }
}

fn check_coverage(truth: f64, interval: impl Fn(&Trial) -> [f64; 2]) {
    for design in DESIGNS {
        let holds = |&seed: &u64| {
            let [low, high] = interval(&Trial::new(seed, design));
            (low..=high).contains(&truth)
        };
        let coverage = (0..TRIALS).filter(holds).count() as f64 / TRIALS as f64;
        println!("{design:?}: {coverage}");
        assert!(coverage >= 0.92, "{design:?}: {coverage}");
    }
}

#[test]
fn the_interval_of_an_accuracy_holds() {
    check_coverage(UNDER_ONE, |trial| {
        proportion_interval(&trial.outcomes(|[first, _]| first < 1.0), trial.groups.as_deref())
    });
}

#[test]
fn the_interval_of_a_difference_holds() {
    check_coverage(UNDER_ONE - UNDER_HALF, |trial| {
        let better = trial.outcomes(|[first, _]| first < 1.0);
        let worse = trial.outcomes(|[first, second]| 0.8 * first + 0.6 * second < 0.5);
        paired_difference(&better, &worse, trial.groups.as_deref()).interval
    });
}

#[test]
fn the_interval_of_an_area_under_the_curve_holds() {
    check_coverage(UNDER_ONE, |trial| {
        let group = |row: usize| trial.groups.as_ref().map_or(row, |groups| groups[row]);
        let rows = trial.values.len();
        let scored = |row: usize| {
            let is_positive = group(row) % 2 == 0;
            (trial.values[row][0] + f64::from(is_positive) * 2f64.sqrt(), is_positive)
        };
        let scored: Vec<(f64, bool)> = (0..rows).map(scored).collect();
        let share = trial.groups.as_ref().map_or(1.0, |groups| auc_share(&scored, groups));
        auc(&[scored], share).unwrap().interval
    });
}

#[test]
fn methods_that_agree_on_every_row_differ_by_little() {
    let trial = Trial::new(0, (10, 30, 0.3));
    let outcomes = trial.outcomes(|[first, _]| first < 1.0);
    let [low, high] = paired_difference(&outcomes, &outcomes, trial.groups.as_deref()).interval;
    assert!(low == -high && high > 0.0 && high < 0.01);
}
