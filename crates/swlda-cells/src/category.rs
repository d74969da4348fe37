//! Columns that are encoded as indicators.

use crate::spelling::Spelling;
use serde::{Deserialize, Serialize};

/// The most levels that a column may have to be encoded without being named.
pub const MOST_UNASKED_LEVELS: usize = 100;

/// The most levels that a category may have.
pub const MOST_LEVELS: usize = 1000;

/// A column of text or codes, which is encoded as one indicator for each level but the first.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Category {
    /// The column's name. In a table without names, it is the column's number counted from 1.
    pub column: String,
    /// The values that the column had in training: numbers by value, and then words.
    pub levels: Vec<String>,
}

impl Category {
    /// Describes a column by its name and its levels. The first level is the reference.
    pub fn new(column: String, levels: Vec<String>) -> Self {
        Self { column, levels }
    }

    /// The number of its indicators.
    pub fn indicator_count(&self) -> usize {
        self.levels.len().saturating_sub(1)
    }

    /// The level that a trimmed cell holds. A number matches in any spelling, and `true` and
    /// `false` in any case, since data frames respell both when they read a file.
    pub fn level_of(&self, cell: &str) -> Option<usize> {
        let spelling = Spelling::plain(cell);
        let is_same = |level: &String| Spelling::plain(level).compare(spelling).is_eq();
        let is_truth_value = ["true", "false"].iter().any(|word| word.eq_ignore_ascii_case(cell));
        let is_respelt = |level: &String| is_truth_value && level.eq_ignore_ascii_case(cell);
        let levels = || self.levels.iter();
        let exact = levels().position(|level| level == cell);
        exact.or_else(|| levels().position(is_same)).or_else(|| levels().position(is_respelt))
    }

    /// The names of its indicators, such as `island=Dream`.
    pub fn indicator_names(&self) -> impl Iterator<Item = String> {
        self.levels.iter().skip(1).map(|level| format!("{}={level}", self.column))
    }
}

/// Whether a column with words in it may be taken for a category, without the user having named it.
/// `counts` gives each different value that is not missing, with its number of rows.
///
/// Many different numbers with hardly a word among them are measurements with a typing error.
pub fn looks_like_levels<'a>(counts: impl Iterator<Item = (&'a str, usize)>) -> bool {
    let mut levels = 0;
    let mut rows = 0;
    let mut numbers = 0;
    let mut rows_with_words = 0;
    for (cell, count) in counts {
        levels += 1;
        rows += count;
        match Spelling::plain(&cell.replace(',', ".")).value {
            Some(_) => numbers += 1,
            None => rows_with_words += count,
        }
    }
    let is_mistyped = numbers > 10 && rows_with_words <= (rows / 100).max(1);
    2 * levels <= rows.max(4) && levels <= MOST_UNASKED_LEVELS && !is_mistyped
}
