//! A copy of delimited text in which only labels have changed, and dropped rows are gone.

use crate::dataset::Dataset;
use crate::error::{ReadError, Result, fault, unreadable};
use crate::options::ReadOptions;
use crate::read::source::read_from;
use crate::trace::{Dialect, Trace};
use crate::write::spans::{line_starts, record_at};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use flate2::read::MultiGzDecoder;
use std::io::Read;
use std::path::Path;

/// The text of the file at `path` with these `labels`, one for each row of its `data`. `None` drops
/// a row. Every other byte stays as it is, except that gzip is undone. The data must have been read
/// with these `options`, which must [trace its rows](ReadOptions::traces_rows).
///
/// The result is `None` if the data is not delimited text that holds its own labels.
///
/// # Errors
/// If the file cannot be read again, or the copy does not read back as it should.
pub fn relabelled(
    path: &Path,
    data: &Dataset,
    labels: &[Option<usize>],
    options: &ReadOptions,
) -> std::result::Result<Option<Vec<u8>>, ReadError> {
    let trace = data.trace.as_ref().filter(|trace| !trace.label_columns.is_empty());
    let Some((trace, dialect)) = trace.and_then(|trace| Some((trace, trace.dialect.as_ref()?)))
    else {
        return Ok(None);
    };
    let rewrite = || {
        let is_class = |label: &usize| *label < data.class_names.len();
        if labels.len() != data.row_count() || !labels.iter().flatten().all(is_class) {
            return Err(fault("each row needs one of the data's classes, or none"));
        }
        let bytes = unpacked(path)?;
        let edit = |text: &[u8]| edited(text, data, trace, dialect, labels);
        let copy = match wide_encoding(&bytes, options) {
            Some(encoding) => {
                let text = encoding.decode_without_bom_handling(&bytes).0;
                let copy = edit(text.as_bytes())?;
                let to_bytes =
                    if encoding == UTF_16LE { u16::to_le_bytes } else { u16::to_be_bytes };
                String::from_utf8_lossy(&copy).encode_utf16().flat_map(to_bytes).collect()
            }
            None => edit(&bytes)?,
        };
        check_copy(&copy, data, dialect, labels, options)?;
        Ok(Some(copy))
    };
    rewrite().map_err(|error| error.in_file(path.display()))
}

fn unpacked(path: &Path) -> Result<Vec<u8>> {
    if !path.is_file() {
        return Err(fault("only a plain file can be read twice, as a corrected copy needs"));
    }
    let bytes = std::fs::read(path).map_err(unreadable)?;
    if !bytes.starts_with(&[0x1f, 0x8b]) {
        return Ok(bytes);
    }
    let mut text = Vec::new();
    MultiGzDecoder::new(&bytes[..]).read_to_end(&mut text).map_err(unreadable)?;
    Ok(text)
}

/// The encoding, if it is one in which ASCII letters take two bytes.
fn wide_encoding(bytes: &[u8], options: &ReadOptions) -> Option<&'static Encoding> {
    let named = options.encoding.as_ref().and_then(|name| Encoding::for_label(name.as_bytes()));
    let by_zeros = match bytes {
        [_, 0, ..] => Some(UTF_16LE),
        [0, _, ..] => Some(UTF_16BE),
        _ => None,
    };
    let encoding = Encoding::for_bom(bytes).map(|(marked, _)| marked).or(named).or(by_zeros);
    encoding.filter(|encoding| [UTF_16LE, UTF_16BE].contains(encoding))
}

/// A new label is copied from a row that has it. So its quoting, spelling and encoding are the
/// file's own, and a label that takes several columns needs nothing more.
fn edited(
    text: &[u8],
    data: &Dataset,
    trace: &Trace,
    dialect: &Dialect,
    labels: &[Option<usize>],
) -> Result<Vec<u8>> {
    let starts = line_starts(text);
    let changed = || fault("it has changed since it was read");
    let record = |row: usize| {
        let line = trace.lines[data.row_numbers[row] - 1];
        let start = starts.get(line - 1).ok_or_else(changed)?;
        Ok(record_at(text, *start, line, dialect))
    };
    let mut examples = vec![None; data.class_names.len()];
    for (row, &class) in data.classes.iter().enumerate() {
        examples[class].get_or_insert(row);
    }
    let mut columns = trace.label_columns.clone();
    columns.sort_unstable();

    let mut copy = Vec::with_capacity(text.len());
    let mut copied = 0;
    let mut replace = |span: &std::ops::Range<usize>, new: &[u8]| {
        copy.extend_from_slice(text.get(copied..span.start).ok_or_else(changed)?);
        copy.extend_from_slice(new);
        copied = span.end;
        Ok(())
    };
    for (row, &label) in labels.iter().enumerate() {
        match label {
            None => replace(&record(row)?.whole, b"")?,
            Some(class) if class != data.classes[row] => {
                let own = record(row)?.cells;
                let example = record(examples[class].ok_or_else(changed)?)?.cells;
                for &column in &columns {
                    let (old, new) =
                        own.get(column).zip(example.get(column)).ok_or_else(changed)?;
                    replace(old, &text[new.clone()])?;
                }
            }
            Some(_) => {}
        }
    }
    copy.extend_from_slice(&text[copied..]);
    Ok(copy)
}

/// Reads the copy, and fails unless it has the features of the data and the new labels.
fn check_copy(
    copy: &[u8],
    data: &Dataset,
    dialect: &Dialect,
    labels: &[Option<usize>],
    options: &ReadOptions,
) -> Result<()> {
    let mut expected = data.expected();
    expected.labelled = true;
    let options = ReadOptions {
        expected: Some(expected),
        label: options.label.clone().or_else(|| data.label_column.clone()),
        delimiter: dialect.aligned_width.is_none().then_some(dialect.delimiter),
        categories: Vec::new(),
        ..options.clone()
    };
    let read = read_from(copy, "the corrected copy", &options)?;
    fn rows_of(data: &Dataset) -> impl Iterator<Item = &[f64]> {
        (0..data.row_count()).map(|row| &data.values[row * data.width..][..data.width])
    }
    let found = rows_of(&read).zip(&read.classes);
    let wanted = rows_of(data).zip(labels).filter_map(|(row, label)| Some((row, (*label)?)));
    let is_same = |(a, b): (&f64, &f64)| a == b || a.is_nan() && b.is_nan();
    let is_as_wanted = found.zip(wanted).all(|((found, &class), (wanted, label))| {
        read.class_names[class] == data.class_names[label] && found.iter().zip(wanted).all(is_same)
    });
    if read.row_count() == labels.iter().flatten().count() && is_as_wanted {
        Ok(())
    } else {
        Err(fault("a corrected copy would not read back as it should, so none was written"))
    }
}
