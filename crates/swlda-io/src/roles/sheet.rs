//! A table of labels, and which of its rows belongs to each row of the data.

use crate::content::declared::Field;
use crate::content::number::is_number;
use crate::content::record::{Record, find_column};
use crate::dataset::column_place;
use crate::error::{Result, fault, listed, quoted};
use crate::options::ReadOptions;
use crate::remedy::{Remedy, Wording};
use crate::roles::labels::TextColumn;
use crate::roles::names::{is_label_name, names_identifier, suggests_numbering};
use crate::roles::profile::Profile;
use std::collections::{HashMap, HashSet};

/// A column that may name the data's rows.
pub(crate) struct Key {
    pub name: Option<String>,
    pub cells: Vec<String>,
}

/// The records of a file of labels. They are held by columns, with each spelling once, because
/// they may label a file that is larger than memory.
#[derive(Default)]
pub(crate) struct LabelSheet {
    /// The cells of every record, including any header.
    columns: Vec<TextColumn>,
    /// Each record's line in the file.
    lines: Vec<usize>,
    /// How many cells the first record has.
    first_cells: usize,
    names: Option<Vec<String>>,
    /// Whether rows are joined by [`loose_text`].
    pub joins_loosely: bool,
}

/// A row's name in the form by which it is joined, which is the same for 7, 7.0 and 007.
fn key_text(cell: &str) -> String {
    let whole = cell.strip_suffix(".0").unwrap_or(cell);
    whole.parse::<i128>().map_or_else(|_| cell.into(), |number| number.to_string())
}

/// A name without the changes that R makes to a column's: points for other marks, and an X before
/// a digit.
fn loose_text(cell: &str) -> String {
    let is_number_next = |rest: &&str| rest.starts_with(|letter: char| letter.is_ascii_digit());
    let name = key_text(cell.strip_prefix('X').filter(is_number_next).unwrap_or(cell));
    name.replace(|letter: char| !letter.is_alphanumeric(), ".")
}

impl LabelSheet {
    /// Starts a sheet whose format declares its columns.
    pub fn declare(&mut self, fields: &[Field]) {
        self.columns =
            fields.iter().map(|field| TextColumn::new(field.holds.is_verbatim())).collect();
        self.push(&Record::new(0, fields.iter().map(|field| field.name.as_str())));
    }

    /// The cells of a column in these `rows`.
    pub fn picked(&self, column: usize, rows: &[usize]) -> TextColumn {
        let mut cells = TextColumn::new(self.columns[column].is_verbatim);
        rows.iter().for_each(|&row| cells.push(self.cell(row, column)));
        cells
    }

    /// Adds a record.
    pub fn push(&mut self, record: &Record) {
        let used = record.used_cells().max(1);
        // In a single column a blank line is a missing label, and must not shift the rest.
        if used == 1
            && let [only] = &mut self.columns[..]
            && let Some(&last @ 1..) = self.lines.last()
        {
            let breaks_in_last = only.get(only.len() - 1).matches('\n').count();
            for line in last + breaks_in_last + 1..record.line {
                only.push("");
                self.lines.push(line);
            }
        }
        if self.lines.is_empty() {
            self.first_cells = record.cells.len();
        }
        while self.columns.len() < used {
            self.columns.push(std::iter::repeat_n("", self.lines.len()).collect());
        }
        for (column, cells) in self.columns.iter_mut().enumerate() {
            cells.push(record.cell(column));
        }
        self.lines.push(record.line);
    }

    /// Decides whether the first record is a header, once every record is in. `row_counts` are the
    /// numbers of rows that the data may have.
    pub fn find_header(
        &mut self,
        is_typed: bool,
        row_counts: &[usize],
        keys: &[Key],
        options: &ReadOptions,
    ) {
        if self.lines.is_empty() || !(is_typed || self.is_headed(row_counts, keys, options)) {
            return;
        }
        let mut names: Vec<String> = self.columns.iter().map(|cells| cells.get(0).into()).collect();
        // R gives its row names no header.
        if self.first_cells + 1 == self.width() {
            names.rotate_right(1);
        }
        self.names = Some(names);
    }

    fn is_headed(&self, row_counts: &[usize], keys: &[Key], options: &ReadOptions) -> bool {
        let first = || self.columns.iter().map(|cells| cells.get(0));
        // A class comes again further down, and a column's name does not.
        let recurs = self.columns.iter().any(|cells| {
            cells.texts().skip(1).any(|cell| cell == cells.get(0) && !cell.is_empty())
        });
        let asked_for = [options.label.as_deref(), options.group.as_deref()];
        let is_named =
            |cell: &str| is_label_name(cell) || !is_number(cell) && asked_for.contains(&Some(cell));
        let is_words = !first().any(is_number);
        if self.width() == 1 {
            return is_words
                && !recurs
                && (first().any(is_named) || !row_counts.contains(&self.lines.len()));
        }
        let names_a_row =
            keys.iter().flat_map(|key| &key.cells).any(|key| first().any(|cell| cell == key));
        self.columns[0].get(0).is_empty()
            || !recurs && (first().any(is_named) || is_words && !names_a_row)
    }

    fn width(&self) -> usize {
        self.columns.len()
    }

    /// The index of the first record after the header.
    fn start(&self) -> usize {
        usize::from(self.names.is_some())
    }

    pub fn row_count(&self) -> usize {
        self.lines.len() - self.start()
    }

    pub fn cell(&self, row: usize, column: usize) -> &str {
        self.columns[column].get(self.start() + row)
    }

    /// A row's line in the file, or 0 if the format has no lines.
    pub fn line(&self, row: usize) -> usize {
        self.lines[self.start() + row]
    }

    fn name(&self, column: usize) -> Option<&str> {
        self.names.as_ref()?.get(column).map(String::as_str).filter(|name| !name.is_empty())
    }

    /// Names a column in a message. A lone column needs no name.
    pub fn place(&self, column: usize) -> Option<String> {
        (self.width() > 1).then(|| column_place(column, self.name(column)))
    }

    fn cells(&self, column: usize) -> impl Iterator<Item = &str> {
        self.columns[column].texts().skip(self.start())
    }

    pub fn column(&self, wanted: &str) -> Result<usize> {
        find_column(wanted, self.names.as_deref(), self.width())
    }

    fn is_mostly_distinct(&self, column: usize) -> bool {
        2 * self.cells(column).collect::<HashSet<_>>().len() > self.row_count()
    }

    /// The column of labels among those not `taken`. Several rules are tried in turn, and the first
    /// that leaves exactly one column decides.
    pub fn label_column(&self, taken: &[Option<usize>], wording: Wording) -> Result<usize> {
        if self.row_count() == 0 {
            return Err(fault("there are no labels"));
        }
        let free: Vec<usize> =
            (0..self.width()).filter(|column| !taken.contains(&Some(*column))).collect();
        let free_with = |test: &dyn Fn(usize) -> bool| -> Vec<usize> {
            free.iter().copied().filter(|&column| test(column)).collect()
        };
        let named = free_with(&|column| self.name(column).is_some_and(is_label_name));
        let like_classes = free_with(&|column| {
            Profile::new(self.name(column), self.cells(column), true).looks_like_classes()
        });
        let repeating = free_with(&|column| !self.is_mostly_distinct(column));
        let second_of_two = free_with(&|column| self.width() == 2 && column == 1);
        for columns in [&named, &like_classes, &repeating, &free, &second_of_two] {
            if let [only] = columns[..] {
                return Ok(only);
            }
        }
        let shown = if like_classes.is_empty() { &free } else { &like_classes };
        Err(fault(format!(
            "several columns could be the label ({}); choose one with {}",
            listed(shown.iter().filter_map(|&column| self.place(column))),
            wording.of(Remedy::Label)
        )))
    }

    fn joined_by(&self) -> fn(&str) -> String {
        if self.joins_loosely { loose_text } else { key_text }
    }

    /// Joins loosely from now on, if only that finds a row here for every row of the data.
    pub fn loosen_if_needed(&mut self, keys: &[Key]) {
        let joins = |sheet: &Self| {
            sheet
                .shared_key(keys)
                .is_some_and(|(column, key)| sheet.join(column, key, Wording::default()).is_ok())
        };
        if !joins(self) {
            self.joins_loosely = true;
            self.joins_loosely = joins(self);
        }
    }

    /// The column of this sheet and the key of the data that most surely name the same rows.
    pub fn shared_key<'k>(&self, keys: &'k [Key]) -> Option<(usize, &'k Key)> {
        let mut pairs = Vec::new();
        for column in 0..self.width() {
            if self.width() == 1 || !self.is_mostly_distinct(column) {
                continue;
            }
            let names: HashSet<String> = self.cells(column).map(self.joined_by()).collect();
            for key in keys {
                if let Some(evidence) =
                    JoinEvidence::new(self.name(column), &names, key, self.joined_by())
                {
                    pairs.push((evidence, column, key));
                }
            }
        }
        let (_, column, key) = pairs.into_iter().max_by_key(|&(evidence, ..)| evidence)?;
        Some((column, key))
    }

    /// A column that names the rows by more than counting them.
    pub fn identifier(&self) -> Option<usize> {
        let counts = |column: usize| {
            let numbers: Option<Vec<i64>> =
                self.cells(column).map(|cell| cell.parse().ok()).collect();
            numbers.is_some_and(|numbers| numbers.is_sorted())
        };
        (0..self.width()).find(|&column| {
            self.width() > 1
                && (column == 0 || self.name(column).is_some_and(names_identifier))
                && self.is_mostly_distinct(column)
                && !counts(column)
        })
    }

    /// For each row of the data, the row here that has its name. Fails if a name is repeated on
    /// either side, or is missing here.
    pub fn join(&self, column: usize, key: &Key, wording: Wording) -> Result<Vec<usize>> {
        let mut row_of_name = HashMap::new();
        let mut repeated_here = Vec::new();
        for (row, cell) in self.cells(column).enumerate().filter(|(_, cell)| !cell.is_empty()) {
            if row_of_name.insert(self.joined_by()(cell), row).is_some() {
                repeated_here.push(cell);
            }
        }
        let mut order = Vec::new();
        let mut seen = HashSet::new();
        let mut repeated_in_data = Vec::new();
        let mut absent = Vec::new();
        for cell in key.cells.iter().map(String::as_str) {
            if !seen.insert(if self.joins_loosely { loose_text(cell) } else { cell.into() }) {
                repeated_in_data.push(cell);
            }
            match row_of_name.get(&self.joined_by()(cell)) {
                Some(&row) => order.push(row),
                None => absent.push(cell),
            }
        }

        let mut problems = Vec::new();
        for (problem, names) in [
            ("names are repeated here", repeated_here),
            ("names are repeated in the data", repeated_in_data),
            ("names in the data are missing here", absent),
        ] {
            if !names.is_empty() {
                problems.push(format!("{problem}: {}", listed(names.into_iter().map(quoted))));
            }
        }
        if problems.is_empty() {
            return Ok(order);
        }
        let cause = format!(
            "{} ({} ignores the names)",
            problems.join("; "),
            wording.of(Remedy::ByPosition)
        );
        Err(fault(cause).at(self.place(column).unwrap_or_default()))
    }
}

/// How sure it is that a column of the sheet and a key of the data name the same rows. The fields
/// are compared in order, so words count for more than numbers, which may agree by chance.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct JoinEvidence {
    is_text: bool,
    has_same_heading: bool,
    shared_names: usize,
}

impl JoinEvidence {
    /// Compares a column's `heading` and `names` with a key. It is `None` if too little agrees.
    fn new(
        heading: Option<&str>,
        names: &HashSet<String>,
        key: &Key,
        joined_by: fn(&str) -> String,
    ) -> Option<Self> {
        let of_key: HashSet<String> = key.cells.iter().map(|cell| joined_by(cell)).collect();
        let shared_names = of_key.intersection(names).count();
        let is_text = !key.cells.iter().all(|cell| is_number(cell));
        let has_same_heading = heading.is_some() && key.name.as_deref() == heading;
        let may_identify =
            heading.is_none_or(|name| names_identifier(name) || suggests_numbering(name));
        let numbers_agree = may_identify && 2 * shared_names > key.cells.len();
        let is_enough = shared_names > 0 && (is_text || has_same_heading || numbers_agree);
        is_enough.then_some(Self { is_text, has_same_heading, shared_names })
    }
}
