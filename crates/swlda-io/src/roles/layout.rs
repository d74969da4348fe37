//! Works out from a table's first records where it starts and what its columns hold.

use crate::content::number::{is_missing, is_number, parse};
use crate::content::record::{Record, commonest};
use crate::error::{Result, fault, quoted};
use crate::options::{Decimal, ReadOptions};
use crate::roles::labels::is_label_name;
use std::collections::HashSet;

const INDEX_NAMES: &[&str] = &["id", "index", "row", "#", "no", "no."];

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
        layout.find_index(&body, options.index);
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

    fn number_cells<'r>(&self, record: &'r Record) -> impl Iterator<Item = &'r str> {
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
        let filled = |record: &Record| record.cells().filter(|cell| !cell.is_empty()).count();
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

    fn is_header(&self, first: &Record, rest: &[Record]) -> Result<bool> {
        let words: Vec<&str> =
            self.number_cells(first).filter(|cell| !is_number(cell) && !is_missing(cell)).collect();
        let numbers: Vec<f64> =
            self.number_cells(first).filter_map(|cell| parse(cell, Decimal::Point)).collect();
        // In the last column of text, which is likely the label, a name stands alone and a class recurs.
        let recurs = self.kinds.iter().rposition(|&kind| kind == Kind::Text).and_then(|column| {
            let seen: HashSet<&str> = rest.iter().map(|record| record.cell(column)).collect();
            (2 * seen.len() <= rest.len() || seen.contains(first.cell(column)))
                .then(|| seen.contains(first.cell(column)))
        });
        if !first.cells().any(|cell| is_number(cell) || !cell.is_empty() && is_missing(cell))
            && (recurs != Some(true) || words.len() > 1)
        {
            return Ok(true);
        } else if recurs == Some(true) {
            return Ok(false);
        } else if first.cells().any(is_label_name) || words.len() >= numbers.len().max(2) {
            return Ok(true);
        }
        // Names can be numbers: pandas' 0, 1, 2, or the wavelengths of a spectrum.
        let counts = numbers.len() > 1
            && numbers.iter().zip(0..).all(|(&number, count)| number == f64::from(count));
        let fractions = rest
            .iter()
            .any(|record| self.number_cells(record).any(|cell| cell.contains(['.', ','])));
        let ordered = numbers.is_sorted_by(|a, b| a < b) || numbers.is_sorted_by(|a, b| a > b);
        let unlike_data = !words.is_empty() || recurs == Some(false);
        if counts
            && (numbers.len() > 5
                || fractions && (numbers.len() > 2 || unlike_data || first.cell(0).is_empty()))
            || ordered && unlike_data && numbers.len() > 5
        {
            return Ok(true);
        }
        let Some(word) = words.first() else { return Ok(false) };
        let cause = format!(
            "{} is not a number; if this line names the columns, pass --header yes",
            quoted(word)
        );
        let column = first.cells().position(|cell| cell == *word).unwrap_or(0);
        Err(fault(cause).at(format!("line {}, column {}", first.line, column + 1)))
    }

    /// NumPy writes its header as a comment.
    fn commented_header(&self, record: &Record) -> Option<Vec<String>> {
        let first = record.cell(0).strip_prefix('#')?.trim();
        let names: Vec<String> = Some(first)
            .filter(|name| !name.is_empty())
            .into_iter()
            .chain(record.cells().skip(1))
            .map(String::from)
            .collect();
        (names.len() == self.least_cells && !names.iter().any(|name| is_number(name)))
            .then_some(names)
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
                self.warnings.push(format!(
                    "two columns are named {}; the later is called \"{name}.{}\"",
                    quoted(name),
                    column + 1
                ));
                *name = format!("{name}.{}", column + 1);
            }
        }
        self.names = Some(names);
        Ok(())
    }

    fn find_index(&mut self, body: &[&Record], given: Option<bool>) {
        let counts_rows = |column: usize| {
            let numbers: Option<Vec<i64>> =
                body.iter().map(|record| record.cell(column).parse().ok()).collect();
            numbers.is_some_and(|numbers| {
                numbers.len() > 2 && numbers.is_sorted_by(|a, b| a.checked_add(1) == Some(*b))
            })
        };
        let is_index = |(column, name): &(usize, &String)| {
            let usual = INDEX_NAMES.iter().any(|usual| usual.eq_ignore_ascii_case(name));
            (name.is_empty() && (*column == 0 || self.kinds[column - 1] == Kind::Empty))
                || name.starts_with("Unnamed: 0")
                || usual && counts_rows(*column)
        };
        self.index_columns = given.map_or_else(
            || self.names.iter().flatten().enumerate().take_while(is_index).count(),
            usize::from,
        );
        if given.is_none() && self.index_columns == 0 && body.len() > 9 && counts_rows(0) {
            self.warnings
                .push("the first column counts the rows; --index yes leaves it out".into());
        }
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

/// The mark under which more of the features' cells are numbers.
pub(crate) fn decimal_mark(body: &[Record], columns: &[usize]) -> Result<Decimal> {
    let (mut points, mut commas, mut doubtful) = (0, 0, None);
    for (record, &column) in
        body.iter().flat_map(|record| columns.iter().map(move |column| (record, column)))
    {
        let cell = record.cell(column);
        match (parse(cell, Decimal::Point), parse(cell, Decimal::Comma)) {
            (Some(_), None) => points += 1,
            (None, Some(_)) => commas += 1,
            (Some(_), Some(_)) if cell.contains(',') => {
                doubtful = doubtful.or(Some((record.line, column, cell)))
            }
            _ => {}
        }
    }
    match doubtful {
        Some((line, column, cell)) if points + commas == 0 => {
            let cause = format!(
                "the comma in {} could mark decimals or thousands; pass --decimal comma or --decimal point",
                quoted(cell)
            );
            Err(fault(cause).at(format!("line {line}, column {}", column + 1)))
        }
        _ => Ok(if commas > points { Decimal::Comma } else { Decimal::Point }),
    }
}
