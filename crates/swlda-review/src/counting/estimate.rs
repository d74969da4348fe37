//! The count of what was found, and an interval for what remains.

use crate::decision::{Answer, Decision, Draw};
use std::collections::HashMap;

/// The square of the normal quantile for 95%.
const SQUARED_QUANTILE: f64 = 3.8415;
/// With fewer spot checks than this, the model's risks are not used to correct the count.
const FEWEST_FOR_A_SLOPE: usize = 20;
/// A draw counts for more if fewer errors were expected, but as if at least this share were.
const LEAST_EXPECTED_SHARE: f64 = 0.02;

/// The limits are rounded outwards, but not for an error as small as this.
const ROUNDING: f64 = 0.01;

/// Where a review stands.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Status {
    /// The rows that have an answer.
    pub checked: usize,
    /// Those that were given another class, or dropped.
    pub found: usize,
    /// Those that were dropped.
    pub dropped: usize,
    /// Those of which the reviewer was unsure.
    pub unsure: usize,
    /// Those that were spot checks.
    pub spot_checks: usize,
    /// The wrong labels that are left. Without spot checks there is no estimate.
    pub remaining: Option<Remaining>,
}

/// An estimate of the wrong labels among the rows that have no answer, or an unsure one.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Remaining {
    /// The best guess.
    pub count: f64,
    /// A 95% interval.
    pub interval: (usize, usize),
}

struct Check {
    draw: Draw,
    /// It is 1 if the row was wrong, and 0 if it was right.
    wrong: f64,
    /// The errors outside the pool when the row was drawn.
    outside: f64,
}

impl Status {
    /// Where these `decisions` leave a table whose rows were `given` these classes.
    ///
    /// # Panics
    /// If a row does not exist, or has more than one decision.
    pub fn of(decisions: &[Decision], given: &[usize]) -> Self {
        let finds_error = |decision: &Decision| decision.answer.finds_error(given[decision.row]);
        let count =
            |holds: &dyn Fn(&Decision) -> bool| decisions.iter().filter(|one| holds(one)).count();
        let mut status = Status {
            checked: decisions.len(),
            found: count(&|decision| finds_error(decision) == Some(true)),
            dropped: count(&|decision| decision.answer == Answer::Drop),
            unsure: count(&|decision| decision.answer == Answer::Unsure),
            spot_checks: count(&|decision| decision.draw.is_some()),
            remaining: None,
        };
        if status.spot_checks == 0 {
            return status;
        }

        // Each limit takes the unsure answers in the way that widens it.
        let limits = |unsure_counts_as: f64| {
            let check = |decision: &Decision| {
                let draw = decision.draw?;
                let wrong = finds_error(decision).map_or(unsure_counts_as, f64::from);
                Some(Check {
                    draw,
                    wrong,
                    outside: draw.found as f64 + unsure_counts_as * draw.unsure as f64,
                })
            };
            score_interval(&decisions.iter().filter_map(check).collect::<Vec<_>>(), status.found)
        };
        let unsettled = (given.len() - status.checked + status.unsure) as f64;
        let high = (limits(1.0)[2] - ROUNDING).ceil().clamp(0.0, unsettled);
        let low = (limits(0.0)[0] + ROUNDING).floor().clamp(0.0, high);
        let count = limits(0.5)[1].clamp(low, high).abs();
        status.remaining = Some(Remaining { count, interval: (low as usize, high as usize) });
        status
    }
}

/// The lower limit, the estimate and the upper limit of the errors beyond the `found` ones.
///
/// Each check alone gives an unbiased count of all the errors, as in Des Raj's estimator. For an
/// even sample the interval around their mean is Wilson's.
fn score_interval(checks: &[Check], found: usize) -> [f64; 3] {
    let weight = |draw: &Draw| 1.0 / (draw.expected + LEAST_EXPECTED_SHARE * draw.pool as f64);
    let total_weight: f64 = checks.iter().map(|check| weight(&check.draw)).sum();
    let mean = |value: &dyn Fn(&Check) -> f64| {
        checks.iter().map(|check| weight(&check.draw) * value(check)).sum::<f64>() / total_weight
    };
    let stands_for = |draw: &Draw| draw.pool as f64 / draw.chance;
    let plain_count = |check: &Check| check.outside + check.wrong * stands_for(&check.draw);
    // This has a mean of 0 whatever the model, and is high where the draw hit a risky row.
    let luck = |Check { draw, .. }: &Check| draw.risk * stands_for(draw) - draw.expected;

    let size = checks.len() as f64;
    let (mut slope, mut correction) = (0.0, 1.0);
    if checks.len() >= FEWEST_FOR_A_SLOPE {
        let mean_luck = mean(&luck);
        let covariance = mean(&|check| plain_count(check) * (luck(check) - mean_luck));
        let variance = mean(&|check| (luck(check) - mean_luck).powi(2));
        slope = (covariance / variance.max(1e-6)).clamp(0.0, 1.5);
        correction = size / (size - 2.0);
    }
    let count = |check: &Check| plain_count(check) - slope * luck(check);
    let total = mean(&count);
    let variance = correction * mean(&|check| (count(check) - total).powi(2));

    let fewest = mean(&|check| check.outside);
    let most = fewest + mean(&|check| check.draw.pool as f64);
    let total = total.min(most).max(found as f64);
    let per_check = mean(&|check| weight(&check.draw)) / total_weight * undrawn_share(checks);
    let reach = |room: f64| score_reach(SQUARED_QUANTILE * per_check, variance, room);
    [total - reach(total - fewest), total, total + reach(most - total)]
        .map(|all| all - found as f64)
}

/// The share of the pool that the checks of one draw leave, on average. The rest is known exactly.
fn undrawn_share(checks: &[Check]) -> f64 {
    let mut sizes: HashMap<usize, usize> = HashMap::new();
    for Check { draw, .. } in checks {
        *sizes.entry(draw.pool).or_default() += 1;
    }
    let share = |Check { draw, .. }: &Check| {
        draw.pool.saturating_sub(sizes[&draw.pool]) as f64 / (draw.pool - 1).max(1) as f64
    };
    checks.iter().map(share).sum::<f64>() / checks.len() as f64
}

/// How far a limit lies from the estimate, towards an end that is `room` away.
///
/// A true count at the distance d would mean that a share d/room of the checks give that end,
/// though the sample shows none of them. The limit is where d² is `factor` times their variance.
fn score_reach(factor: f64, variance: f64, room: f64) -> f64 {
    if room <= 0.0 {
        return 0.0;
    }
    let linear = factor * (room - variance / room);
    let discriminant = linear * linear + 4.0 * (1.0 + factor) * factor * variance;
    (linear + discriminant.sqrt()) / (2.0 * (1.0 + factor))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_even_sample_of_a_huge_pool_gets_wilsons_interval() {
        let draw =
            Draw { pool: 1_000_000, found: 0, unsure: 0, expected: 1e5, risk: 0.1, chance: 1.0 };
        let checks: Vec<Check> =
            (0..10).map(|at| Check { draw, wrong: f64::from(at < 2), outside: 0.0 }).collect();
        let found = score_interval(&checks, 2).map(|count| (count / 1e3).round());
        assert_eq!(found, [57.0, 200.0, 510.0]);
    }
}
