//! Labels from a file of their own.

use crate::content::variable::Variable;
use crate::error::{Result, fault, listed, unreadable};
use crate::formats::delimited::label_lines;
use crate::formats::detect::{Opened, open};
use crate::options::ReadOptions;
use crate::roles::labels::TextColumn;
use std::fs::File;
use std::path::Path;

/// A file of labels for data with any of these numbers of rows.
pub(crate) fn read_labels(
    path: &Path,
    row_counts: &[usize],
    options: &ReadOptions,
) -> Result<TextColumn> {
    let read = || {
        let labels: TextColumn =
            match open(File::open(path).map_err(unreadable)?, &path.to_string_lossy(), options)? {
                Opened::Text(reader) => {
                    label_lines(reader, row_counts, options)?.into_iter().collect()
                }
                Opened::Arrays(variables, _) => only_vector(&variables)?,
                _ => {
                    return Err(fault(
                        "labels must be a .npy array, or text with one on each line",
                    ));
                }
            };
        if row_counts.contains(&labels.len()) {
            return Ok(labels);
        }
        Err(fault(format!(
            "there are {} labels, but the data has {} rows",
            labels.len(),
            row_counts[0]
        )))
    };
    read().map_err(|error| error.in_file(path.display()))
}

fn only_vector(variables: &[Variable]) -> Result<TextColumn> {
    match variables {
        [only] if only.vector_length().is_some() || only.numbers().is_err() => only.to_labels(),
        _ => Err(fault(format!(
            "one array with one label for each row is needed, but it holds {}",
            listed(variables.iter().map(Variable::describe))
        ))),
    }
}
