//! What a typed format says of its columns. It is believed, and nothing that it says is guessed at.
//!
//! The records of such a table are all rows, and only an empty cell is missing.

/// One column, as its file describes it.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Field {
    pub name: String,
    pub holds: Type,
    pub role: Option<Role>,
}

/// What a column holds.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Type {
    Numbers,
    /// Words for true and false.
    Booleans,
    /// One of these levels.
    Levels(Vec<String>),
    Text,
    /// Dates, times or bytes, which can tell rows and groups apart but measure nothing.
    Keys,
    /// The file does not say, so the cells are judged as those of delimited text are.
    Unknown,
    /// Something that is not decoded, for this reason. Its cells are empty.
    Unread(String),
}

/// What a column is for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// It names the rows.
    Index,
    Label,
    Weight,
    /// It describes the rows, and is no feature.
    Aside,
    /// It is stored as a category, as pandas' categoricals and R's factors are.
    Factor,
}

impl Field {
    pub fn new(name: impl Into<String>, holds: Type) -> Self {
        Self { name: name.into(), holds, role: None }
    }
}

impl Type {
    /// The type of a column that declares these levels. Two that mean 0 and 1 need no encoding.
    pub fn of_levels(levels: Vec<String>) -> Self {
        let names = || levels.iter().map(String::as_str);
        if levels.len() == 2 && names().all(|level| ["0", "1"].contains(&level)) {
            Self::Numbers
        } else if levels.len() == 2 && swlda_cells::are_booleans(names()) {
            Self::Booleans
        } else {
            Self::Levels(levels)
        }
    }

    /// Whether the cells are names, so that `1.1` and `1.10` differ and `NA` is a value.
    pub fn is_verbatim(&self) -> bool {
        matches!(self, Self::Levels(_) | Self::Text | Self::Keys)
    }
}

/// What is wanted of a column, once the roles are known. Each includes those before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Need {
    Nothing,
    /// Its value as a feature.
    Number,
    /// Its cell, and its value too if it has one.
    Cell,
}
