//! Works out from a table's first records where it starts and what its columns hold.

use crate::content::number::{is_missing, is_number};
use crate::content::record::{Record, commonest, find_column};
use crate::dataset::column_place;
use crate::error::{Result, fault, quoted};
use crate::options::ReadOptions;
use crate::roles::names::suggests_classes;
use std::collections::HashSet;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Numbers,
    Text,
    Empty,
}

pub(crate) struct Layout {
    /// The first record of data.
    pub start: usize,
    pub kinds: Vec<Kind>,
    /// How many cells a row of data must have.
    pub least_cells: usize,
    pub names: Option<Vec<String>>,
    /// How many of the first columns only number or name the rows.
    pub index_columns: usize,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

impl Layout {
    pub fn new(records: &[Record], options: &ReadOptions) -> Result<Self> {
        let with_numbers = |comments: bool| -> Vec<&Record> {
            records
                .iter()
                .filter(|record| {
                    (comments || !record.is_comment()) && record.cells().any(is_number)
                })
                .collect()
        };
        let mut rows = Some(with_numbers(false))
            .filter(|rows| !rows.is_empty())
            .unwrap_or_else(|| with_numbers(true));
        // A table of words may still be encoded, and a numeric header is no guide to it.
        if rows.is_empty() {
            rows = records.iter().skip(1).filter(|record| record.cells.len() > 1).collect();
        }
        let cells = commonest(rows.iter().map(|row| row.cells.len()))
            .ok_or_else(|| fault("there are no rows of numbers"))?;
        rows.retain(|row| row.cells.len() == cells);
        let kinds: Vec<Kind> = (0..cells).map(|column| kind_of(&rows, column)).collect();
        let least_cells =
            kinds.iter().rposition(|&kind| kind != Kind::Empty).map_or(0, |last| last + 1);
        let mut layout = Self {
            start: 0,
            kinds,
            least_cells,
            names: None,
            index_columns: 0,
            notes: Vec::new(),
            warnings: Vec::new(),
        };

        check_not_turned(records, &layout)?;
        if options.skip_rows.is_none() {
            layout.start = layout.find_start(records);
        }
        let (before, table) = records.split_at(layout.start);
        if let Some(title) = before.iter().rfind(|record| !record.is_comment()) {
            layout
                .notes
                .push(format!("passed over the text up to line {}, before the table", title.line));
        }
        let headed = match options.header {
            Some(headed) => headed,
            None => layout.is_header(&table[0], &table[1..])?,
        };
        let header = if headed {
            layout.start += 1;
            Some(table[0].cells().map(String::from).collect())
        } else {
            before
                .last()
                .filter(|_| options.header.is_none())
                .and_then(|comment| layout.commented_header(comment))
        };
        let body: Vec<&Record> =
            records[layout.start..].iter().filter(|record| !layout.is_comment(record)).collect();
        match header {
            Some(header) => layout
                .take_names(header, &body)
                .map_err(|error| error.at(format!("line {}", table[0].line)))?,
            None => layout.notes.push("there is no header row".into()),
        }
        layout.find_index(options.index);
        Ok(layout)
    }

    /// A row such as `#1,0.5,0.7`, whose first column is text, is data.
    pub fn is_comment(&self, record: &Record) -> bool {
        let is_data = || {
            self.kinds[0] == Kind::Text
                && !record.cell(0).starts_with("# ")
                && self.holds_data(record)
        };
        record.is_comment() && !is_data()
    }

    pub fn number_cells<'r>(&self, record: &'r Record) -> impl Iterator<Item = &'r str> {
        self.kinds
            .iter()
            .enumerate()
            .filter(|(_, kind)| **kind == Kind::Numbers)
            .map(|(column, _)| record.cell(column))
    }

    fn holds_data(&self, record: &Record) -> bool {
        let numbers = self.number_cells(record).filter(|cell| is_number(cell)).count();
        record.cells.len() >= self.least_cells && 2 * numbers > self.number_cells(record).count()
    }

    /// The fullest row before the data, which may be its header; else the first row of data.
    fn find_start(&self, records: &[Record]) -> usize {
        let is_data = |record: &Record| {
            !self.is_comment(record) && (self.holds_data(record) || is_number(record.cell(0)))
        };
        let first_data = records.iter().position(is_data).unwrap_or(0);
        let used = self.kinds.iter().filter(|&&kind| kind != Kind::Empty).count();
        let filled = |record: &Record| record.cells().filter(|cell| !is_missing(cell)).count();
        let could_start = |record: &Record| {
            let fits = record.cells.len() == self.kinds.len()
                || record.used_cells() <= self.kinds.len() + 1;
            (!record.is_comment()
                || record.cell(0) == "#" && record.cells.len() == self.kinds.len())
                && fits
                && 2 * filled(record) > used
        };
        let candidates =
            records[..first_data].iter().enumerate().filter(|(_, record)| could_start(record));
        candidates
            .max_by_key(|(_, record)| filled(record).min(used))
            .map_or(first_data, |(at, _)| at)
    }

    fn take_names(&mut self, mut names: Vec<String>, body: &[&Record]) -> Result<()> {
        // R gives its row names no header.
        if names.len() + 1 == self.least_cells
            && body.iter().map(|record| record.cell(0)).collect::<HashSet<_>>().len() == body.len()
        {
            let is_row_name = |record: &&Record| {
                !is_number(record.cell(0)) || record.cell(0).parse::<u64>().is_ok()
            };
            if body.iter().all(is_row_name) {
                names.insert(0, String::new());
            }
        }
        let named = names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
        if names.len() < self.least_cells || named > self.kinds.len() {
            return Err(fault(format!(
                "the header has {named} names, but the rows have {} cells",
                self.kinds.len()
            )));
        }
        names.resize(self.kinds.len(), String::new());
        let mut seen = HashSet::new();
        for (column, name) in names.iter_mut().enumerate().filter(|(_, name)| !name.is_empty()) {
            while !seen.insert(name.clone()) {
                self.warnings.extend((self.warnings.len() < 5).then(|| {
                    format!(
                        "two columns are named {}; the later is called \"{name}.{}\"",
                        quoted(name),
                        column + 1
                    )
                }));
                *name = format!("{name}.{}", column + 1);
            }
        }
        self.names = Some(names);
        Ok(())
    }

    /// pandas and R leave the index without a name.
    fn find_index(&mut self, given: Option<bool>) {
        let is_index = |(column, name): &(usize, &String)| {
            (name.is_empty() && (*column == 0 || self.kinds[column - 1] == Kind::Empty))
                || name.starts_with("Unnamed: 0")
        };
        self.index_columns = given.map_or_else(
            || self.names.iter().flatten().enumerate().take_while(is_index).count(),
            usize::from,
        );
    }
}

pub(crate) const TURNED_HINT: &str = "if each sample is a column, pass --samples-in columns";

/// Fails if the labels are seen to run along a row.
fn check_not_turned(records: &[Record], layout: &Layout) -> Result<()> {
    let holds_labels = |record: &&Record| {
        let words: Vec<&str> = layout
            .number_cells(record)
            .filter(|cell| !is_number(cell) && !is_missing(cell))
            .collect();
        layout.kinds[0] == Kind::Text
            && suggests_classes(record.cell(0))
            && words.len() > 3
            && 2 * words.iter().collect::<HashSet<_>>().len() <= words.len()
    };
    match records.iter().take(10).find(holds_labels) {
        Some(record) => Err(fault(format!("this row seems to hold the labels; {TURNED_HINT}"))
            .at(format!("line {}", record.line))),
        None => Ok(()),
    }
}

fn kind_of(rows: &[&Record], column: usize) -> Kind {
    let present = || rows.iter().map(|row| row.cell(column)).filter(|cell| !is_missing(cell));
    match (present().filter(|cell| is_number(cell)).count(), present().count()) {
        (_, 0) if rows.iter().all(|row| row.cell(column).is_empty()) => Kind::Empty,
        (numbers, all) if 2 * numbers >= all => Kind::Numbers,
        _ => Kind::Text,
    }
}

impl Layout {
    pub fn name(&self, column: usize) -> Option<&str> {
        self.names
            .as_ref()
            .and_then(|names| names.get(column))
            .map(String::as_str)
            .filter(|name| !name.is_empty())
    }

    pub fn place(&self, column: usize) -> String {
        column_place(column, self.name(column))
    }

    /// What a feature is called in a table that has a header.
    pub fn feature_name(&self, column: usize) -> String {
        self.name(column).map_or_else(|| self.place(column), String::from)
    }

    /// How a flag names these columns.
    pub fn flag_value(&self, columns: &[usize]) -> String {
        columns
            .iter()
            .map(|&column| self.name(column).map_or_else(|| (column + 1).to_string(), String::from))
            .collect::<Vec<_>>()
            .join(",")
    }

    pub fn columns<'w>(&self, wanted: impl IntoIterator<Item = &'w String>) -> Result<Vec<usize>> {
        wanted.into_iter().map(|wanted| self.column(wanted)).collect()
    }

    pub fn column(&self, wanted: &str) -> Result<usize> {
        find_column(wanted, self.names.as_deref(), self.kinds.len())
    }
}
