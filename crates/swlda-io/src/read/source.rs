//! Opens a path and hands it to the reader of its format.

use crate::arrays::{self, Variable, matlab, matlab_hdf5, numpy};
use crate::dataset::Draft;
use crate::error::{Result, damaged, fault, guarded, unreadable};
use crate::labels::TextColumn;
use crate::table::{self, delimited, workbook};
use crate::{Axis, Dataset, ReadError, ReadOptions, folder, images};
use flate2::read::MultiGzDecoder;
use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;
use zip::ZipArchive;

const HEAD_BYTES: u64 = 1024;

/// Formats that users may try, by their first bytes, and the way on.
const UNREAD_FORMATS: &[(&[u8], &str)] = &[
    (
        b"\xd0\xcf\x11\xe0",
        "this is an old or password-protected Excel file; save it as .xlsx or .csv",
    ),
    (b"PAR1\x15", "this is a Parquet file; save it as .csv or .npz"),
    (
        b"\x89HDF",
        "this is a plain HDF5 file; save it as .npz, or from MATLAB or Octave with save -v7",
    ),
    (b"# Created by Octave", "this is Octave's text format; save it with save -v7"),
    (b"\x80\x04\x95", numpy::PICKLED),
    (b"\x80\x05\x95", numpy::PICKLED),
];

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
        folder::read(path, options)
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
        Content::Text(reader) => table::read(delimited::records(reader, options)?, options),
        Content::Workbook(bytes) => guarded(|| workbook::read(bytes, options)),
        Content::Arrays(variables, stacked) => arrays::draft(variables, stacked, options),
        Content::Image(bytes) => images::read_one(&bytes, name, options),
    }
}

/// A file of labels for data with any of these numbers of rows.
pub(crate) fn read_labels(
    path: &Path,
    row_counts: &[usize],
    options: &ReadOptions,
) -> Result<TextColumn> {
    let read = || {
        let labels: TextColumn =
            match open(File::open(path).map_err(unreadable)?, &path.to_string_lossy(), options)? {
                Content::Text(reader) => delimited::labels(reader, row_counts, options)?,
                Content::Arrays(variables, _) => arrays::only_vector(&variables)?,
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

enum Content<'a> {
    Text(Box<dyn Read + Send + 'a>),
    Workbook(Vec<u8>),
    /// With the axis along which the format's users stack images.
    Arrays(Vec<Variable>, Axis),
    Image(Vec<u8>),
}

fn open<'a>(
    reader: impl Read + Send + 'a,
    name: &str,
    options: &'a ReadOptions,
) -> Result<Content<'a>> {
    let (mut head, mut reader) = peek(reader)?;
    if head.starts_with(b"\x1f\x8b") {
        (head, reader) = peek(MultiGzDecoder::new(reader))?;
    }
    let mut reader = Limited { reader, passed: 0, options };
    let named = |extension: &str| name.to_lowercase().ends_with(extension);
    let mut whole = || {
        let mut bytes = Vec::new();
        reader.read_to_end(&mut bytes).map(|_| bytes).map_err(unreadable)
    };
    if head.is_empty() {
        Err(fault("it is empty"))
    } else if let Some((_, advice)) =
        UNREAD_FORMATS.iter().find(|(magic, _)| head.starts_with(magic))
    {
        Err(fault(advice))
    } else if head.starts_with(b"\x93NUMPY") {
        Ok(Content::Arrays(
            vec![numpy::read_array(&mut reader, "array", &mut arrays::Budget::new(options))?],
            Axis::Rows,
        ))
    } else if head.starts_with(b"PK\x03\x04") || head.starts_with(b"PK\x05\x06") {
        guarded(|| open_archive(whole()?, options))
    } else if matlab_hdf5::recognises(&head) {
        guarded(|| Ok(Content::Arrays(matlab_hdf5::variables(whole()?, options)?, Axis::Columns)))
    } else if matlab::recognises(&head) {
        Ok(Content::Arrays(matlab::variables(&whole()?, options)?, Axis::Columns))
    } else if images::recognises(&head, Path::new(name)) {
        Ok(Content::Image(whole()?))
    } else if named(".mat") && (head.contains(&0) || head.starts_with(b"MATLAB")) {
        Err(fault(
            "this is cut short, or older than MATLAB's version 5 format; save it again with save -v7",
        ))
    } else if [".npy", ".npz", ".xlsx"].into_iter().any(named) && str::from_utf8(&head).is_err() {
        Err(damaged("it does not start as its extension says"))
    } else {
        Ok(Content::Text(Box::new(reader)))
    }
}

fn open_archive<'a>(bytes: Vec<u8>, options: &ReadOptions) -> Result<Content<'a>> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut unpacked = 0u64;
    for index in 0..archive.len() {
        unpacked = unpacked.saturating_add(archive.by_index_raw(index).map_err(damaged)?.size());
    }
    options.check_size(unpacked)?;
    if archive.index_for_name("xl/workbook.xml").is_some() {
        return Ok(Content::Workbook(archive.into_inner().into_inner()));
    }
    Ok(Content::Arrays(numpy::variables(&mut archive, options)?, Axis::Rows))
}

/// The first bytes, and a reader that still gives them.
fn peek<'a>(mut reader: impl Read + Send + 'a) -> Result<(Vec<u8>, Box<dyn Read + Send + 'a>)> {
    let mut head = Vec::new();
    reader.by_ref().take(HEAD_BYTES).read_to_end(&mut head).map_err(unreadable)?;
    Ok((head.clone(), Box::new(Cursor::new(head).chain(reader))))
}

/// Fails once more than the size limit has passed through.
struct Limited<'a, R> {
    reader: R,
    passed: u64,
    options: &'a ReadOptions,
}

impl<R: Read> Read for Limited<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.reader.read(buffer)?;
        self.passed += count as u64;
        self.options.check_size(self.passed).map(|()| count).map_err(io::Error::other)
    }
}
