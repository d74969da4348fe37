//! Keeps a reviewer's answers in a CSV file, and matches them to the rows of the data.
//!
//! A [`Roster`] says how the data's rows are known. A [`DecisionsFile`] reads and changes the file,
//! which people may also edit in a spreadsheet.
//!
//! ```
//! use swlda::{Answer, Data, Decision, matrix};
//! use swlda_decisions::{DecisionsFile, Roster};
//!
//! let data = Data::new(matrix(&[1.0, 2.0, 8.0, 9.0], 1)?, &["a", "b", "b", "b"])?;
//! let folder = tempfile::tempdir()?;
//! let file = DecisionsFile::new(folder.path().join("decisions.csv"), Roster::new(&data));
//! let decision = Decision::new(1, Answer::Class(0));
//! file.save(&[(decision, 0)], &[])?;
//! assert_eq!(file.load()?.decisions, [decision]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod error;
mod file;
mod line;
mod matching;
mod resolve;
mod roster;
mod sections;
mod sheet;

pub use error::DecisionsError;
pub use file::{DecisionsFile, Loaded};
pub use line::COLUMNS;
pub use roster::Roster;
