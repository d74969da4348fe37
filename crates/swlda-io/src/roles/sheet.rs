//! A table of labels, and which of its rows belongs to each row of the data.

use crate::content::number::is_number;
use crate::content::record::{Record, find_column};
use crate::dataset::column_place;
use crate::error::{Result, fault, listed, quoted};
use crate::options::ReadOptions;
use crate::roles::labels::TextColumn;
use crate::roles::names::{is_label_name, names_identifier, suggests_numbering};
use crate::roles::profile::Profile;
use std::collections::{HashMap, HashSet};

/// A column that may name the data's rows.
pub(crate) struct Key {
    pub name: Option<String>,
    pub cells: Vec<String>,
}

/// Held by columns, with each spelling once, since it may label a file that is larger than memory.
#[derive(Default)]
pub(crate) struct LabelSheet {
    columns: Vec<TextColumn>,
    lines: Vec<usize>,
    /// How many cells the first record has.
    first_cells: usize,
    names: Option<Vec<String>>,
}

/// The same text for 7, 7.0 and 007.
fn key_text(cell: &str) -> String {
    let whole = cell.strip_suffix(".0").unwrap_or(cell);
    whole.parse::<i128>().map_or_else(|_| cell.into(), |number| number.to_string())
}

impl LabelSheet {
    /// In a single column a blank line is a missing label, and must not shift the rest.
    pub fn push(&mut self, record: &Record) {
        let used = record.used_cells().max(1);
        if let ([only], Some(&last), 1) = (&mut self.columns[..], self.lines.last(), used) {
            for line in last + 1 + only.get(only.len() - 1).matches('\n').count()..record.line {
                only.push("");
                self.lines.push(line);
            }
        }
        if self.lines.is_empty() {
            self.first_cells = record.cells.len();
        }
        self.columns.resize_with(self.columns.len().max(used), || {
            std::iter::repeat_n("", self.lines.len()).collect()
        });
        self.columns
            .iter_mut()
            .enumerate()
            .for_each(|(column, cells)| cells.push(record.cell(column)));
        self.lines.push(record.line);
    }

    /// Once every record is in. `row_counts` are the numbers of rows that the data may have.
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
        // R gives its row names no header.
        let unnamed = (self.first_cells + 1 == self.width()).then(String::new);
        self.names = Some(
            unnamed
                .into_iter()
                .chain(self.columns.iter().map(|cells| cells.get(0).into()))
                .take(self.width())
                .collect(),
        );
    }

    fn is_headed(&self, row_counts: &[usize], keys: &[Key], options: &ReadOptions) -> bool {
        let first = || self.columns.iter().map(|cells| cells.get(0));
        let recurs = self.columns.iter().any(|cells| {
            cells.texts().skip(1).any(|cell| cell == cells.get(0) && !cell.is_empty())
        });
        let is_named = |cell: &str| {
            is_label_name(cell)
                || !is_number(cell)
                    && [&options.label, &options.group]
                        .iter()
                        .any(|name| name.as_deref() == Some(cell))
        };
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

    fn start(&self) -> usize {
        usize::from(self.names.is_some())
    }

    pub fn row_count(&self) -> usize {
        self.lines.len() - self.start()
    }

    pub fn cell(&self, row: usize, column: usize) -> &str {
        self.columns[column].get(self.start() + row)
    }

    /// 0 if the format has no lines.
    pub fn line(&self, row: usize) -> usize {
        self.lines[self.start() + row]
    }

    fn name(&self, column: usize) -> Option<&str> {
        self.names.as_ref()?.get(column).map(String::as_str).filter(|name| !name.is_empty())
    }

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

    /// One named as a label, or the only one that could be.
    pub fn label_column(&self, taken: &[Option<usize>]) -> Result<usize> {
        if self.row_count() == 0 {
            return Err(fault("there are no labels"));
        }
        let free: Vec<usize> =
            (0..self.width()).filter(|column| !taken.contains(&Some(*column))).collect();
        let with = |test: &dyn Fn(usize) -> bool| {
            free.iter().copied().filter(|&column| test(column)).collect::<Vec<_>>()
        };
        let candidates = with(&|column| {
            Profile::new(self.name(column), self.cells(column), true).looks_like_classes()
        });
        let tiers = [
            with(&|column| self.name(column).is_some_and(is_label_name)),
            candidates.clone(),
            with(&|column| !self.is_mostly_distinct(column)),
            free.clone(),
            with(&|column| self.width() == 2 && column == 1),
        ];
        tiers.iter().find(|tier| tier.len() == 1).map(|tier| tier[0]).ok_or_else(|| {
            let shown = if candidates.is_empty() { &free } else { &candidates };
            fault(format!(
                "several columns could be the label ({}); choose one with --label",
                listed(shown.iter().filter_map(|&column| self.place(column)))
            ))
        })
    }

    /// The column that shares most names with one of `keys`. Names count for more than numbers, which
    /// may agree by chance.
    pub fn shared_key<'k>(&self, keys: &'k [Key]) -> Option<(usize, &'k Key)> {
        let columns =
            (0..self.width()).filter(|&column| self.width() > 1 && self.is_mostly_distinct(column));
        let pairs = columns.flat_map(|column| {
            let known: HashSet<String> = self.cells(column).map(key_text).collect();
            keys.iter().filter_map(move |key| {
                let shared = key
                    .cells
                    .iter()
                    .map(|cell| key_text(cell))
                    .filter(|cell| known.contains(cell))
                    .collect::<HashSet<_>>()
                    .len();
                let (is_text, same_name) = (
                    !key.cells.iter().all(|cell| is_number(cell)),
                    key.name.is_some() && key.name.as_deref() == self.name(column),
                );
                let is_own_name = |name: Option<&str>| {
                    name.is_none_or(|name| names_identifier(name) || suggests_numbering(name))
                };
                (shared > 0
                    && (is_text
                        || same_name
                        || 2 * shared > key.cells.len() && is_own_name(self.name(column))))
                .then_some(((is_text, same_name, shared), column, key))
            })
        });
        pairs.max_by_key(|pair| pair.0).map(|pair| (pair.1, pair.2))
    }

    /// A column that names the rows by more than counting them.
    pub fn identifier(&self) -> Option<usize> {
        let counts = |column: usize| {
            self.cells(column)
                .map(|cell| cell.parse::<i64>().ok())
                .collect::<Option<Vec<_>>>()
                .is_some_and(|numbers| numbers.is_sorted())
        };
        (0..self.width()).find(|&column| {
            self.width() > 1
                && (column == 0 || self.name(column).is_some_and(names_identifier))
                && self.is_mostly_distinct(column)
                && !counts(column)
        })
    }

    /// For each of `key`'s rows, its row here.
    pub fn join(&self, column: usize, key: &Key) -> Result<Vec<usize>> {
        let (mut rows, mut repeated, mut seen) = (HashMap::new(), Vec::new(), HashSet::new());
        for (row, cell) in self.cells(column).enumerate().filter(|(_, cell)| !cell.is_empty()) {
            if rows.insert(key_text(cell), row).is_some() {
                repeated.push(cell);
            }
        }
        let twice: Vec<&str> =
            key.cells.iter().map(String::as_str).filter(|cell| !seen.insert(*cell)).collect();
        let absent: Vec<&str> = key
            .cells
            .iter()
            .map(String::as_str)
            .filter(|cell| !rows.contains_key(&key_text(cell)))
            .collect();
        let faults = [
            ("names are repeated here", repeated),
            ("names are repeated in the data", twice),
            ("names in the data are missing here", absent),
        ];
        let faults: Vec<String> = faults
            .iter()
            .filter(|fault| !fault.1.is_empty())
            .map(|(what, names)| {
                format!("{what}: {}", listed(names.iter().map(|name| quoted(name))))
            })
            .collect();
        if faults.is_empty() {
            return Ok(key.cells.iter().map(|cell| rows[&key_text(cell)]).collect());
        }
        Err(fault(format!("{} (--by-position ignores the names)", faults.join("; ")))
            .at(self.place(column).unwrap_or_default()))
    }
}
