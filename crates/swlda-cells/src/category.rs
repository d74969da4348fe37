//! Columns that are encoded as indicators.

use crate::spelling::Spelling;
use serde::{Deserialize, Serialize};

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

    /// The level that a trimmed cell holds. A number matches in any spelling, and `true` and `false`
    /// in any case, since data frames respell both when they read a file.
    pub fn level_of(&self, cell: &str) -> Option<usize> {
        let spelling = Spelling::plain(cell);
        let is_same = |level: &String| Spelling::plain(level).compare(spelling).is_eq();
        let is_truth_value = ["true", "false"].iter().any(|word| word.eq_ignore_ascii_case(cell));
        let is_respelt = |level: &String| is_truth_value && level.eq_ignore_ascii_case(cell);
        self.levels.iter().position(is_same).or_else(|| self.levels.iter().position(is_respelt))
    }

    /// The names of its indicators, such as `island=Dream`.
    pub fn indicator_names(&self) -> impl Iterator<Item = String> {
        self.levels.iter().skip(1).map(|level| format!("{}={level}", self.column))
    }
}

/// Whether a column of words with so many different values among so many rows may be taken for a
/// category, without the user having named it.
pub fn has_few_levels(levels: usize, rows: usize) -> bool {
    2 * levels <= rows.max(4) && levels <= 100
}
