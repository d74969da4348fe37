//! A reviewer who knows the reference labels.

use crate::robustness::conditions::Rows;
use crate::robustness::sets::Set;
use anyhow::{Context, Result};
use swlda::{Answer, AuditOptions, Monitor, Review};

/// A loop takes its answers in this many batches, unless it is said to take them one by one.
pub(super) const ROUNDS: usize = 15;

pub(super) struct Reviewer {
    pub review: Review,
    pub truth: Vec<usize>,
}

impl Reviewer {
    pub fn of_set(set: &Set, seed: u64) -> Result<Self> {
        Self::new(set, &Rows::of(&set.data, (0..set.data.row_count()).collect()), seed)
    }

    /// A review of some `rows` of the set.
    pub fn new(set: &Set, rows: &Rows, seed: u64) -> Result<Self> {
        let truth = set.truth.as_ref().context("the set has no reference labels")?;
        let mut review =
            swlda::review(&rows.data()?, &AuditOptions::default(), Monitor::default())?;
        review.seed(seed);
        Ok(Self { review, truth: rows.positions.iter().map(|&row| truth[row]).collect() })
    }

    pub fn is_wrong(&self, row: usize) -> bool {
        self.truth[row] != self.review.given()[row]
    }

    pub fn error_count(&self) -> usize {
        (0..self.truth.len()).filter(|&row| self.is_wrong(row)).count()
    }

    /// Starts afresh, and checks this many rows in so many `rounds`. A share are spot checks.
    pub fn check(&mut self, count: usize, rounds: usize, spot_share: f64) -> Result<()> {
        self.review.set_decisions(&[])?;
        let spots_among = |rows: usize| (spot_share * rows as f64).round() as usize;
        for round in 0..rounds {
            let [before, after] = [round, round + 1].map(|round| count * round / rounds);
            let mut rows = self.review.spot_check(spots_among(after) - spots_among(before));
            rows.extend(self.review.next(after - before - rows.len()));
            let answer = |row: usize| (row, Answer::Class(self.truth[row]));
            self.review.record(&rows.into_iter().map(answer).collect::<Vec<_>>())?;
        }
        Ok(())
    }
}
