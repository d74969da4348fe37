//! Columns that are encoded as indicators.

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
