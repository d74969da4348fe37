//! A sheet of an .xlsx workbook as records.

use crate::content::record::{Record, Records, find_named};
use crate::error::{ReadError, Result, damaged, fault, listed, quoted};
use crate::options::{Decimal, ReadOptions};
use calamine::{Data, Reader, Xlsx};
use std::io::Cursor;

/// Excel's own limit.
const MOST_COLUMNS: usize = 16_384;

/// (row, column, text).
type Cell = (usize, usize, String);

/// Hands the chosen sheet to `read`.
pub(crate) fn with_sheet<T>(
    bytes: Vec<u8>,
    options: &ReadOptions,
    read: impl FnOnce(&mut dyn Records, &ReadOptions) -> Result<T>,
) -> Result<T> {
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let names = workbook.sheet_names();
    let name = match &options.sheet {
        None => names.first().ok_or_else(|| fault("the workbook has no sheet"))?,
        Some(wanted) => {
            find_named(wanted, &names, names.len()).map(|at| &names[at]).ok_or_else(|| {
                fault(format!(
                    "there is no sheet {}; the sheets are {}",
                    quoted(wanted),
                    listed(names.iter().map(|name| quoted(name)))
                ))
            })?
        }
    };
    // Cell by cell, since one stray cell far away would make the whole range enormous.
    let mut cells = workbook.worksheet_cells_reader(name).map_err(damaged)?;
    let next_cell = move || loop {
        let Some(cell) = cells.next_cell().map_err(damaged)? else { return Ok(None) };
        let (row, column) = (cell.get_position().0 as usize, cell.get_position().1 as usize);
        let text = match Data::from(cell.get_value().clone()) {
            Data::DateTime(date) if date.is_datetime() => {
                let (year, month, day, hour, minute, second, _) = date.to_ymd_hms_milli();
                format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
                    .replace(" 00:00:00", "")
            }
            Data::Bool(truth) => truth.to_string().to_uppercase(),
            value => value.to_string(),
        };
        if column >= MOST_COLUMNS {
            return Err(damaged("a cell lies outside the sheet"));
        } else if !text.is_empty() && row >= options.skip_rows.unwrap_or(0) {
            return Ok(Some((row, column, text)));
        }
    };
    let note = (names.len() > 1)
        .then(|| format!("read sheet {} of {} (--sheet picks another)", quoted(name), names.len()));
    let options =
        ReadOptions { decimal: options.decimal.or(Some(Decimal::Point)), ..options.clone() };
    let hint = note.as_ref().map(|note| format!("; {note}")).unwrap_or_default();
    read(&mut Sheet { next_cell, pending: None, ended: false, note }, &options)
        .map_err(|error| ReadError { cause: error.cause + &hint, ..error })
}

struct Sheet<F> {
    next_cell: F,
    pending: Option<Cell>,
    /// calamine reports damage if it is asked for a cell after the last.
    ended: bool,
    note: Option<String>,
}

impl<F: FnMut() -> Result<Option<Cell>> + Send> Records for Sheet<F> {
    fn omits_empty_cells(&self) -> bool {
        true
    }

    fn next(&mut self, record: &mut Record) -> Result<bool> {
        record.cells.clear();
        while !self.ended {
            let cell =
                self.pending.take().map_or_else(&mut self.next_cell, |cell| Ok(Some(cell)))?;
            let Some((row, column, text)) = cell else {
                self.ended = true;
                break;
            };
            if !record.cells.is_empty() && row + 1 != record.line {
                self.pending = Some((row, column, text));
                break;
            } else if column < record.cells.len() {
                return Err(damaged("its cells are out of order"));
            }
            record.line = row + 1;
            record.pad(column);
            record.cells.push(&text);
        }
        Ok(!record.cells.is_empty())
    }

    fn notes(&self) -> Vec<String> {
        self.note.iter().cloned().collect()
    }
}
