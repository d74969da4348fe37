//! The memory that calamine will take for a workbook in the .xls or .ods format.
//!
//! It lays every sheet out in full, up to its furthest cell, as it opens the file. A small file can
//! so ask for gigabytes. Each function gives `None` for a damaged file, which calamine reports.

use quick_xml::events::{BytesStart, Event};
use std::io::{BufReader, Cursor, Read};

/// What a cell takes while its sheet is being laid out.
const CELL_BYTES: u64 = 64;

/// The rows and columns that a sheet's cells span.
#[derive(Default)]
struct Extent {
    first_row: Option<u64>,
    rows_end: u64,
    columns_end: u64,
}

impl Extent {
    fn include(&mut self, first_row: u64, rows_end: u64, columns_end: u64) {
        self.first_row = Some(self.first_row.map_or(first_row, |known| known.min(first_row)));
        self.rows_end = self.rows_end.max(rows_end);
        self.columns_end = self.columns_end.max(columns_end);
    }

    /// The bytes of the sheet so far. The next sheet starts afresh.
    fn take_bytes(&mut self) -> u64 {
        let Self { first_row, rows_end, columns_end } = std::mem::take(self);
        (rows_end - first_row.unwrap_or(0)).saturating_mul(columns_end).saturating_mul(CELL_BYTES)
    }
}

pub(super) fn ods_bytes(file: &[u8]) -> Option<u64> {
    let mut archive = zip::ZipArchive::new(Cursor::new(file)).ok()?;
    let content = BufReader::new(archive.by_name("content.xml").ok()?);
    let mut reader = quick_xml::Reader::from_reader(content);
    reader.config_mut().expand_empty_elements = true;
    let mut buffer = Vec::new();
    let mut extent = Extent::default();
    let mut bytes = 0u64;
    let mut rows = 0u64..0;
    let mut columns = 0u64..0;
    loop {
        buffer.clear();
        // How many letters the event adds to the current cell, which may be repeated.
        let mut letters = 0;
        match reader.read_event_into(&mut buffer) {
            Ok(Event::Start(element)) => match element.name().as_ref() {
                "table:table" => {
                    bytes = bytes.saturating_add(extent.take_bytes());
                    rows = 0..0;
                }
                "table:table-row" => {
                    let count = count_in(&element, "table:number-rows-repeated");
                    rows = rows.end..rows.end.saturating_add(count);
                    columns = 0..0;
                }
                "table:table-cell" | "table:covered-table-cell" => {
                    let count = count_in(&element, "table:number-columns-repeated");
                    columns = columns.end..columns.end.saturating_add(count);
                    if element.contains("value") || element.contains("formula") {
                        extent.include(rows.start, rows.end, columns.end);
                    }
                }
                "text:s" => letters = count_in(&element, "text:c"),
                _ => {}
            },
            Ok(Event::Text(text)) if !text.trim().is_empty() => letters = text.len() as u64,
            Ok(Event::Eof) | Err(_) => return Some(bytes.saturating_add(extent.take_bytes())),
            Ok(_) => {}
        }
        let copies = (rows.end - rows.start).saturating_mul(columns.end - columns.start);
        bytes = bytes.saturating_add(letters.saturating_mul(copies));
    }
}

/// The number in an attribute, or 1 if it has none.
fn count_in(element: &BytesStart, name: &str) -> u64 {
    let attribute = element.try_get_attribute(name).ok().flatten();
    attribute.and_then(|attribute| attribute.value.parse().ok()).unwrap_or(1)
}

/// The types of the records of an .xls file that matter here.
const SHEET_START: u16 = 0x0809;
const RUN_OF_NUMBERS: u16 = 0x00bd;
/// A formula, a shared string, a rich string, a number, a string, a Boolean and a short number.
const CELLS: [u16; 7] = [0x0006, 0x00fd, 0x00d6, 0x0203, 0x0204, 0x0205, 0x027e];

pub(super) fn xls_bytes(file: &[u8]) -> Option<u64> {
    let mut container = cfb::CompoundFile::open(Cursor::new(file)).ok()?;
    let name = ["Workbook", "Book"].into_iter().find(|name| container.is_stream(name))?;
    let mut stream = Vec::new();
    container.open_stream(name).ok()?.take(file.len() as u64).read_to_end(&mut stream).ok()?;
    let short =
        |bytes: &[u8], at: usize| Some(u16::from_le_bytes(*bytes.get(at..)?.first_chunk()?));
    let mut extent = Extent::default();
    let mut bytes = 0;
    let mut rest = &stream[..];
    while let Some((kind, length)) = short(rest, 0).zip(short(rest, 2))
        && let Some((record, after)) = rest[4..].split_at_checked(length.into())
    {
        rest = after;
        let last_column = match kind {
            RUN_OF_NUMBERS => short(record, record.len().saturating_sub(2)),
            _ if CELLS.contains(&kind) => short(record, 2),
            _ => None,
        };
        if kind == SHEET_START {
            bytes += extent.take_bytes();
        } else if let Some((row, column)) = short(record, 0).zip(last_column) {
            extent.include(row.into(), u64::from(row) + 1, u64::from(column) + 1);
        }
    }
    Some(bytes + extent.take_bytes())
}
