//! A table with a sample in each column, as records with one in each.

use crate::content::number::{is_missing, is_number};
use crate::content::record::{Record, Records, all_records, commonest};
use crate::error::{Result, fault, listed, quoted};
use crate::roles::names::suggests_classes;

pub(crate) struct Turned {
    rows: Vec<Record>,
    columns: std::vec::IntoIter<usize>,
    notes: Vec<String>,
    /// Whether the first column names the features.
    pub has_names: bool,
}

impl Turned {
    pub fn new(source: &mut dyn Records) -> Result<Self> {
        let mut rows = all_records(source)?;
        rows.retain(|row| {
            row.used_cells() > 1 && !(row.is_comment() && row.cell(0).starts_with("# "))
        });
        let width = commonest(rows.iter().map(|row| row.cells.len()))
            .ok_or_else(|| fault("there are no rows of numbers"))?;
        // R gives its row names no header.
        if rows[0].cells.len() + 1 == width {
            rows[0].cells = [""].into_iter().chain(rows[0].cells.iter()).collect();
        }
        rows.drain(..rows.iter().take_while(|row| 2 * row.used_cells() <= width).count());
        if let Some(row) = rows.iter().find(|row| {
            row.used_cells() > width || row.cells.len() < width && !source.omits_empty_cells()
        }) {
            return Err(fault(format!(
                "it has {} cells, but the other rows have {width}",
                row.cells.len()
            ))
            .at(format!("line {}", row.line)));
        }
        let is_text = |column: usize| {
            2 * rows
                .iter()
                .filter(|row| !is_number(row.cell(column)) && !is_missing(row.cell(column)))
                .count()
                > rows.len()
        };
        let has_names = is_text(0)
            || rows.first().is_some_and(|first| {
                !is_number(first.cell(0))
                    && (first.cell(0).is_empty()
                        || first.cell(0).trim_end_matches(char::is_numeric)
                            != first.cell(1).trim_end_matches(char::is_numeric))
            });
        let (annotations, columns): (Vec<usize>, Vec<usize>) =
            (0..width).partition(|&column| column > 0 && is_text(column));
        // The corner names the features' column, not the samples.
        if has_names && !is_number(rows[0].cell(1)) && !suggests_classes(rows[0].cell(0)) {
            rows[0].cells = [""].into_iter().chain(rows[0].cells.iter().skip(1)).collect();
        }
        let mut notes = source.notes();
        let left_out = listed(annotations.iter().map(|&column| quoted(rows[0].cell(column))));
        notes.extend(
            (!left_out.is_empty())
                .then(|| format!("columns of text are no samples, and were left out: {left_out}")),
        );
        Ok(Self { rows, columns: columns.into_iter(), notes, has_names })
    }
}

impl Records for Turned {
    fn next(&mut self, record: &mut Record) -> Result<bool> {
        let Some(column) = self.columns.next() else { return Ok(false) };
        *record = Record { line: 0, cells: self.rows.iter().map(|row| row.cell(column)).collect() };
        Ok(true)
    }

    fn notes(&self) -> Vec<String> {
        self.notes.clone()
    }
}
