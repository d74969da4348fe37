//! A file with one free text in each row, as a table of one column.

use crate::content::declared::{Field, Type};
use crate::content::record::{Record, Records};
use crate::error::Result;
use crate::formats::delimited::Delimited;
use crate::trace::Dialect;

/// Declaring the column keeps a text from being taken for a number, a title or a comment.
pub(crate) struct LoneText<'a> {
    text: Delimited<'a>,
    fields: [Field; 1],
    /// The next text, while the empty lines before it are given.
    ahead: Option<Record>,
    /// The last line that has been given.
    last_line: Option<usize>,
}

impl<'a> LoneText<'a> {
    /// `first` is the first record, which is passed over if it is the column's `name`.
    pub fn new(mut text: Delimited<'a>, first: &Record, name: &str) -> Result<Self> {
        if first.cell(0).eq_ignore_ascii_case(name) {
            text.next(&mut Record::default())?;
        }
        Ok(Self { text, fields: [Field::new(name, Type::Text)], ahead: None, last_line: None })
    }
}

impl Records for LoneText<'_> {
    fn fields(&self) -> Option<&[Field]> {
        Some(&self.fields)
    }

    fn notes(&self) -> Vec<String> {
        self.text.notes()
    }

    fn dialect(&self) -> Option<Dialect> {
        self.text.dialect()
    }

    fn next(&mut self, record: &mut Record) -> Result<bool> {
        match self.ahead.take() {
            Some(ahead) => *record = ahead,
            None if !self.text.next(record)? => return Ok(false),
            None => {}
        }
        // An empty line between texts is a row, so that predictions stay in line with the input.
        if let Some(last) = self.last_line.filter(|last| last + 1 < record.line) {
            self.ahead = Some(std::mem::replace(record, Record::new(last + 1, [""])));
        }
        self.last_line =
            Some(record.line + record.cells.iter().flat_map(|cell| cell.matches('\n')).count());
        Ok(true)
    }
}
