//! A table of labels, and which of its rows belongs to each row of the data.

use crate::content::number::is_number;
use crate::content::record::{Record, find_column};
use crate::dataset::column_place;
use crate::error::{Result, fault, listed, quoted};
use crate::options::ReadOptions;
use crate::roles::names::{is_label_name, names_identifier, suggests_numbering};
use crate::roles::profile::Profile;
use std::collections::{HashMap, HashSet};

/// A column that may name the data's rows.
pub(crate) struct Key {
    pub name: Option<String>,
    pub cells: Vec<String>,
}

pub(crate) struct LabelSheet {
    names: Option<Vec<String>>,
    pub rows: Vec<Record>,
    width: usize,
}

/// The same text for 7, 7.0 and 007.
fn key_text(cell: &str) -> String {
    let whole = cell.strip_suffix(".0").unwrap_or(cell);
    whole.parse::<i128>().map_or_else(|_| cell.into(), |number| number.to_string())
}

impl LabelSheet {
    /// `row_counts` are the numbers of rows that the data may have.
    pub fn new(
        mut rows: Vec<Record>,
        is_typed: bool,
        row_counts: &[usize],
        keys: &[Key],
        options: &ReadOptions,
    ) -> Self {
        let width = rows.iter().map(Record::used_cells).max().unwrap_or(0);
        let headed = !rows.is_empty()
            && (is_typed || Self::is_headed(&rows, width, row_counts, keys, options));
        let names = headed.then(|| {
            // R gives its row names no header.
            let first = rows.remove(0);
            let unnamed = (first.cells.len() + 1 == width).then(String::new);
            unnamed.into_iter().chain(first.cells().map(String::from)).collect()
        });
        Self { names, rows, width }
    }

    fn is_headed(
        rows: &[Record],
        width: usize,
        row_counts: &[usize],
        keys: &[Key],
        options: &ReadOptions,
    ) -> bool {
        let (first, rest) = (&rows[0], &rows[1..]);
        let recurs =
            (0..width).any(|column| rest.iter().any(|row| row.cell(column) == first.cell(column)));
        let is_named = |cell: &str| {
            is_label_name(cell)
                || !is_number(cell)
                    && [&options.label, &options.group]
                        .iter()
                        .any(|name| name.as_deref() == Some(cell))
        };
        let is_words = !first.cells().any(is_number);
        if width == 1 {
            return is_words
                && !recurs
                && (first.cells().any(is_named) || !row_counts.contains(&rows.len()));
        }
        let names_a_row =
            keys.iter().flat_map(|key| &key.cells).any(|key| first.cells().any(|cell| cell == key));
        first.cell(0).is_empty()
            || !recurs && (first.cells().any(is_named) || is_words && !names_a_row)
    }

    fn name(&self, column: usize) -> Option<&str> {
        self.names.as_ref()?.get(column).map(String::as_str).filter(|name| !name.is_empty())
    }

    pub fn place(&self, column: usize) -> Option<String> {
        (self.width > 1).then(|| column_place(column, self.name(column)))
    }

    fn cells(&self, column: usize) -> impl Iterator<Item = &str> {
        self.rows.iter().map(move |row| row.cell(column))
    }

    pub fn column(&self, wanted: &str) -> Result<usize> {
        find_column(wanted, self.names.as_deref(), self.width)
    }

    fn is_mostly_distinct(&self, column: usize) -> bool {
        2 * self.cells(column).collect::<HashSet<_>>().len() > self.rows.len()
    }

    /// One named as a label, or the only one that could be.
    pub fn label_column(&self, taken: &[Option<usize>]) -> Result<usize> {
        let free: Vec<usize> =
            (0..self.width).filter(|column| !taken.contains(&Some(*column))).collect();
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
            with(&|column| self.width == 2 && column == 1),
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
            (0..self.width).filter(|&column| self.width > 1 && self.is_mostly_distinct(column));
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
        (0..self.width).find(|&column| {
            self.width > 1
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
