//! The one search along a grid of values.

use crate::error::Error;
use std::ops::RangeInclusive;

/// A step of a grid, and what was found there.
#[derive(Debug)]
pub struct GridPoint<T> {
    /// The place on the grid.
    pub step: i32,
    /// What was found there.
    pub found: T,
}

/// Walks from `start` for as long as the next step `is_better` than the best so far, and returns
/// the best. It first goes down, and goes up only if the first step down fails.
///
/// `attempt` tries one of the `steps`, and is shown the best point so that it can start from it.
/// If it returns `None`, the walk ends in that direction.
///
/// # Errors
/// The first that `attempt` gives.
pub fn walk_grid<T>(
    start: GridPoint<T>,
    steps: RangeInclusive<i32>,
    mut attempt: impl FnMut(i32, &GridPoint<T>) -> Result<Option<T>, Error>,
    is_better: impl Fn(&GridPoint<T>, &GridPoint<T>) -> bool,
) -> Result<GridPoint<T>, Error> {
    let first_step = start.step;
    let mut best = start;
    for direction in [-1, 1] {
        while steps.contains(&(best.step + direction)) {
            let step = best.step + direction;
            match attempt(step, &best)?.map(|found| GridPoint { step, found }) {
                Some(next) if is_better(&next, &best) => best = next,
                _ => break,
            }
        }
        if best.step != first_step {
            break;
        }
    }
    Ok(best)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_walk_ends_at_the_minimum_or_at_the_edge_of_the_grid() {
        for (minimum, expected) in [(-3, -3), (0, 0), (2, 2), (9, 4), (-9, -5)] {
            let cost = |step: i32| (step - minimum).abs();
            let start = GridPoint { step: 0, found: cost(0) };
            let attempt = |step, _: &_| Ok(Some(cost(step)));
            let best = walk_grid(start, -5..=4, attempt, |next, best| next.found < best.found);
            assert_eq!(best.unwrap().step, expected);
        }
    }
}
