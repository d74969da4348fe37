//! The error of a decisions file.

/// Why a decisions file could not be read, matched to the data, or saved.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{file}: {cause}")]
#[non_exhaustive]
pub struct DecisionsError {
    /// The file.
    pub file: String,
    /// What is wrong, and where.
    pub cause: String,
}

/// A result whose error is a cause, to which the file's name is added on the way out.
pub(crate) type Result<T> = std::result::Result<T, String>;
