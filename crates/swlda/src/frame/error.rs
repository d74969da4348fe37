//! Why a table cannot be encoded.

use crate::wording::{quoted, some_of};
use swlda_cells::MOST_LEVELS;
use swlda_core::Error;

/// How an error refers to a column of a [`Frame`](crate::Frame).
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum ColumnName {
    /// By its name.
    Named(String),
    /// By its place counted from 0, in a table without names.
    Numbered(usize),
}

impl ColumnName {
    /// The text by which a category records its column.
    pub(crate) fn to_key(&self) -> String {
        match self {
            Self::Named(name) => name.clone(),
            Self::Numbered(column) => (column + 1).to_string(),
        }
    }

    fn describe(&self, first_number: usize) -> String {
        match self {
            Self::Named(name) => format!("column {name:?}"),
            Self::Numbered(column) => format!("column {}", column + first_number),
        }
    }
}

/// Why a [`Frame`](crate::Frame) could not be encoded. Rows and columns count from 0 in the fields
/// and from 1 in the messages.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant explains its fields")]
pub enum FrameError {
    /// A column that is not encoded as a category holds a word or an infinite value.
    NotANumber { row: usize, column: ColumnName, cell: String },
    /// A cell has no value, and nothing will fill it.
    MissingValue { row: usize, column: ColumnName },
    /// A category has a level that is not among those known from training.
    UnseenLevel { row: usize, column: ColumnName, level: String, known: Vec<String> },
    /// A column has too many different values to be encoded.
    TooManyLevels { column: ColumnName, levels: usize },
    /// The table lacks the columns with these names.
    AbsentColumns(Vec<String>),
    /// Anything else.
    Other(Error),
}

impl FrameError {
    /// The message, with positions counted from 0.
    pub fn message_from_zero(&self) -> String {
        self.message(0)
    }

    fn message(&self, first_number: usize) -> String {
        let place = |row: &usize, column: &ColumnName| {
            format!("row {}, {}", row + first_number, column.describe(first_number))
        };
        match self {
            Self::NotANumber { row, column, cell } => {
                format!("{}: {cell:?} is not a finite number", place(row, column))
            }
            Self::MissingValue { row, column } => {
                format!("{}: the value is missing (NaN)", place(row, column))
            }
            Self::UnseenLevel { row, column, level, known } => format!(
                "{}: the level {level:?} was not seen in training; the model knows {}",
                place(row, column),
                some_of(known.iter().map(quoted))
            ),
            Self::TooManyLevels { column, levels } => format!(
                "{} has {levels} different values, and a category has at most {MOST_LEVELS}",
                column.describe(first_number)
            ),
            Self::AbsentColumns(names) => format!(
                "columns that are needed are missing here: {}",
                some_of(names.iter().map(quoted))
            ),
            Self::Other(error) => error.to_string(),
        }
    }
}

impl std::fmt::Display for FrameError {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.message(1))
    }
}

impl std::error::Error for FrameError {}

impl From<Error> for FrameError {
    fn from(error: Error) -> Self {
        Self::Other(error)
    }
}
