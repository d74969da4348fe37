//! A table as records of text.

use crate::content::cells::Cells;
use crate::content::number::trimmed;
use crate::error::{Result, fault, listed, quoted};
use std::collections::BTreeMap;

#[derive(Debug, Clone, Default)]
pub(crate) struct Record {
    pub line: usize,
    pub cells: Cells,
}

pub(crate) trait Records: Send {
    /// Whether a short record has only lost empty cells.
    fn omits_empty_cells(&self) -> bool {
        false
    }

    /// Fills `record`, or returns false at the end.
    fn next(&mut self, record: &mut Record) -> Result<bool>;

    fn notes(&self) -> Vec<String> {
        Vec::new()
    }

    /// Whether the format itself says that the first record names the columns and the rest are data.
    fn is_typed(&self) -> bool {
        false
    }
}

impl Record {
    /// Trimmed, and empty beyond the end. Quotes that follow a space are still around it.
    pub fn cell(&self, column: usize) -> &str {
        let raw = self.cells.get(column).unwrap_or_default();
        let unquoted =
            || trimmed(raw).strip_prefix('"')?.strip_suffix('"').filter(|_| raw.starts_with(' '));
        trimmed(unquoted().unwrap_or(raw))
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

    pub fn is_comment(&self) -> bool {
        let first = self.cell(0);
        let is_error = first == "#N/A"
            || first.starts_with('#') && first.ends_with(['!', '?']) && !first.contains(' ');
        first.starts_with('#') && !is_error || self.line == 1 && first.starts_with("sep=")
    }

    pub fn pad(&mut self, cells: usize) {
        (self.cells.len()..cells).for_each(|_| self.cells.push(""));
    }
}

/// The item with this name, or else with this number counted from 1, or else with this name in
/// another case.
pub(crate) fn find_named(wanted: &str, names: &[String], count: usize) -> Option<usize> {
    let by_number = || {
        wanted
            .parse::<usize>()
            .ok()
            .filter(|number| (1..=count).contains(number))
            .map(|number| number - 1)
    };
    let by_any_case = || names.iter().position(|name| name.to_lowercase() == wanted.to_lowercase());
    names.iter().position(|name| name == wanted).or_else(by_number).or_else(by_any_case)
}

/// The most frequent value; the largest of those that tie.
pub(crate) fn commonest(values: impl Iterator<Item = usize>) -> Option<usize> {
    let mut counts = BTreeMap::new();
    values.for_each(|value| *counts.entry(value).or_insert(0) += 1);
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
    each_record(source, &mut |record| records.push(record.clone())).map(|()| records)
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
