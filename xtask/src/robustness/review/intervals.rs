//! How often the interval holds the true number of wrong labels that remain, and how wide it is.

use super::Score;
use super::reviewer::{ROUNDS, Reviewer};
use crate::document::{Document, Table, percent};
use crate::statistics::{distinct, mean, range, share};
use anyhow::{Context, Result};
use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use serde::Serialize;
use swlda::{Answer, Decision, Status};

const SIZES: [usize; 3] = [50, 100, 200];
const DRAWS: usize = 400;
/// A loop with spot checks among its rows must be run anew for each interval.
const LOOPS: usize = 20;

/// The intervals of one set in one situation.
#[derive(Serialize)]
pub(super) struct Coverage {
    situation: String,
    held: f64,
    /// Their mean width over that of a simple random sample of the rows that are left.
    relative_width: f64,
}

/// Whether an interval held the truth, and its width.
type Outcome = (bool, f64);

pub(super) fn measure(reviewer: &mut Reviewer, seed: u64) -> Result<Vec<Coverage>> {
    let rows = reviewer.truth.len();
    let errors = reviewer.error_count();
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let mut coverages = Vec::new();
    let mut add = |situation: String, outcomes: Vec<Outcome>, simple_width: f64| {
        let held = share(outcomes.iter().map(|outcome| outcome.0));
        let relative_width = mean(outcomes.iter().map(|outcome| outcome.1)) / simple_width;
        coverages.push(Coverage { situation, held, relative_width });
    };
    for (when, checks) in [("before any other answer", 0), ("after the loop", errors / 2)] {
        reviewer.check(checks, ROUNDS, 0.0)?;
        for size in SIZES.into_iter().filter(|size| 2 * size <= rows - checks) {
            let outcomes =
                (0..DRAWS).map(|_| try_draw(reviewer, size, errors)).collect::<Result<_>>()?;
            add(format!("{size}, {when}"), outcomes, simple_width(reviewer, size, &mut random));
        }
    }
    if rows >= 10 * SIZES[0] {
        let mut outcomes = Vec::new();
        let mut widths = Vec::new();
        for _ in 0..LOOPS {
            reviewer.check(5 * SIZES[0], 10, 0.2)?;
            outcomes.push(outcome(reviewer.review.status(), errors)?);
            widths.push(simple_width(reviewer, SIZES[0], &mut random));
        }
        add(format!("{}, mixed into the loop", SIZES[0]), outcomes, mean(widths));
    }
    Ok(coverages)
}

/// Draws and answers spot checks, but leaves the review as it was.
fn try_draw(reviewer: &mut Reviewer, size: usize, errors: usize) -> Result<Outcome> {
    let mut decisions = reviewer.review.decisions().to_vec();
    for row in reviewer.review.spot_check(size) {
        let mut decision = Decision::new(row, Answer::Class(reviewer.truth[row]));
        decision.draw = reviewer.review.draw_of(row);
        decisions.push(decision);
    }
    outcome(Status::of(&decisions, reviewer.review.given()), errors)
}

fn outcome(status: Status, errors: usize) -> Result<Outcome> {
    let (low, high) = status.remaining.context("there is no estimate")?.interval;
    Ok(((low..=high).contains(&(errors - status.found)), (high - low) as f64))
}

/// The mean width of Wilson's interval, corrected for a finite pool, for a simple random sample of
/// the rows that have no answer.
fn simple_width(reviewer: &Reviewer, size: usize, random: &mut ChaCha8Rng) -> f64 {
    let mut pool: Vec<Option<bool>> =
        (0..reviewer.truth.len()).map(|row| Some(reviewer.is_wrong(row))).collect();
    for decision in reviewer.review.decisions() {
        pool[decision.row] = None;
    }
    let pool: Vec<bool> = pool.into_iter().flatten().collect();
    let rows = pool.len() as f64;
    let factor = 1.96f64.powi(2) / size as f64 * (rows - size as f64) / (rows - 1.0);
    mean((0..DRAWS).map(|_| {
        let rate = share(pool.sample(random, size).copied());
        rows * (4.0 * factor * rate * (1.0 - rate) + factor * factor).sqrt() / (1.0 + factor)
    }))
}

pub(super) fn table(scores: &[Score], document: &mut Document) {
    let all = || scores.iter().flat_map(|score| &score.intervals);
    let mut table = Table::new("spot checks", ["sets", "the interval holds", "its relative width"]);
    for situation in distinct(all().map(|coverage| &coverage.situation)) {
        let each = || all().filter(|coverage| coverage.situation == *situation);
        let summed_up = |value: fn(&Coverage) -> f64| {
            let [least, most] = range(each().map(value)).map(|share| percent(share, 0));
            format!("{}% ({least}–{most}%)", percent(mean(each().map(value)), 1))
        };
        let cells = [summed_up(|one| one.held), summed_up(|one| one.relative_width)];
        table.push(situation, [each().count().to_string()].into_iter().chain(cells));
    }
    let caption = format!(
        "The 95% interval for the wrong labels that remain, as a mean over the sets with its \
         range. Each set has {DRAWS} draws, or {LOOPS} in the last line. The width is relative to \
         that of Wilson's interval for a simple random sample of the rows that are left."
    );
    document.table("review-intervals", &caption, table);
}
