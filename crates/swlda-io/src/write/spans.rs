//! Finds where the records and cells of delimited text lie among its bytes.

use crate::trace::Dialect;
use std::ops::Range;

/// The bytes of one record.
pub(super) struct Spans {
    /// All of it, with its line ending.
    pub whole: Range<usize>,
    /// Each cell with its quotation marks, and any spaces around it.
    pub cells: Vec<Range<usize>>,
}

/// Where each line starts. A line ends with a line feed, a carriage return, or both.
pub(super) fn line_starts(text: &[u8]) -> Vec<usize> {
    let ends_line = |&at: &usize| text[at] == b'\n' || text.get(at + 1) != Some(&b'\n');
    let ends = memchr::memchr2_iter(b'\n', b'\r', text).filter(ends_line);
    let first = if text.starts_with("\u{feff}".as_bytes()) { 3 } else { 0 };
    [first].into_iter().chain(ends.map(|end| end + 1)).collect()
}

/// The record that begins at `start`, which is that of this `line`.
pub(super) fn record_at(text: &[u8], start: usize, line: usize, dialect: &Dialect) -> Spans {
    let Dialect { delimiter, aligned_width, .. } = *dialect;
    let has_quotes = dialect.unquoted_lines.binary_search(&line).is_err();
    let separates = |byte: u8| byte == delimiter || delimiter == b' ' && byte == b'\t';
    let mut cells = Vec::new();
    let (mut cell_start, mut at, mut in_quotes) = (start, start, false);
    while let Some(&byte) = text.get(at).filter(|byte| in_quotes || !b"\r\n".contains(byte)) {
        if has_quotes && byte == b'"' && text[cell_start] == b'"' {
            in_quotes = !in_quotes;
        } else if !in_quotes && separates(byte) {
            cells.push(cell_start..at);
            cell_start = at + 1;
        }
        at += 1;
    }
    cells.push(cell_start..at);

    let filled = cells.iter().filter(|cell| !cell.is_empty()).count();
    if delimiter == b' ' || aligned_width == Some(filled) {
        cells.retain(|cell| !cell.is_empty());
    }
    let ending = if text[at..].starts_with(b"\r\n") { 2 } else { 1 };
    Spans { whole: start..text.len().min(at + ending), cells }
}
