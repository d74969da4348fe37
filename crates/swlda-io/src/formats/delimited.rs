//! Delimited text as records, and the choice of its delimiter.

use crate::bytes::decode::Decoded;
use crate::content::number::is_number;
use crate::content::record::{Record, Records, commonest};
use crate::error::{Result, fault, unreadable};
use crate::options::ReadOptions;
use std::cmp::Reverse;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// In order of preference. A space stands for any run of spaces and tabs.
const DELIMITERS: [u8; 5] = [b'\t', b';', b'|', b',', b' '];
const SAMPLE_LINES: usize = 200;
const SAMPLE_BYTES: usize = 1 << 20;

pub(crate) struct Delimited<'a> {
    text: BufReader<Box<dyn Read + Send + 'a>>,
    parser: csv_core::Reader,
    delimiter: u8,
    line: String,
    lines_read: usize,
    assumed_legacy: Arc<AtomicBool>,
}

pub(crate) fn delimited_records<'a>(
    source: impl Read + Send + 'a,
    options: &ReadOptions,
) -> Result<Delimited<'a>> {
    let decoded = Decoded::new(source, options.encoding.as_deref())?;
    let (assumed_legacy, mut text) = (decoded.assumed_legacy.clone(), BufReader::new(decoded));
    let skipped_lines = options.skip_rows.unwrap_or(0);
    for _ in 0..skipped_lines {
        if text.skip_until(b'\n').map_err(unreadable)? == 0 {
            break;
        }
    }
    let mut sample = Vec::new();
    for line in 0..SAMPLE_LINES {
        if text.read_until(b'\n', &mut sample).map_err(unreadable)? == 0
            || line > 4 && sample.len() > SAMPLE_BYTES
        {
            break;
        }
    }
    let delimiter = options.delimiter.unwrap_or_else(|| choose_delimiter(&sample));
    if !delimiter.is_ascii() || b"\"\r\n".contains(&delimiter) {
        return Err(fault(
            "the delimiter must be an ASCII character other than a quotation mark or line end",
        ));
    }
    Ok(Delimited {
        lines_read: skipped_lines,
        assumed_legacy,
        ..Delimited::new(Cursor::new(sample).chain(text), delimiter)
    })
}

impl<'a> Delimited<'a> {
    fn new(text: impl Read + Send + 'a, delimiter: u8) -> Self {
        let text: Box<dyn Read + Send> =
            if delimiter == b' ' { Box::new(TabsAsSpaces(text)) } else { Box::new(text) };
        Self {
            text: BufReader::with_capacity(1 << 16, text),
            parser: csv_core::ReaderBuilder::new().delimiter(delimiter).build(),
            delimiter,
            line: String::new(),
            lines_read: 0,
            assumed_legacy: Arc::default(),
        }
    }
}

impl Records for Delimited<'_> {
    fn next(&mut self, record: &mut Record) -> Result<bool> {
        let mut next_line = |line: &mut String| {
            line.clear();
            self.lines_read += 1;
            self.text.read_line(line).map(|_| self.lines_read).map_err(unreadable)
        };
        loop {
            record.line = next_line(&mut self.line)?;
            match self.line.as_str() {
                "" => return Ok(false),
                "\n" => {}
                _ => break,
            }
        }
        if self.line.contains('"') {
            let run_on = |line: &mut String| next_line(line).map(drop);
            record.cells.split_quoted(&mut self.parser, &mut self.line, run_on)?;
        } else {
            record.cells.split_plain(&self.line, self.delimiter);
        }
        if self.lines_read > record.line
            && record.cells.iter().any(|cell| self.holds_rows(cell, record.cells.len()))
        {
            return Err(fault("a quotation mark is not closed").at(format!("line {}", record.line)));
        }
        if self.delimiter == b' ' {
            record.cells = record.cells.iter().filter(|cell| !cell.is_empty()).collect();
        }
        Ok(true)
    }

    fn notes(&self) -> Vec<String> {
        let note = "the text is not UTF-8, and was read as Windows-1252 (--encoding names another)";
        self.assumed_legacy.load(Ordering::Relaxed).then(|| note.into()).into_iter().collect()
    }
}

impl Delimited<'_> {
    /// Whether two stray quotation marks have swallowed the rows between them.
    fn holds_rows(&self, cell: &str, width: usize) -> bool {
        let cells = || cell.split([char::from(self.delimiter), '\n']);
        cell.contains('\n') && cells().count() > width && cells().any(is_number)
    }
}

/// How well a delimiter splits a sample, over its rows of the commonest width.
#[derive(Clone, Copy)]
struct Split {
    delimiter: u8,
    rows: usize,
    numbers: usize,
    /// Cells such as `50 a`, which start as a number and are none.
    torn: usize,
}

impl Split {
    fn new(sample: &[u8], delimiter: u8) -> Self {
        let (mut records, mut record, mut rows) =
            (Delimited::new(sample, delimiter), Record::default(), Vec::new());
        let is_torn = |cell: &&str| {
            cell.starts_with(|first: char| first.is_ascii_digit()) && !is_number(cell)
        };
        while records.next(&mut record).unwrap_or(false) {
            let numbers = record.cells().filter(|cell| is_number(cell)).count();
            if numbers > 0 && record.cells.len() > 1 && !record.is_comment() {
                rows.push((record.cells.len(), numbers, record.cells().filter(is_torn).count()));
            }
        }
        let width = commonest(rows.iter().map(|row| row.0));
        rows.retain(|row| Some(row.0) == width);
        let (numbers, torn) =
            (rows.iter().map(|row| row.1).sum(), rows.iter().map(|row| row.2).sum());
        Self { delimiter, rows: rows.len(), numbers, torn }
    }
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
    let usable = splits.iter().rev().filter(|split| split.rows > 0);
    let best = usable.max_by_key(|split| (is_likely(split), split.numbers, Reverse(split.torn)));
    best.map_or(b',', |split| split.delimiter)
}

/// One label on each line, or all on one, perhaps under a header or beside an index.
pub(crate) fn label_lines(
    source: impl Read + Send,
    row_counts: &[usize],
    options: &ReadOptions,
) -> Result<Vec<String>> {
    let mut records = Delimited::new(Decoded::new(source, options.encoding.as_deref())?, b',');
    let (mut record, mut rows) = (Record::default(), Vec::new());
    while records.next(&mut record)? {
        rows.push(record.cells().map(String::from).collect::<Vec<_>>());
    }
    let indexed = rows.first().is_some_and(|first| first.len() == 2 && first[0].is_empty());
    let labels: Vec<String> = match rows.len() {
        1 => rows.concat(),
        _ => rows.iter().map(|cells| cells[usize::from(indexed)..].join(",")).collect(),
    };
    let headed = !row_counts.contains(&labels.len())
        && labels.split_first().is_some_and(|(first, rest)| {
            row_counts.contains(&rest.len())
                && (indexed || !is_number(first) && !rest.contains(first))
        });
    Ok(labels.into_iter().skip(usize::from(headed)).collect())
}

struct TabsAsSpaces<R>(R);

impl<R: Read> Read for TabsAsSpaces<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        buffer[..count].iter_mut().filter(|byte| **byte == b'\t').for_each(|byte| *byte = b' ');
        Ok(count)
    }
}
