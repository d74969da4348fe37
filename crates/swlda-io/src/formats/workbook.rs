//! A sheet of an .xlsx, .xls or .ods workbook as records.

use crate::content::number::{UNCOMPUTED, trimmed};
use crate::content::record::{Record, Records, find_named};
use crate::error::{Result, damaged, fault, listed, quoted};
use crate::options::ReadOptions;
use calamine::{Data, Ods, Reader, SheetType, SheetVisible, Xls, Xlsx};
use std::collections::HashSet;
use std::io::Cursor;

/// Excel's own limit.
const MOST_COLUMNS: usize = 16_384;
/// Formulas without stored values are sought in this many cells. Later ones read as empty.
const FORMULA_CELLS: usize = 20_000;

/// (row, column, text).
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
    let bytes = Cursor::new(bytes);
    match kind {
        WorkbookKind::Xlsx => by_cells(Xlsx::new(bytes).map_err(damaged)?, options, read),
        WorkbookKind::Ods => by_range(Ods::new(bytes).map_err(damaged)?, options, read),
        WorkbookKind::Xls => {
            let unread = |error| {
                fault(format!(
                    "this Microsoft Office file is password-protected, damaged or no workbook ({error}); save it as .xlsx or .csv"
                ))
            };
            by_range(Xls::new(bytes).map_err(unread)?, options, read)
        }
    }
}

/// Cell by cell, since one stray cell far away would make the whole range enormous.
fn by_cells(
    mut workbook: Xlsx<Cursor<Vec<u8>>>,
    options: &ReadOptions,
    read: SheetReader,
) -> Result<()> {
    let (name, note) = choose_sheet(workbook.sheets_metadata(), options)?;
    let formulas: HashSet<(u32, u32)> = {
        let mut cells = workbook.worksheet_cells_reader(&name).map_err(damaged)?;
        let first = std::iter::from_fn(|| cells.next_formula().ok()?).take(FORMULA_CELLS);
        first.filter(|cell| !cell.get_value().is_empty()).map(|cell| cell.get_position()).collect()
    };
    let mut cells = workbook.worksheet_cells_reader(&name).map_err(damaged)?;
    let mut cells =
        std::iter::from_fn(|| cells.next_cell().map_err(damaged).transpose()).map(|cell| {
            let cell = cell?;
            let (value, (row, column)) =
                (Data::from(cell.get_value().clone()), cell.get_position());
            let text = if value == Data::Empty && formulas.contains(&(row, column)) {
                UNCOMPUTED.into()
            } else {
                cell_text(&value)
            };
            Ok((row as usize, column as usize, text))
        });
    hand_over(&mut cells, note, options, read)
}

fn by_range<R: Reader<Cursor<Vec<u8>>>>(
    mut workbook: R,
    options: &ReadOptions,
    read: SheetReader,
) -> Result<()>
where
    R::Error: std::fmt::Display,
{
    let (name, note) = choose_sheet(workbook.sheets_metadata(), options)?;
    let range = workbook.worksheet_range(&name).map_err(damaged)?;
    let (top, left) = range.start().unwrap_or_default();
    hand_over(
        &mut range.used_cells().map(|(row, column, value)| {
            Ok((top as usize + row, left as usize + column, cell_text(value)))
        }),
        note,
        options,
        read,
    )
}

fn hand_over(
    cells: &mut (dyn Iterator<Item = Result<Cell>> + Send),
    note: Option<String>,
    options: &ReadOptions,
    read: SheetReader,
) -> Result<()> {
    let is_used =
        |(row, _, text): &Cell| !trimmed(text).is_empty() && *row >= options.skip_rows.unwrap_or(0);
    let next_cell =
        || match Iterator::find(&mut &mut *cells, |cell| cell.as_ref().map_or(true, is_used))
            .transpose()?
        {
            Some((_, column, _)) if column >= MOST_COLUMNS => {
                Err(damaged("a cell lies outside the sheet"))
            }
            cell => Ok(cell),
        };
    read(&mut Sheet { next_cell, pending: None, ended: false, note: note.clone() })
        .map_err(|error| error.with_hint(note))
}

/// Its name, and a note if there are others.
fn choose_sheet(
    sheets: &[calamine::Sheet],
    options: &ReadOptions,
) -> Result<(String, Option<String>)> {
    let names: Vec<String> = sheets.iter().map(|sheet| sheet.name.clone()).collect();
    let chosen = match &options.sheet {
        Some(wanted) => find_named(wanted, &names, names.len()).ok_or_else(|| {
            fault(format!(
                "there is no sheet {}; the sheets are {}",
                quoted(wanted),
                listed(names.iter().map(|name| quoted(name)))
            ))
        })?,
        None => sheets
            .iter()
            .position(|sheet| {
                sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible
            })
            .ok_or_else(|| fault("the workbook has no visible worksheet; name one with --sheet"))?,
    };
    let note = (names.len() > 1).then(|| {
        format!("read sheet {} of {} (--sheet picks another)", quoted(&names[chosen]), names.len())
    });
    Ok((names[chosen].clone(), note))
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
