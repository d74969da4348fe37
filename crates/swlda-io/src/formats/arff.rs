//! Weka's ARFF, dense or sparse, as records.

use crate::bytes::decode::Decoded;
use crate::content::cells::Cells;
use crate::content::number::trimmed;
use crate::content::record::{Record, Records};
use crate::error::{Result, damaged, fault, quoted, unreadable};
use crate::options::ReadOptions;
use std::io::{BufRead, BufReader, Read};

pub(crate) fn is_arff(head: &str, name: &str) -> bool {
    let first = head.lines().map(trimmed).find(|line| !line.is_empty() && !line.starts_with('%'));
    first.is_some_and(|line| line.to_lowercase().starts_with("@relation"))
        || name.ends_with(".arff")
}

/// An ARFF file, whose first record is the names of its attributes.
pub(crate) struct Arff<'a> {
    text: BufReader<Decoded<Box<dyn Read + Send + 'a>>>,
    line: String,
    lines_read: usize,
    /// What each attribute is where a sparse row omits it. Empty until the header is read.
    defaults: Vec<String>,
}

impl<'a> Arff<'a> {
    pub fn new(reader: Box<dyn Read + Send + 'a>, options: &ReadOptions) -> Result<Self> {
        Ok(Self {
            text: BufReader::new(Decoded::new(reader, options)?),
            line: String::new(),
            lines_read: 0,
            defaults: Vec::new(),
        })
    }

    /// Moves to the next line that is neither empty nor a comment. Returns false at the end.
    fn advance(&mut self) -> Result<bool> {
        loop {
            self.line.clear();
            self.lines_read += 1;
            if self.text.read_line(&mut self.line).map_err(unreadable)? == 0 {
                return Ok(false);
            }
            if trimmed(&self.line).chars().next().is_some_and(|first| first != '%') {
                return Ok(true);
            }
        }
    }

    /// Reads the header, up to `@data`.
    fn read_attributes(&mut self, names: &mut Cells) -> Result<()> {
        while self.advance()? {
            let mut rest = trimmed(&self.line);
            match take_word(&mut rest, &[' ', '\t'])?.to_lowercase().as_str() {
                "@relation" => (),
                "@data" if !self.defaults.is_empty() => return Ok(()),
                "@attribute" => {
                    names.push(&take_word(&mut rest, &[' ', '\t', '{'])?);
                    if rest.trim().to_lowercase().starts_with("relational") {
                        return Err(fault(
                            "relational attributes are not read; flatten them first",
                        ));
                    }
                    let default = match rest.trim_start().strip_prefix('{') {
                        Some(mut levels) => take_word(&mut levels, &[',', '}'])?,
                        None => "0".into(),
                    };
                    self.defaults.push(default);
                }
                _ => {
                    return Err(fault(
                        "an ARFF header has only @relation, @attribute and then @data",
                    ));
                }
            }
        }
        Err(damaged("it has no @data"))
    }

    /// Splits the current line, which is dense or has the sparse form `{index value, ...}`.
    fn read_row(&self, cells: &mut Cells) -> Result<()> {
        let line = trimmed(&self.line);
        let Some(mut rest) = line.strip_prefix('{') else { return dense_row(line, cells) };
        let mut row = self.defaults.clone();
        while !rest.trim_start().starts_with('}') {
            let index = take_word(&mut rest, &[' ', '\t'])?;
            let value = take_word(&mut rest, &[',', '}'])?;
            let Some(cell) = index.parse().ok().and_then(|index: usize| row.get_mut(index)) else {
                return Err(fault(format!("{} is not the number of an attribute", quoted(&index))));
            };
            *cell = value;
            rest = rest.trim_start().trim_start_matches(',');
        }
        for cell in &row {
            cells.push(cell);
        }
        Ok(())
    }
}

fn dense_row(mut rest: &str, cells: &mut Cells) -> Result<()> {
    let ends: &[char] = if rest.contains(',') { &[',', '%'] } else { &[' ', '\t', '%'] };
    while !rest.is_empty() && !rest.starts_with('%') {
        cells.push(&take_word(&mut rest, ends)?);
        rest = rest.trim_start();
        rest = rest.strip_prefix(',').unwrap_or(rest);
    }
    Ok(())
}

/// Takes a quoted text, or all up to one of `ends`, off the front.
fn take_word(rest: &mut &str, ends: &[char]) -> Result<String> {
    let text = rest.trim_start();
    let Some(quote) = text.chars().next().filter(|first| matches!(first, '\'' | '"')) else {
        let (word, after) = text.split_at(text.find(ends).unwrap_or(text.len()));
        *rest = after;
        return Ok(word.trim_end().into());
    };
    let mut letters = text[1..].chars();
    let mut word = String::new();
    while let Some(letter) = letters.next() {
        match letter {
            '\\' => word.extend(letters.next()),
            _ if letter == quote => {
                *rest = letters.as_str();
                return Ok(word);
            }
            _ => word.push(letter),
        }
    }
    Err(fault("a quotation mark is not closed"))
}

impl Records for Arff<'_> {
    fn is_typed(&self) -> bool {
        true
    }

    fn next(&mut self, record: &mut Record) -> Result<bool> {
        record.cells.clear();
        let read = if self.defaults.is_empty() {
            self.read_attributes(&mut record.cells)
        } else if self.advance()? {
            self.read_row(&mut record.cells)
        } else {
            return Ok(false);
        };
        record.line = self.lines_read;
        read.map(|()| true).map_err(|error| error.at(format!("line {}", self.lines_read)))
    }
}
