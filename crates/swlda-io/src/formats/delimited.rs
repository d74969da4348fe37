//! Delimited text as records, and the choice of its delimiter.

use crate::bytes::decode::{Decoded, Guess};
use crate::content::number::{is_number, trimmed};
use crate::content::record::{Record, Records, all_records, commonest};
use crate::error::{Result, fault, unreadable};
use crate::options::ReadOptions;
use crate::remedy::{Remedy, Wording};
use crate::trace::Dialect;
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::io::{self, BufRead, BufReader, Cursor, Read};

/// The delimiters that are tried, in order of preference. A space stands for any run of spaces and
/// tabs.
const DELIMITERS: [u8; 5] = [b'\t', b';', b'|', b',', b' '];
/// A control character, which stands for no delimiter at all.
const NO_DELIMITER: u8 = 0x1f;
/// The delimiter is judged from this many lines, or from fewer that hold this many bytes.
const SAMPLE_LINES: usize = 200;
const SAMPLE_BYTES: usize = 1 << 20;

/// Text that is split into records at a known delimiter.
pub(crate) struct Delimited<'a> {
    text: BufReader<Box<dyn Read + Send + 'a>>,
    parser: csv_core::Reader,
    delimiter: u8,
    /// The number of columns, if the rows have spare tabs that only align them.
    aligned_width: Option<usize>,
    line: String,
    /// The line after `line`, if it has been looked at.
    ahead: String,
    /// The number of cells in the last record.
    last_width: usize,
    /// As in [`Dialect`].
    unquoted_lines: Vec<usize>,
    /// Whether each line is one cell, whatever it holds.
    is_verbatim: bool,
    lines_read: usize,
    guess: Guess,
    /// The most bytes that a record of several lines may have.
    longest: usize,
    wording: Wording,
}

/// Decodes text, skips the lines that the user asked to skip, and finds the delimiter. It also
/// gives the first three records, which are still to be read.
pub(crate) fn delimited_records<'a>(
    source: impl Read + Send + 'a,
    options: &ReadOptions,
) -> Result<(Delimited<'a>, Vec<Record>)> {
    let decoded = Decoded::new(source, options)?;
    let guess = decoded.guess.clone();
    let longest = decoded.longest_line;
    let mut text = BufReader::new(decoded);
    let skipped_lines = options.skip_rows.unwrap_or(0);
    for _ in 0..skipped_lines {
        if text.skip_until(b'\n').map_err(unreadable)? == 0 {
            break;
        }
    }
    let mut sample = Vec::new();
    for line in 0..SAMPLE_LINES {
        let at_end = text.read_until(b'\n', &mut sample).map_err(unreadable)? == 0;
        if at_end || line > 4 && sample.len() > SAMPLE_BYTES {
            break;
        }
    }
    // The sample must not end within a quotation that runs over several lines.
    let mut quotes = memchr::memchr_iter(b'"', &sample).count();
    while quotes % 2 == 1 && sample.len() < SAMPLE_BYTES {
        let length = sample.len();
        if text.read_until(b'\n', &mut sample).map_err(unreadable)? == 0 {
            break;
        }
        quotes += memchr::memchr_iter(b'"', &sample[length..]).count();
    }
    let lone_text = if options.delimiter.is_none() { lone_text(&sample, options) } else { None };
    let delimiter = match lone_text {
        Some(_) => NO_DELIMITER,
        None => options.delimiter.unwrap_or_else(|| choose_delimiter(&sample)),
    };
    if !delimiter.is_ascii() || b"\"\r\n".contains(&delimiter) {
        return Err(fault(
            "the delimiter must be an ASCII character other than a quotation mark or line end",
        ));
    }
    let guessed_tabs = options.delimiter.is_none() && delimiter == b'\t';
    let aligned_width = if guessed_tabs { aligned_width(&sample) } else { None };
    let opening = Delimited::new(&sample[..], delimiter).first_records(3);
    let records = Delimited {
        aligned_width,
        is_verbatim: lone_text == Some(LoneText::Bare),
        lines_read: skipped_lines,
        guess,
        longest,
        wording: options.wording,
        ..Delimited::new(Cursor::new(sample).chain(text), delimiter)
    };
    Ok((records, opening))
}

impl<'a> Delimited<'a> {
    /// Splits text that is already UTF-8 with line feeds.
    pub fn new(text: impl Read + Send + 'a, delimiter: u8) -> Self {
        let text: Box<dyn Read + Send> =
            if delimiter == b' ' { Box::new(TabsAsSpaces(text)) } else { Box::new(text) };
        Self {
            text: BufReader::with_capacity(1 << 16, text),
            parser: csv_core::ReaderBuilder::new().delimiter(delimiter).build(),
            delimiter,
            aligned_width: None,
            line: String::new(),
            ahead: String::new(),
            last_width: 0,
            unquoted_lines: Vec::new(),
            is_verbatim: false,
            lines_read: 0,
            guess: Guess::default(),
            longest: usize::MAX,
            wording: Wording::default(),
        }
    }

    /// Whether each line is one free text.
    pub fn is_lone_text(&self) -> bool {
        self.delimiter == NO_DELIMITER
    }

    /// Up to `count` records, or as many as can be read.
    fn first_records(mut self, count: usize) -> Vec<Record> {
        let next = || {
            let mut record = Record::default();
            self.next(&mut record).ok()?.then_some(record)
        };
        std::iter::from_fn(next).take(count).collect()
    }
}

impl Records for Delimited<'_> {
    fn next(&mut self, record: &mut Record) -> Result<bool> {
        loop {
            self.line.clear();
            self.lines_read += 1;
            read_line(&mut self.text, &mut self.ahead, &mut self.line)?;
            match self.line.as_str() {
                "" => return Ok(false),
                "\n" => {}
                _ => break,
            }
        }
        record.line = self.lines_read;
        if self.line.contains('"') && !self.is_verbatim && !self.has_stray_quote()? {
            let first_line = record.line;
            let mut length = 0;
            let run_on = |line: &mut String| {
                length += line.len();
                if length > self.longest {
                    return Err(
                        fault("a quotation mark is not closed").at(format!("line {first_line}"))
                    );
                }
                line.clear();
                self.lines_read += 1;
                read_line(&mut self.text, &mut self.ahead, line)
            };
            record.cells.split_quoted(&mut self.parser, &mut self.line, run_on)?;
        } else {
            record.cells.split_plain(&self.line, self.delimiter);
        }
        if self.lines_read > record.line
            && (self.line.is_empty() || self.has_swallowed_rows(record))
        {
            return Err(fault("a quotation mark is not closed").at(format!("line {}", record.line)));
        }
        let is_padded = |width| {
            record.cells.len() > width
                && record.cells.iter().filter(|cell| !cell.is_empty()).count() == width
        };
        if self.delimiter == b' ' || self.aligned_width.is_some_and(is_padded) {
            record.cells = record.cells.iter().filter(|cell| !cell.is_empty()).collect();
        }
        self.last_width = record.cells.len();
        Ok(true)
    }

    fn dialect(&self) -> Option<Dialect> {
        Some(Dialect {
            delimiter: self.delimiter,
            aligned_width: self.aligned_width,
            unquoted_lines: self.unquoted_lines.clone(),
        })
    }

    fn notes(&self) -> Vec<String> {
        let mut notes = Vec::from_iter(self.guess.note(self.wording));
        if self.aligned_width.is_some() {
            notes.push(format!(
                "runs of tabs were taken as one separator ({} keeps them apart)",
                self.wording.of(Remedy::TabDelimiter)
            ));
        }
        notes
    }
}

/// Reads the line that was looked at `ahead`, or else the next, into an empty `line`.
fn read_line(text: &mut impl BufRead, ahead: &mut String, line: &mut String) -> Result<()> {
    if ahead.is_empty() {
        text.read_line(line).map_err(unreadable)?;
    } else {
        std::mem::swap(line, ahead);
    }
    Ok(())
}

impl Delimited<'_> {
    /// Whether the line leaves a quotation open, though it and the next are whole rows. Text
    /// between tabs is often written without quoting.
    fn has_stray_quote(&mut self) -> Result<bool> {
        let width = self.last_width;
        let is_whole = |line: &str| width > 1 && line.split('\t').count() == width;
        let is_open = || self.line.matches('"').count() % 2 == 1;
        if self.delimiter != b'\t' || !is_whole(&self.line) || !is_open() {
            return Ok(false);
        }
        self.text.read_line(&mut self.ahead).map_err(unreadable)?;
        let is_stray = self.ahead.is_empty() || is_whole(&self.ahead);
        self.unquoted_lines.extend(is_stray.then_some(self.lines_read));
        Ok(is_stray)
    }

    /// Whether two stray quotation marks have swallowed the rows between them.
    fn has_swallowed_rows(&self, record: &Record) -> bool {
        let width = record.cells.len();
        let delimiter = char::from(self.delimiter);
        record.cells.iter().enumerate().any(|(column, cell)| {
            let counts: Vec<usize> =
                cell.split('\n').map(|line| line.split(delimiter).count()).collect();
            let [first, .., last] = counts[..] else { return false };
            // The first line would end one row, and the last begin another.
            column + first == last + (width - column - 1)
                && first + last > 2
                && 3 * cell.split([delimiter, '\n']).filter(|piece| is_number(piece)).count()
                    >= counts.iter().sum()
        })
    }
}

/// The number of columns, if rows differ in their tabs and not in how many cells they fill.
fn aligned_width(sample: &[u8]) -> Option<usize> {
    let records = all_records(&mut Delimited::new(sample, b'\t')).ok()?;
    let rows: Vec<&Record> = records
        .iter()
        .filter(|record| !record.is_comment() && record.cells().any(is_number))
        .collect();
    let filled = |record: &&Record| record.cells().filter(|cell| !cell.is_empty()).count();
    let width = commonest(rows.iter().map(filled))?;
    let is_padded = |row: &&Record| row.used_cells() > width;
    let is_ragged = rows.iter().any(|row| row.cells.len() != rows[0].cells.len());
    let fills_no_more = rows.iter().all(|row| filled(row) <= width);
    (is_ragged && fills_no_more && rows.iter().any(is_padded)).then_some(width)
}

/// The first delimiter that splits every line, but perhaps the first, into the same number of
/// cells, which must be two or more. This works on text that holds no numbers.
pub(crate) fn regular_delimiter(sample: &[u8]) -> Option<u8> {
    let is_regular = |delimiter: &u8| {
        let records = all_records(&mut Delimited::new(sample, *delimiter)).unwrap_or_default();
        let widths: Vec<usize> = records
            .iter()
            .filter(|record| !record.is_comment() && record.used_cells() > 0)
            .skip(1)
            .map(|record| record.cells.len())
            .collect();
        widths.first().is_some_and(|&first| first > 1 && widths.iter().all(|&width| width == first))
    };
    DELIMITERS.into_iter().find(is_regular)
}

/// How well a delimiter splits a sample, over its rows of the commonest width.
#[derive(Clone, Copy)]
struct Split {
    delimiter: u8,
    rows: usize,
    cells: usize,
    numbers: usize,
    /// The number of cells such as `50 a`, which start as a number and are none.
    broken_numbers: usize,
}

impl Split {
    fn new(sample: &[u8], delimiter: u8) -> Self {
        let is_broken_number = |cell: &&str| {
            cell.starts_with(|first: char| first.is_ascii_digit()) && !is_number(cell)
        };
        let empty = Self { delimiter, rows: 0, cells: 0, numbers: 0, broken_numbers: 0 };
        let mut by_width = BTreeMap::new();
        let mut records = Delimited::new(sample, delimiter);
        let mut record = Record::default();
        while records.next(&mut record).unwrap_or(false) {
            let numbers = record.cells().filter(|cell| is_number(cell)).count();
            if numbers > 0 && record.cells.len() > 1 && !record.is_comment() {
                let split = by_width.entry(record.cells.len()).or_insert(empty);
                split.rows += 1;
                split.cells += record.cells.len();
                split.numbers += numbers;
                split.broken_numbers += record.cells().filter(is_broken_number).count();
            }
        }
        by_width.into_values().max_by_key(|split| split.rows).unwrap_or(empty)
    }
}

/// The forms of a file that has only a free text in each row.
#[derive(Clone, Copy, PartialEq)]
enum LoneText {
    /// The first line is the text's name, and the others may be quoted.
    Named,
    /// Each line is a text as it stands, for a model that takes nothing else.
    Bare,
}

fn lone_text(sample: &[u8], options: &ReadOptions) -> Option<LoneText> {
    let [name] = options.text_columns() else { return None };
    let text = String::from_utf8_lossy(sample);
    let first = text.lines().next().unwrap_or_default();
    let is_name = |cell: &str| trimmed(cell).trim_matches('"').eq_ignore_ascii_case(name);
    if is_name(first) {
        return Some(LoneText::Named);
    }
    let takes_only_text =
        options.expected.as_ref().is_some_and(|expected| expected.width == 0 && !expected.labelled);
    let has_columns = match regular_delimiter(sample) {
        None | Some(b' ') => false,
        // In a sentence, a space follows a comma.
        Some(b',') => first.contains(',') && !first.contains(", "),
        Some(_) => true,
    };
    let is_header = first.split(['\t', ';', '|', ',']).any(is_name);
    (takes_only_text && !is_header && !has_columns).then_some(LoneText::Bare)
}

/// The delimiter that gives the most numbers in rows of one width.
fn choose_delimiter(sample: &[u8]) -> u8 {
    let splits = DELIMITERS.map(|delimiter| Split::new(sample, delimiter));
    let [tabs, .., spaces] = splits;
    let lines = sample
        .split(|&byte| byte == b'\n')
        .filter(|line| line.iter().any(u8::is_ascii_digit) && line[0] != b'#')
        .count();
    // Spaces inside cells, as in "group 1", must not outvote tabs that stand in every row.
    let is_likely = |split: &Split| {
        3 * split.rows >= lines && !(split.delimiter == b' ' && 5 * tabs.rows >= 4 * spaces.rows)
    };
    // The last of equal maxima wins, so the preferred delimiters go last.
    let usable = splits.iter().rev().filter(|split| split.rows > 0);
    let best =
        usable.max_by_key(|split| (is_likely(split), split.numbers, Reverse(split.broken_numbers)));
    let in_words = regular_delimiter(sample).filter(|&delimiter| delimiter != b' ');
    // Sentences have numbers between their spaces and commas, but not in rows of one width.
    let all_lines = sample
        .split(|&byte| byte == b'\n')
        .filter(|line| line.first().is_some_and(|&first| first != b'#'))
        .count();
    let is_chance = |split: &Split| {
        split.delimiter == b' ' && 4 * split.numbers < split.cells || 2 * split.rows < all_lines
    };
    let best = best.filter(|split| in_words.is_none() || !is_chance(split));
    best.map(|split| split.delimiter).or(in_words).unwrap_or(b',')
}

/// A reader that turns every tab into a space.
struct TabsAsSpaces<R>(R);

impl<R: Read> Read for TabsAsSpaces<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        for byte in &mut buffer[..count] {
            if *byte == b'\t' {
                *byte = b' ';
            }
        }
        Ok(count)
    }
}
