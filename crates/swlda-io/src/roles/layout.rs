//! Works out from a table's first records where it starts and what its columns hold.

use crate::content::declared::{Field, Role, Type};
use crate::content::marks::Marks;
use crate::content::number::{is_missing, is_number, is_word, trimmed};
use crate::content::record::{Record, commonest, find_column};
use crate::dataset::{column_place, row_place};
use crate::error::{Result, fault, listed, quoted};
use crate::options::ReadOptions;
use crate::remedy::{Remedy, Wording};
use crate::roles::names::suggests_classes;
use crate::roles::profile::Profile;
use std::collections::HashSet;

/// What most of a column's cells hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Numbers,
    Text,
    Empty,
}

/// Where a table's data starts, and what its columns are called and hold.
pub(crate) struct Layout {
    /// The index of the first record of data, among those that the layout was judged from.
    pub start: usize,
    pub kinds: Vec<Kind>,
    /// How many cells a row of data must have. Empty columns at the end may be left off.
    pub least_cells: usize,
    pub names: Option<Vec<String>>,
    /// How many of the first columns only number or name the rows.
    pub index_columns: usize,
    /// What the format says of each column. It is empty for a table that declares nothing.
    pub fields: Vec<Field>,
    pub marks: Marks,
    /// Whether the first column holds sentences, any of which may start with `#`.
    starts_with_prose: bool,
    /// The columns that were renamed, since an earlier one has their name.
    pub repeated_names: Vec<usize>,
    /// Each column's line in the file, if the table is transposed.
    pub column_lines: Option<Vec<usize>>,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

impl Layout {
    /// Judges a table from its first `records`, none of which is empty.
    pub fn new(records: &[Record], options: &ReadOptions) -> Result<Self> {
        let marks = Marks::new(options);
        let kinds = column_kinds(records, &marks, !options.text_columns().is_empty())?;
        let least_cells =
            kinds.iter().rposition(|&kind| kind != Kind::Empty).map_or(0, |last| last + 1);
        let mut layout = Self {
            start: 0,
            kinds,
            least_cells,
            names: None,
            index_columns: 0,
            fields: Vec::new(),
            starts_with_prose: Profile::new(
                None,
                records.iter().filter(|record| !record.is_comment()).map(|record| record.cell(0)),
                false,
            )
            .is_prose(),
            repeated_names: Vec::new(),
            marks,
            column_lines: None,
            notes: Vec::new(),
            warnings: Vec::new(),
        };

        layout.check_not_transposed(records, options.wording)?;
        if options.skip_rows.is_none() {
            layout.start = layout.find_start(records);
        }
        let (before, table) = records.split_at(layout.start);
        if let Some(title) = before.iter().rfind(|record| !record.is_comment()) {
            let note = format!("passed over the text up to line {}, before the table", title.line);
            layout.notes.push(note);
        }

        let is_text_for_model = options.expected.is_some() && !options.text_columns().is_empty();
        let has_header = match options.header {
            Some(has_header) => has_header,
            None if !layout.kinds.contains(&Kind::Numbers) && is_text_for_model => {
                // Among words alone, only a name that the model knows shows a header.
                table[0].cells().any(|cell| options.text_columns().iter().any(|name| name == cell))
            }
            None => layout.is_header(&table[0], &table[1..], options.wording)?,
        };
        let names = if has_header {
            layout.start += 1;
            Some(table[0].cells().map(String::from).collect())
        } else if options.header.is_none() {
            before.last().and_then(|comment| layout.commented_header(comment))
        } else {
            None
        };
        let body: Vec<&Record> =
            records[layout.start..].iter().filter(|record| !layout.is_comment(record)).collect();
        match names {
            Some(names) => layout
                .take_names(names, &body)
                .map_err(|error| error.at(format!("line {}", table[0].line)))?,
            None => layout.notes.push("there is no header row".into()),
        }
        layout.index_columns =
            options.index.map_or_else(|| layout.count_index_columns(), usize::from);
        Ok(layout)
    }

    /// Describes a table whose format declares these `fields`. `rows` are its first ones.
    pub fn declared(fields: &[Field], rows: &[Record], options: &ReadOptions) -> Result<Self> {
        let rows: Vec<&Record> = rows.iter().collect();
        let marks = Marks::new(options);
        let kind = |(column, field): (usize, &Field)| match field.holds {
            Type::Levels(_) | Type::Text | Type::Keys => Kind::Text,
            Type::Unknown => kind_of(&rows, column, &marks),
            _ if rows.iter().all(|row| row.cell(column).is_empty()) => Kind::Empty,
            Type::Booleans => Kind::Text,
            Type::Numbers | Type::Unread(_) => Kind::Numbers,
        };
        if rows.is_empty() || fields.is_empty() {
            return Err(fault("there are no rows of numbers"));
        }
        let mut layout = Self {
            start: 0,
            kinds: fields.iter().enumerate().map(kind).collect(),
            least_cells: fields.len(),
            names: None,
            index_columns: 0,
            fields: fields.to_vec(),
            starts_with_prose: false,
            repeated_names: Vec::new(),
            marks,
            column_lines: None,
            notes: Vec::new(),
            warnings: Vec::new(),
        };
        layout
            .take_names(fields.iter().map(|field| trimmed(&field.name).into()).collect(), &rows)?;
        layout.index_columns =
            options.index.map_or_else(|| layout.count_index_columns(), usize::from);
        Ok(layout)
    }

    pub fn is_declared(&self) -> bool {
        !self.fields.is_empty()
    }

    /// What the format says that a column holds.
    pub fn holds(&self, column: usize) -> &Type {
        self.fields.get(column).map_or(&Type::Unknown, |field| &field.holds)
    }

    /// What the format says that a column is for.
    pub fn role(&self, column: usize) -> Option<Role> {
        self.fields.get(column)?.role
    }

    /// Fails if one of the first rows is named like a label and repeats a few words along itself.
    fn check_not_transposed(&self, records: &[Record], wording: Wording) -> Result<()> {
        if records[0].cell(0).starts_with("!Series_") {
            let hint = samples_in_columns_hint(wording);
            return Err(fault(format!("this is a series matrix from GEO; {hint}")));
        }
        for record in records.iter().take(10) {
            let words: Vec<&str> = self.number_cells(record).filter(|cell| is_word(cell)).collect();
            if self.kinds[0] == Kind::Text
                && suggests_classes(record.cell(0))
                && words.len() > 3
                && 2 * words.iter().collect::<HashSet<_>>().len() <= words.len()
            {
                let cause =
                    format!("this row seems to hold the labels; {}", transposed_hint(wording));
                return Err(fault(cause).at(format!("line {}", record.line)));
            }
        }
        Ok(())
    }

    /// Whether a record is a comment in this table. A row such as `#1,0.5,0.7` is data if the first
    /// column holds text.
    pub fn is_comment(&self, record: &Record) -> bool {
        let is_data = || {
            let is_remark = record.cell(0).starts_with("# ") && !self.starts_with_prose;
            self.kinds[0] == Kind::Text && !is_remark && self.holds_data(record)
        };
        !self.is_declared() && record.is_comment() && !is_data() && !self.marks.has(record.cell(0))
    }

    /// A record's cells in the columns that hold numbers.
    pub fn number_cells<'r>(&self, record: &'r Record) -> impl Iterator<Item = &'r str> {
        self.kinds
            .iter()
            .enumerate()
            .filter(|(_, kind)| **kind == Kind::Numbers)
            .map(|(column, _)| record.cell(column))
    }

    /// Whether a record is wide enough, and has numbers in most columns of numbers.
    fn holds_data(&self, record: &Record) -> bool {
        let numbers = self.number_cells(record).filter(|cell| is_number(cell)).count();
        let columns = self.number_cells(record).count();
        record.cells.len() >= self.least_cells && (2 * numbers > columns || columns == 0)
    }

    /// Where the table starts: at the fullest row before the data, which may be its header, or else
    /// at the first row of data.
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
            // "#" is also a common name for a column of row numbers.
            let heads_numbering = record.cell(0) == "#" && record.cells.len() == self.kinds.len();
            (!record.is_comment() || heads_numbering) && fits && 2 * filled(record) > used
        };
        let candidates =
            records[..first_data].iter().enumerate().filter(|(_, record)| could_start(record));
        candidates
            .max_by_key(|(_, record)| filled(record).min(used))
            .map_or(first_data, |(at, _)| at)
    }

    /// Checks the header against the rows, and makes its names unique.
    fn take_names(&mut self, mut names: Vec<String>, body: &[&Record]) -> Result<()> {
        // R gives its row names no header.
        if names.len() + 1 == self.least_cells && starts_with_row_names(body) {
            names.insert(0, String::new());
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
                let renamed = format!("{name}.{}", column + 1);
                if self.warnings.len() < 5 {
                    self.warnings.push(format!(
                        "two columns are named {}; the later is called \"{renamed}\"",
                        quoted(name)
                    ));
                }
                *name = renamed;
                self.repeated_names.push(column);
            }
        }
        self.names = Some(names);
        Ok(())
    }

    /// The number of leading columns that have no name, as pandas and R leave an index.
    fn count_index_columns(&self) -> usize {
        let is_index = |&(column, name): &(usize, &String)| {
            (name.is_empty() && (column == 0 || self.kinds[column - 1] == Kind::Empty))
                || name.starts_with("Unnamed: 0")
        };
        self.names.iter().flatten().enumerate().take_while(is_index).count()
    }
}

/// The advice for a table whose columns seem to be samples, and which has no labels.
pub(crate) fn samples_in_columns_hint(wording: Wording) -> String {
    format!(
        "{} and give the labels with {}",
        transposed_hint(wording),
        wording.of(Remedy::LabelsFile)
    )
}

/// The advice for a table that may be the wrong way round.
pub(crate) fn transposed_hint(wording: Wording) -> String {
    format!("if each sample is a column, pass {}", wording.of(Remedy::SamplesInColumns))
}

/// Whether the first cells all differ, and are words or whole numbers.
fn starts_with_row_names(body: &[&Record]) -> bool {
    let names: HashSet<&str> = body.iter().map(|record| record.cell(0)).collect();
    let could_name_a_row = |name: &&str| !is_number(name) || name.parse::<u64>().is_ok();
    names.len() == body.len() && names.iter().all(could_name_a_row)
}

/// What each column holds, judged from the records that have numbers and the commonest width.
fn column_kinds(records: &[Record], marks: &Marks, takes_text: bool) -> Result<Vec<Kind>> {
    let mut rows: Vec<&Record> =
        records.iter().filter(|record| record.cells().any(is_number)).collect();
    if rows.iter().any(|row| !row.is_comment()) {
        rows.retain(|row| !row.is_comment());
    }
    // A table may have only words, as categories or free text.
    // There a text that happens to be a number must not pass for the only row.
    let wide = || records.iter().skip(1).filter(|record| record.cells.len() > 1 || takes_text);
    let like_them = wide().filter(|record| {
        rows.first().is_none_or(|row| row.cells.len() == record.cells.len())
            && record.cells().all(|cell| !cell.is_empty())
    });
    if rows.is_empty() || 4 * rows.len() < like_them.count() {
        rows = wide().collect();
    }
    if rows.is_empty() && takes_text {
        rows = records.iter().collect();
    }
    let width = commonest(rows.iter().map(|row| row.cells.len()))
        .ok_or_else(|| fault("there are no rows of numbers"))?;
    rows.retain(|row| row.cells.len() == width);
    Ok((0..width).map(|column| kind_of(&rows, column, marks)).collect())
}

fn kind_of(rows: &[&Record], column: usize, marks: &Marks) -> Kind {
    let cells = || rows.iter().map(|row| row.cell(column));
    let present = || cells().filter(|cell| !is_missing(cell) && !marks.has(cell));
    if cells().all(str::is_empty) {
        Kind::Empty
    } else if 2 * present().filter(|cell| is_number(cell)).count() >= present().count() {
        Kind::Numbers
    } else {
        Kind::Text
    }
}

impl Layout {
    /// A column's name in the header, if it has one.
    pub fn name(&self, column: usize) -> Option<&str> {
        let name = self.names.as_ref()?.get(column)?;
        (!name.is_empty()).then_some(name)
    }

    /// Names a column in a message.
    pub fn place(&self, column: usize) -> String {
        column_place(column, self.name(column))
    }

    /// Names a cell of a `row`, counted from 0, in a message.
    pub fn cell_place(&self, row: usize, record: &Record, column: usize) -> String {
        match self.column_lines.as_ref().and_then(|lines| lines.get(column)) {
            Some(&line @ 1..) => format!("line {line}, sample {}", row + 1),
            _ => format!("{}, {}", row_place(row, Some(record.line)), self.place(column)),
        }
    }

    /// Names several columns in a message.
    pub fn places(&self, columns: &[usize]) -> String {
        listed(columns.iter().map(|&column| self.place(column)))
    }

    /// What a feature is called in a table that has a header.
    pub fn feature_name(&self, column: usize) -> String {
        self.name(column).map_or_else(|| self.place(column), String::from)
    }

    /// These columns as an option names them: by name or else by number, with commas between.
    pub fn option_value(&self, columns: &[usize]) -> String {
        let name = |&column: &usize| {
            self.name(column).map_or_else(|| (column + 1).to_string(), String::from)
        };
        columns.iter().map(name).collect::<Vec<_>>().join(",")
    }

    pub fn columns(&self, wanted: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Vec<usize>> {
        wanted.into_iter().map(|wanted| self.column(wanted.as_ref())).collect()
    }

    /// As [`columns`](Self::columns), where the name of a list or a structure stands for its parts.
    pub fn columns_or_parts(&self, wanted: &[String]) -> Result<Vec<usize>> {
        let mut columns = Vec::new();
        for wanted in wanted {
            let is_part = |&column: &usize| {
                let rest = self.name(column).and_then(|name| name.strip_prefix(wanted));
                rest.is_some_and(|rest| rest.starts_with(['[', '.']))
            };
            let parts: Vec<usize> = (0..self.fields.len()).filter(is_part).collect();
            match self.column(wanted) {
                Err(_) if !parts.is_empty() => columns.extend(parts),
                found => columns.push(found?),
            }
        }
        Ok(columns)
    }

    /// The column that the user means by a name or a number.
    pub fn column(&self, wanted: &str) -> Result<usize> {
        find_column(wanted, self.names.as_deref(), self.kinds.len())
    }
}
