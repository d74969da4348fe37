//! A table as records of text.

use crate::content::cells::Cells;
use crate::content::declared::{Field, Need};
use crate::content::number::trimmed;
use crate::error::{Result, fault, listed, quoted};
use crate::trace::Dialect;
use std::collections::BTreeMap;

/// One row of a table as text. It may yet prove to be a title, a header or a comment.
#[derive(Debug, Clone, Default)]
pub(crate) struct Record {
    /// Its first line in the file, counted from 1, or 0 if the format has no lines.
    pub line: usize,
    pub cells: Cells,
    /// Each column's value, if the format stores numbers. Where it is NaN, the cell decides.
    pub numbers: Vec<f64>,
    /// The row's weight, if the format gives one beside the cells.
    pub weight: Option<f64>,
}

/// A source of records. Every format of table is one.
pub(crate) trait Records: Send {
    /// Whether a short record has only lost empty cells.
    fn omits_empty_cells(&self) -> bool {
        false
    }

    /// Fills `record`, or returns false at the end.
    fn next(&mut self, record: &mut Record) -> Result<bool>;

    /// What the source has guessed so far, for the user to read.
    fn notes(&self) -> Vec<String> {
        Vec::new()
    }

    /// How the text is split, if the format is delimited text.
    fn dialect(&self) -> Option<Dialect> {
        None
    }

    /// The columns, if the format declares them. There is then no header among the records.
    fn fields(&self) -> Option<&[Field]> {
        None
    }

    /// Whether the format has a sample in each column, and the records are already those.
    fn is_transposed(&self) -> bool {
        false
    }

    /// The line that each column came from, if the records are a file's columns.
    fn column_lines(&self) -> Option<Vec<usize>> {
        None
    }

    /// Whether a format that declares its columns is one of text, which has an encoding.
    fn is_text(&self) -> bool {
        false
    }

    /// Hears what is wanted of each column from now on, so that the rest need not be decoded.
    fn narrow(&mut self, _needs: &[Need]) -> Result<()> {
        Ok(())
    }
}

impl Record {
    pub fn new<'a>(line: usize, cells: impl IntoIterator<Item = &'a str>) -> Self {
        Self { line, cells: cells.into_iter().collect(), ..Self::default() }
    }

    /// About how many bytes it takes.
    pub fn size(&self) -> usize {
        size_of::<Self>() + self.cells.size() + size_of_val(&self.numbers[..])
    }

    /// The trimmed text of a cell, which is empty beyond the end of the record.
    pub fn cell(&self, column: usize) -> &str {
        let raw = self.cells.get(column).unwrap_or_default();
        let cell = trimmed(raw);
        // The CSV parser leaves quotation marks in place if a space comes before them.
        if raw.starts_with(' ')
            && let Some(inner) = cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'))
        {
            return trimmed(inner);
        }
        cell
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        (0..self.cells.len()).map(|column| self.cell(column))
    }

    /// The number of cells up to the last that is not empty.
    pub fn used_cells(&self) -> usize {
        (0..self.cells.len())
            .rfind(|&column| !self.cell(column).is_empty())
            .map_or(0, |last| last + 1)
    }

    /// Whether it starts with a `#` that is no spreadsheet's error, or is Excel's `sep=` line.
    pub fn is_comment(&self) -> bool {
        let first = self.cell(0);
        let is_error = first == "#N/A"
            || first.starts_with('#') && first.ends_with(['!', '?']) && !first.contains(' ');
        first.starts_with('#') && !is_error || self.line == 1 && first.starts_with("sep=")
    }

    /// Adds empty cells until there are at least this many.
    pub fn pad(&mut self, cells: usize) {
        self.cells.pad(cells);
    }
}

/// The item with this name, or else with this number counted from 1, or else with this name in
/// another case.
pub(crate) fn find_named(wanted: &str, names: &[String], count: usize) -> Option<usize> {
    let by_number = || {
        let number: usize = wanted.parse().ok()?;
        (1..=count).contains(&number).then(|| number - 1)
    };
    let by_any_case = || names.iter().position(|name| name.to_lowercase() == wanted.to_lowercase());
    names.iter().position(|name| name == wanted).or_else(by_number).or_else(by_any_case)
}

/// The most frequent value; the largest of those that tie.
pub(crate) fn commonest(values: impl Iterator<Item = usize>) -> Option<usize> {
    let mut counts = BTreeMap::new();
    for value in values {
        *counts.entry(value).or_insert(0) += 1;
    }
    counts.into_iter().max_by_key(|&(_, count)| count).map(|(value, _)| value)
}

/// Hands `visit` every record that is left.
pub(crate) fn each_record(source: &mut dyn Records, visit: &mut dyn FnMut(&Record)) -> Result<()> {
    let mut record = Record::default();
    while source.next(&mut record)? {
        visit(&record);
    }
    Ok(())
}

pub(crate) fn all_records(source: &mut dyn Records) -> Result<Vec<Record>> {
    let mut records = Vec::new();
    each_record(source, &mut |record| records.push(record.clone()))?;
    Ok(records)
}

/// As [`find_named`], with an error that lists the columns.
pub(crate) fn find_column(wanted: &str, names: Option<&[String]>, count: usize) -> Result<usize> {
    find_named(wanted, names.unwrap_or_default(), count).ok_or_else(|| {
        let known = names.map_or_else(
            || format!("numbered 1 to {count}"),
            |names| listed(names.iter().map(|name| quoted(name))),
        );
        fault(format!("there is no column {}; the columns are {known}", quoted(wanted)))
    })
}
