//! Opens a path and hands it to the reader of its format.

use crate::dataset::Dataset;
use crate::error::{ReadError, Result, guarded, unreadable};
use crate::formats::delimited::delimited_records;
use crate::formats::detect::{Opened, open};
use crate::formats::workbook::with_sheet;
use crate::options::ReadOptions;
use crate::read::arrays::read_arrays;
use crate::read::draft::Draft;
use crate::read::folder::read_folder;
use crate::read::images::read_one;
use crate::read::table::read_table;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

/// Reads a file, a folder of images, or standard input for the path `-`.
///
/// # Errors
/// If it cannot be read, or not without a guess that might be wrong.
pub fn read(
    path: impl AsRef<Path>,
    options: &ReadOptions,
) -> std::result::Result<Dataset, ReadError> {
    let (path, name) = (path.as_ref(), path.as_ref().display().to_string());
    if name == "-" {
        read_from(io::stdin(), "standard input", options)
    } else if path.is_dir() {
        read_folder(path, options)
            .and_then(|draft| draft.finish(options))
            .map_err(|error| error.in_file(name))
    } else {
        let file = File::open(path).map_err(|error| unreadable(error).in_file(&name))?;
        read_from(file, &name, options)
    }
}

/// As [`read`], from any reader. `name` stands for it in messages.
pub fn read_from(
    reader: impl Read + Send,
    name: &str,
    options: &ReadOptions,
) -> std::result::Result<Dataset, ReadError> {
    draft(reader, name, options)
        .and_then(|draft| draft.finish(options))
        .map_err(|error| error.in_file(name))
}

fn draft(reader: impl Read + Send, name: &str, options: &ReadOptions) -> Result<Draft> {
    match open(reader, name, options)? {
        Opened::Text(reader) => read_table(&mut delimited_records(reader, options)?, options),
        Opened::Workbook(bytes) => {
            guarded(|| with_sheet(bytes, options, |sheet, options| read_table(sheet, options)))
        }
        Opened::Arrays(variables, stacked) => read_arrays(variables, stacked, options),
        Opened::Image(bytes) => read_one(&bytes, name, options),
    }
}
