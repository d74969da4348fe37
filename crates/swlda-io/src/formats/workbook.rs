//! A sheet of an .xlsx, .xls or .ods workbook as records.

use crate::content::number::{UNCOMPUTED, is_number, trimmed};
use crate::content::record::{Record, Records, find_named};
use crate::error::{Result, damaged, fault, listed, quoted};
use crate::formats::workbook_size::{ods_bytes, xls_bytes};
use crate::options::ReadOptions;
use crate::remedy::Remedy;
use calamine::{Data, Ods, Reader, SheetType, SheetVisible, Xls, Xlsx};
use std::collections::HashSet;
use std::io::Cursor;

/// Excel's own limit.
const MOST_COLUMNS: usize = 16_384;
/// Formulas without stored values are sought in this many cells. Later ones read as empty.
const FORMULA_CELLS: usize = 20_000;

/// A cell's row and column, counted from 0, and its text.
type Cell = (usize, usize, String);
type SheetReader<'a> = &'a mut dyn FnMut(&mut dyn Records) -> Result<()>;

#[derive(Clone, Copy)]
pub(crate) enum WorkbookKind {
    Xlsx,
    Xls,
    Ods,
}

/// Hands the chosen sheet to `read`.
pub(crate) fn with_sheet(
    bytes: Vec<u8>,
    kind: WorkbookKind,
    options: &ReadOptions,
    read: SheetReader,
) -> Result<()> {
    let laid_out = match kind {
        WorkbookKind::Xlsx => None,
        WorkbookKind::Ods => ods_bytes(&bytes),
        WorkbookKind::Xls => xls_bytes(&bytes),
    };
    options.check_working_size(laid_out.unwrap_or(0)).map_err(|error| {
        error.with_hint(Some("a stray cell far from the table may be the cause"))
    })?;
    let bytes = Cursor::new(bytes);
    match kind {
        WorkbookKind::Xlsx => {
            read_chosen(Xlsx::new(bytes).map_err(damaged)?, by_cells, options, read)
        }
        WorkbookKind::Ods => {
            read_chosen(Ods::new(bytes).map_err(damaged)?, by_range, options, read)
        }
        WorkbookKind::Xls => {
            let unread = |error| {
                fault(format!(
                    "this Microsoft Office file is password-protected, damaged or no workbook \
                     ({error}); save it as .xlsx or .csv"
                ))
            };
            read_chosen(Xls::new(bytes).map_err(unread)?, by_range, options, read)
        }
    }
}

/// Reads the sheet that the user named. Otherwise it is the first that is visible, unless that has
/// no table and just one other has.
fn read_chosen<R: Reader<Cursor<Vec<u8>>>>(
    mut workbook: R,
    read_sheet: fn(&mut R, &str, Option<String>, &ReadOptions, SheetReader) -> Result<()>,
    options: &ReadOptions,
    read: SheetReader,
) -> Result<()> {
    let sheet_count = workbook.sheets_metadata().len();
    let candidates = candidate_sheets(workbook.sheets_metadata(), options)?;
    let mut has_table = |name: &&String| {
        let mut found = true;
        let mut judge = |sheet: &mut dyn Records| holds_table(sheet).map(|holds| found = holds);
        read_sheet(&mut workbook, name, None, options, &mut judge).is_err() || found
    };
    let mut name = &candidates[0];
    if candidates.len() > 1
        && !has_table(&name)
        && let [only] = candidates.iter().filter(has_table).collect::<Vec<_>>()[..]
    {
        name = only;
    }
    let note = (sheet_count > 1).then(|| {
        let option = options.wording.of(Remedy::Sheet);
        format!("read sheet {} of {sheet_count} ({option} picks another)", quoted(name))
    });
    read_sheet(&mut workbook, name, note, options, read)
}

/// Whether a sheet has more than a few remarks: a row of numbers, some rows of several cells, or a
/// column of short ones.
fn holds_table(sheet: &mut dyn Records) -> Result<bool> {
    let mut record = Record::default();
    let mut wide_rows = 0;
    let mut short_rows = 0;
    while sheet.next(&mut record)? {
        let filled = || record.cells().filter(|cell| !cell.is_empty());
        wide_rows += usize::from(filled().count() > 1);
        short_rows += usize::from(filled().all(|cell| !cell.contains(' ')));
        if filled().all(is_number) && filled().count() > 1 || wide_rows > 3 || short_rows > 3 {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Reads a sheet cell by cell, because one stray cell far away would make its range enormous.
fn by_cells(
    workbook: &mut Xlsx<Cursor<Vec<u8>>>,
    name: &str,
    note: Option<String>,
    options: &ReadOptions,
    read: SheetReader,
) -> Result<()> {
    let formulas: HashSet<(u32, u32)> = {
        let mut cells = workbook.worksheet_cells_reader(name).map_err(damaged)?;
        let first = std::iter::from_fn(|| cells.next_formula().ok()?).take(FORMULA_CELLS);
        first.filter(|cell| !cell.get_value().is_empty()).map(|cell| cell.get_position()).collect()
    };
    let mut reader = workbook.worksheet_cells_reader(name).map_err(damaged)?;
    let next_cell = || {
        let Some(cell) = reader.next_cell().map_err(damaged)? else { return Ok(None) };
        let value = Data::from(cell.get_value().clone());
        let (row, column) = cell.get_position();
        let is_uncomputed = value == Data::Empty && formulas.contains(&(row, column));
        let text = if is_uncomputed { UNCOMPUTED.into() } else { cell_text(&value) };
        Ok(Some((row as usize, column as usize, text)))
    };
    hand_over(next_cell, note, options, read)
}

/// Reads a sheet whole, which is all that calamine offers for .xls and .ods.
fn by_range<R: Reader<Cursor<Vec<u8>>>>(
    workbook: &mut R,
    name: &str,
    note: Option<String>,
    options: &ReadOptions,
    read: SheetReader,
) -> Result<()>
where
    R::Error: std::fmt::Display,
{
    let range = workbook.worksheet_range(name).map_err(damaged)?;
    let (top, left) = range.start().unwrap_or_default();
    let mut cells = range
        .used_cells()
        .map(|(row, column, value)| (top as usize + row, left as usize + column, cell_text(value)));
    hand_over(|| Ok(cells.next()), note, options, read)
}

/// Gives `read` the records that the cells make, without blank cells or the rows to be skipped.
fn hand_over(
    mut next_cell: impl FnMut() -> Result<Option<Cell>> + Send,
    note: Option<String>,
    options: &ReadOptions,
    read: SheetReader,
) -> Result<()> {
    let next_used = || {
        while let Some((row, column, text)) = next_cell()? {
            if trimmed(&text).is_empty() || row < options.skip_rows.unwrap_or(0) {
                continue;
            }
            if column >= MOST_COLUMNS {
                return Err(damaged("a cell lies outside the sheet"));
            }
            return Ok(Some((row, column, text)));
        }
        Ok(None)
    };
    let mut sheet = Sheet { next_cell: next_used, pending: None, ended: false, note: note.clone() };
    read(&mut sheet).map_err(|error| error.with_hint(note))
}

/// The names of the sheets that may be read. There is at least one.
fn candidate_sheets(sheets: &[calamine::Sheet], options: &ReadOptions) -> Result<Vec<String>> {
    let names: Vec<String> = sheets.iter().map(|sheet| sheet.name.clone()).collect();
    if let Some(wanted) = &options.sheet {
        let chosen = find_named(wanted, &names, names.len()).ok_or_else(|| {
            let known = listed(names.iter().map(|name| quoted(name)));
            fault(format!("there is no sheet {}; the sheets are {known}", quoted(wanted)))
        })?;
        return Ok(vec![names[chosen].clone()]);
    }
    let is_visible_worksheet = |sheet: &&calamine::Sheet| {
        sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible
    };
    let visible: Vec<String> =
        sheets.iter().filter(is_visible_worksheet).map(|sheet| sheet.name.clone()).collect();
    if visible.is_empty() {
        let option = options.wording.of(Remedy::Sheet);
        return Err(fault(format!(
            "the workbook has no visible worksheet; name one with {option}"
        )));
    }
    Ok(visible)
}

fn cell_text(value: &Data) -> String {
    match value {
        Data::DateTime(date) if date.is_datetime() => {
            let (year, month, day, hour, minute, second, _) = date.to_ymd_hms_milli();
            format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
                .replace(" 00:00:00", "")
        }
        Data::Bool(truth) => truth.to_string().to_uppercase(),
        value => value.to_string(),
    }
}

/// Gathers a stream of cells into one record for each row that has any.
struct Sheet<F> {
    next_cell: F,
    /// The first cell of the next row, which was read to find the end of the last.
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
                if self.pending.is_some() { self.pending.take() } else { (self.next_cell)()? };
            let Some((row, column, text)) = cell else {
                self.ended = true;
                break;
            };
            if !record.cells.is_empty() && row + 1 != record.line {
                self.pending = Some((row, column, text));
                break;
            }
            if column < record.cells.len() {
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
