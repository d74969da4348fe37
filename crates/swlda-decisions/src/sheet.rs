//! The file as cells, however a spreadsheet has saved it. Columns that are not ours are kept.

use crate::error::Result;
use crate::line::{COLUMNS, Cells};
use crate::sections::{Record, Section, sections, split};
use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use std::io::Write;
use swlda_cells::{trimmed, with_formula_guard, without_formula_guard};

pub(crate) struct Sheet {
    header: Vec<String>,
    /// Where each of [`COLUMNS`] stands.
    places: [usize; COLUMNS.len()],
    pub records: Vec<Record>,
}

impl Sheet {
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        if bytes.starts_with(b"PK\x03\x04") {
            return Err("it is a workbook; save it as CSV".into());
        }
        let plain = if std::str::from_utf8(bytes).is_ok() { UTF_8 } else { WINDOWS_1252 };
        let text = Encoding::for_bom(bytes).map_or(plain, |(marked, _)| marked).decode(bytes).0;
        if text.trim().is_empty() {
            return Self::parse(COLUMNS.join(",").as_bytes());
        }
        let mut sheet =
            Self { header: Vec::new(), places: Default::default(), records: Vec::new() };
        for Section { delimiter, first_line, text } in sections(&text)? {
            let mut records = split(&text, delimiter, first_line)?.into_iter();
            sheet.append(&records.next().unwrap_or_default().1, records);
        }
        sheet.places = COLUMNS.map(|name| sheet.place(name, 0));
        Ok(sheet)
    }

    /// The column that has this heading after `earlier` others have. It is added if need be.
    fn place(&mut self, heading: &str, earlier: usize) -> usize {
        let is_it = |at: &usize| is_same_heading(&self.header[*at], heading);
        (0..self.header.len()).filter(is_it).nth(earlier).unwrap_or_else(|| {
            self.header.push(heading.into());
            self.header.len() - 1
        })
    }

    /// Adds records whose cells are in the order of this `header`.
    fn append(&mut self, header: &[String], records: impl Iterator<Item = Record>) {
        let earlier = |at: usize| {
            header[..at].iter().filter(|cell| is_same_heading(cell, &header[at])).count()
        };
        let places: Vec<usize> =
            (0..header.len()).map(|at| self.place(&header[at], earlier(at))).collect();
        for (line, cells) in records {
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

fn is_same_heading(first: &str, second: &str) -> bool {
    let plain = |heading: &str| trimmed(heading).to_lowercase().replace([' ', '_'], "");
    plain(first) == plain(second)
}
