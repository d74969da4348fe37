//! The error of reading, and helpers for the wording of messages.

use std::fmt::{self, Display};

/// Why data could not be read.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub struct ReadError {
    /// The file or folder.
    pub file: String,
    /// Where in it, such as `line 7, column "age"`. Empty if the whole file is at fault.
    pub place: String,
    /// What is wrong, and often what to do about it.
    pub cause: String,
    /// Whether the data is merely past the size limit, so that it might be read in batches.
    pub is_too_large: bool,
}

pub(crate) type Result<T> = std::result::Result<T, ReadError>;

impl Display for ReadError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut parts = vec![self.file.as_str(), &self.place, &self.cause];
        parts.retain(|part| !part.is_empty());
        formatter.write_str(&parts.join(": "))
    }
}

/// An error whose file and place are not yet known. Callers add them on the way out.
pub(crate) fn fault(cause: impl Display) -> ReadError {
    ReadError {
        file: String::new(),
        place: String::new(),
        cause: cause.to_string(),
        is_too_large: false,
    }
}

/// An error for a file that breaks the rules of its own format.
pub(crate) fn damaged(cause: impl Display) -> ReadError {
    fault(format!("the file is damaged or cut short ({cause})"))
}

/// Converts an error of a stream, which may carry one of our own errors inside it.
pub(crate) fn unreadable(error: std::io::Error) -> ReadError {
    use std::io::ErrorKind::{InvalidData, InvalidInput, UnexpectedEof};
    match error.downcast::<ReadError>() {
        Ok(ours) => ours,
        Err(error) if matches!(error.kind(), InvalidData | InvalidInput | UnexpectedEof) => {
            damaged(error)
        }
        Err(error) => fault(error),
    }
}

impl ReadError {
    /// Sets the place, unless a closer one is known.
    pub(crate) fn at(self, place: impl Display) -> Self {
        if self.place.is_empty() { Self { place: place.to_string(), ..self } } else { self }
    }

    /// Adds a hint to the end of the cause, if there is one.
    pub(crate) fn with_hint(self, hint: Option<impl Display>) -> Self {
        match hint {
            Some(hint) => Self { cause: format!("{}; {hint}", self.cause), ..self },
            None => self,
        }
    }

    /// Sets the file, unless the error already names one, such as an image in a folder.
    pub(crate) fn in_file(self, file: impl Display) -> Self {
        if self.file.is_empty() { Self { file: file.to_string(), ..self } } else { self }
    }
}

/// Runs another crate's parser, which may panic on a damaged file.
pub(crate) fn guarded<T>(parse: impl FnOnce() -> Result<T>) -> Result<T> {
    let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(parse));
    outcome.unwrap_or_else(|_| Err(damaged("its structure is inconsistent")))
}

/// A user's text for a message: quoted, escaped and not too long.
pub(crate) fn quoted(text: &str) -> String {
    const LONGEST: usize = 60;
    let visible = |letter: char| {
        if letter.is_control() { letter.escape_default().to_string() } else { letter.into() }
    };
    let start: String = text.chars().take(LONGEST).map(visible).collect();
    format!("\"{start}{}\"", if text.chars().nth(LONGEST).is_some() { "…" } else { "" })
}

/// The first few items, and how many more there are.
pub(crate) fn listed(items: impl IntoIterator<Item = impl Display>) -> String {
    const MOST: usize = 12;
    let mut items = items.into_iter();
    let shown =
        items.by_ref().take(MOST).map(|item| item.to_string()).collect::<Vec<_>>().join(", ");
    match items.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}
