//! The file as cells, however a spreadsheet has saved it. Columns that are not ours are kept.

use crate::error::Result;
use crate::line::{COLUMNS, Cells};
use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use std::io::Write;
use swlda_cells::{trimmed, with_formula_guard, without_formula_guard};

pub(crate) struct Sheet {
    header: Vec<String>,
    /// Where each of [`COLUMNS`] stands.
    places: [usize; COLUMNS.len()],
    /// Each record with its line in the file.
    pub records: Vec<(u64, Vec<String>)>,
}

impl Sheet {
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        if bytes.starts_with(b"PK\x03\x04") {
            return Err("it is a workbook; save it as CSV".into());
        }
        let plain = if std::str::from_utf8(bytes).is_ok() { UTF_8 } else { WINDOWS_1252 };
        let text = Encoding::for_bom(bytes).map_or(plain, |(marked, _)| marked).decode(bytes).0;
        if text.trim().is_empty() {
            return Ok(Self::new(COLUMNS.map(String::from).into(), Vec::new()));
        }
        for delimiter in *b",;\t|" {
            let mut records = split(&text, delimiter)?;
            let Some(start) = records.iter().position(|(_, cells)| is_header(cells)) else {
                continue;
            };
            let header = records.drain(..=start).next_back().unwrap_or_default().1;
            let mut sheet = Self::new(header.clone(), Vec::new());
            sheet.append(header, records);
            return Ok(sheet);
        }
        Err("it is not a decisions file, which has a column \"decision\" and a column \"row\" or \
             \"id\""
            .into())
    }

    fn new(header: Vec<String>, records: Vec<(u64, Vec<String>)>) -> Self {
        let mut sheet = Self { header, places: Default::default(), records };
        sheet.places = COLUMNS.map(|name| sheet.place(name, 0));
        sheet
    }

    /// The column that has this heading after `earlier` others have. It is added if need be.
    fn place(&mut self, heading: &str, earlier: usize) -> usize {
        let is_it = |at: &usize| trimmed(&self.header[*at]).eq_ignore_ascii_case(trimmed(heading));
        (0..self.header.len()).filter(is_it).nth(earlier).unwrap_or_else(|| {
            self.header.push(heading.into());
            self.header.len() - 1
        })
    }

    /// Adds records that have this `header`. Files that were joined end to end have more headers
    /// among their records, each of which holds for those below it.
    fn append(&mut self, header: Vec<String>, records: Vec<(u64, Vec<String>)>) {
        let mut places: Vec<usize> = (0..header.len()).collect();
        for (line, cells) in records {
            if is_header(&cells) {
                let earlier =
                    |at: usize| cells[..at].iter().filter(|cell| **cell == cells[at]).count();
                places = (0..cells.len()).map(|at| self.place(&cells[at], earlier(at))).collect();
                continue;
            }
            let mut record = vec![String::new(); self.header.len()];
            for (at, cell) in cells.into_iter().enumerate() {
                match places.get(at) {
                    Some(&place) => record[place] = cell,
                    None => record.push(cell),
                }
            }
            self.records.push((line, record));
        }
    }

    /// A record's cells in the order of [`COLUMNS`].
    pub fn cells(&self, record: &[String]) -> Cells {
        let cell = |place: usize| record.get(place).map_or("", |cell| trimmed(cell));
        self.places.map(|place| without_formula_guard(cell(place)).into())
    }

    /// Adds a record at the end, with our `cells` and whatever else the `former` record held.
    pub fn push(&mut self, cells: Cells, mut former: Vec<String>) {
        former.resize(self.header.len().max(former.len()), String::new());
        for (place, cell) in self.places.into_iter().zip(cells) {
            former[place] = with_formula_guard(&cell).into();
        }
        self.records.push((0, former));
    }

    pub fn write(&self, out: &mut dyn Write) -> std::io::Result<()> {
        let records = [&self.header].into_iter().chain(self.records.iter().map(|(_, cells)| cells));
        // Without this mark, Excel takes UTF-8 for the system's own encoding.
        if !records.clone().flatten().all(|cell| cell.is_ascii()) {
            out.write_all("\u{feff}".as_bytes())?;
        }
        let width = records.clone().map(Vec::len).max().unwrap_or(0);
        let mut writer = csv::Writer::from_writer(out);
        for cells in records {
            writer.write_record((0..width).map(|at| cells.get(at).map_or("", String::as_str)))?;
        }
        writer.flush()
    }
}

fn split(text: &str, delimiter: u8) -> Result<Vec<(u64, Vec<String>)>> {
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true);
    let mut records = Vec::new();
    for record in builder.from_reader(text.as_bytes()).records() {
        let record = record.map_err(|error| error.to_string())?;
        let line = record.position().map_or(0, csv::Position::line);
        records.push((line, record.iter().map(String::from).collect()));
    }
    Ok(records)
}

fn is_header(cells: &[String]) -> bool {
    let has = |name: &str| cells.iter().any(|cell| trimmed(cell).eq_ignore_ascii_case(name));
    has("decision") && (has("row") || has("id"))
}
