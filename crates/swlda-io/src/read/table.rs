//! Tables: records of text, from a delimited file or a sheet, to numbers and labels.

mod batches;
mod cells;
mod decode;
pub(crate) mod delimited;
mod layout;
mod roles;
mod rows;
pub(crate) mod workbook;

use crate::ReadOptions;
use crate::dataset::Draft;
use crate::error::Result;
use crate::number::trimmed;
use cells::Cells;
use layout::Layout;
use roles::Roles;
use rows::Rows;
use std::collections::BTreeMap;

/// The layout is judged from this many records, or from fewer that hold this many cells.
const SAMPLE_RECORDS: usize = 2000;
const SAMPLE_CELLS: usize = 50_000;
const LEAST_SAMPLE: usize = 12;

#[derive(Debug, Clone, Default)]
pub(crate) struct Record {
    line: usize,
    cells: Cells,
}

pub(crate) trait Records: Send {
    /// Whether a short record has only lost empty cells.
    const OMITS_EMPTY_CELLS: bool = false;

    /// Fills `record`, or returns false at the end.
    fn next(&mut self, record: &mut Record) -> Result<bool>;

    fn notes(&self) -> Vec<String>;
}

impl Record {
    /// Trimmed, and empty beyond the end. Quotes that follow a space are still around it.
    fn cell(&self, column: usize) -> &str {
        let raw = self.cells.get(column).unwrap_or_default();
        let unquoted =
            || trimmed(raw).strip_prefix('"')?.strip_suffix('"').filter(|_| raw.starts_with(' '));
        trimmed(unquoted().unwrap_or(raw))
    }

    fn cells(&self) -> impl Iterator<Item = &str> {
        (0..self.cells.len()).map(|column| self.cell(column))
    }

    /// The number of cells up to the last that is not empty.
    fn used_cells(&self) -> usize {
        (0..self.cells.len())
            .rfind(|&column| !self.cell(column).is_empty())
            .map_or(0, |last| last + 1)
    }

    fn is_comment(&self) -> bool {
        let first = self.cell(0);
        let is_cell_error = first == "#N/A"
            || first.starts_with('#') && first.ends_with(['!', '?']) && !first.contains(' ');
        first.starts_with('#') && !is_cell_error || self.line == 1 && first.starts_with("sep=")
    }

    fn pad(&mut self, cells: usize) {
        (self.cells.len()..cells).for_each(|_| self.cells.push(""));
    }
}

pub(crate) fn read<R: Records>(mut source: R, options: &ReadOptions) -> Result<Draft> {
    let (mut sample, mut record, mut cells) = (Vec::new(), Record::default(), 0);
    while sample.len() < SAMPLE_RECORDS
        && (cells < SAMPLE_CELLS || sample.len() < LEAST_SAMPLE)
        && source.next(&mut record)?
    {
        if record.used_cells() > 0 {
            cells += record.cells.len();
            sample.push(record.clone());
        }
    }
    let widest = sample
        .iter()
        .map(|record| record.cells.len())
        .max()
        .filter(|_| R::OMITS_EMPTY_CELLS)
        .unwrap_or(0);
    sample.iter_mut().for_each(|record| record.pad(widest));

    let layout = Layout::new(&sample, options)?;
    let roles = Roles::new(&layout, options)?;
    let body = sample.split_off(layout.start);
    let decimal =
        options.decimal.map_or_else(|| layout::decimal_mark(&body, &roles.features), Ok)?;
    let mut rows = Rows::new(layout, roles, decimal, options);
    rows.push_all(&body, &rows.plain_numbers().parse(&body))?;
    batches::push_rest(&mut source, &mut rows, widest)?;
    let mut draft = rows.finish()?;
    draft.data.notes.extend(source.notes());
    Ok(draft)
}

/// The item with this name, or else with this number counted from 1, or else with this name in
/// another case.
fn find(wanted: &str, names: &[String], count: usize) -> Option<usize> {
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
fn commonest(values: impl Iterator<Item = usize>) -> Option<usize> {
    let mut counts = BTreeMap::new();
    values.for_each(|value| *counts.entry(value).or_insert(0) += 1);
    counts.into_iter().max_by_key(|&(_, count)| count).map(|(value, _)| value)
}
