//! What a reviewer says of a row.

use std::collections::{HashMap, HashSet};
use swlda_core::Error;

/// A reviewer's answer.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Answer {
    /// The row's right class, which may be the one that it was given.
    Class(usize),
    /// The row belongs to no class, or cannot be used. It counts as an error that was found.
    Drop,
    /// The reviewer cannot tell. The row is not offered again.
    Unsure,
}

impl Answer {
    /// Whether it shows the `given` class to be wrong. It is `None` if it settles nothing.
    pub fn finds_error(self, given: usize) -> Option<bool> {
        match self {
            Self::Class(class) => Some(class != given),
            Self::Drop => Some(true),
            Self::Unsure => None,
        }
    }
}

/// The answer about one row.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Decision {
    /// The row, counted from 0.
    pub row: usize,
    /// What the reviewer said.
    pub answer: Answer,
    /// How the row was drawn, if it was a spot check.
    pub draw: Option<Draw>,
}

impl Decision {
    /// The answer about a row that was no spot check.
    pub fn new(row: usize, answer: Answer) -> Self {
        Self { row, answer, draw: None }
    }

    /// Checks that the `decisions` fit a table with so many rows and classes.
    ///
    /// # Errors
    /// If one names a row or a class beyond these counts.
    pub fn check(decisions: &[Self], rows: usize, classes: usize) -> Result<(), Error> {
        for &Self { row, answer, .. } in decisions {
            if row >= rows {
                return Err(Error::Invalid(format!(
                    "there is no position {row} among {rows} rows"
                )));
            }
            if matches!(answer, Answer::Class(class) if class >= classes) {
                return Err(Error::Invalid(format!("the answer at position {row} names no class")));
            }
        }
        Ok(())
    }

    /// The last of the `decisions` about each row, in their order. A spot check stays one when its
    /// answer is changed.
    pub fn latest(decisions: &[Self]) -> Vec<Self> {
        let mut seen = HashSet::new();
        let mut latest: Vec<Self> =
            decisions.iter().rev().copied().filter(|decision| seen.insert(decision.row)).collect();
        latest.reverse();
        let draws: HashMap<usize, Draw> =
            decisions.iter().filter_map(|decision| Some((decision.row, decision.draw?))).collect();
        for decision in &mut latest {
            decision.draw = draws.get(&decision.row).copied();
        }
        latest
    }
}

/// How a spot check was drawn. It holds all that the estimate needs, so it can be kept with the
/// answer for as long as need be. It prints as one word, and parses from that.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Draw {
    /// The number of rows that had no answer, and so could be drawn.
    pub(crate) pool: usize,
    /// The errors that had been found.
    pub(crate) found: usize,
    /// The rows of which the reviewer had been unsure.
    pub(crate) unsure: usize,
    /// The errors that the model expected in the pool.
    pub(crate) expected: f64,
    /// The model's probability that this row is wrong.
    pub(crate) risk: f64,
    /// The probability that one draw gives this row, times the size of the pool.
    pub(crate) chance: f64,
}

impl std::fmt::Display for Draw {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { pool, found, unsure, expected, risk, chance } = self;
        write!(formatter, "pool={pool}/found={found}/unsure={unsure}/")?;
        write!(formatter, "expected={expected:.3}/risk={risk:.6}/chance={chance:.6}")
    }
}

impl std::str::FromStr for Draw {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parse = || {
            let mut parts = text.split('/');
            let mut value = |name: &str| parts.next()?.strip_prefix(name)?.strip_prefix('=');
            let draw = Self {
                pool: value("pool")?.parse().ok()?,
                found: value("found")?.parse().ok()?,
                unsure: value("unsure")?.parse().ok()?,
                expected: value("expected")?.parse().ok()?,
                risk: value("risk")?.parse().ok()?,
                chance: value("chance")?.parse().ok()?,
            };
            let pool = draw.pool as f64;
            let is_possible = (0.0..=pool).contains(&draw.expected)
                && (0.0..=1.0).contains(&draw.risk)
                && (1e-6..=pool).contains(&draw.chance);
            is_possible.then_some(draw)
        };
        parse().ok_or("it is not the record of a spot check")
    }
}
