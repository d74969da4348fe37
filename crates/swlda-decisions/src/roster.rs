//! How the rows of the data are known: by number, by identifier and by content.

use std::collections::{HashMap, HashSet};
use swlda::Data;
use swlda_cells::Fingerprint;

/// What a row holds, as two hashes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Content {
    /// Of its features. It survives a change of the file's format.
    pub values: u64,
    /// Of its cells, if it came from a table. It survives another choice of features.
    pub cells: Option<u64>,
}

/// How many rows have a row's label and its values, or its label and its cells. It counts itself.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Twins {
    pub in_values: usize,
    pub in_cells: usize,
}

/// The letters keep a spreadsheet from reading the digits as a number.
impl std::fmt::Display for Content {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "v{:012x}", self.values)?;
        self.cells.map_or(Ok(()), |cells| write!(formatter, "t{cells:012x}"))
    }
}

impl Content {
    /// Reads the cell of a line, which ends with the numbers of the row's twins.
    pub fn parse(text: &str) -> Option<(Self, Twins)> {
        let (text, twins) = text.split_once('n')?;
        let (in_values, in_cells) = twins.split_once('n')?;
        let twins = Twins { in_values: in_values.parse().ok()?, in_cells: in_cells.parse().ok()? };
        Some((Self::parse_hashes(text)?, twins))
    }

    fn parse_hashes(text: &str) -> Option<Self> {
        let hash =
            |digits: &str| u64::from_str_radix(digits, 16).ok().filter(|_| digits.len() == 12);
        let text = text.strip_prefix('v')?;
        Some(match text.split_once('t') {
            Some((values, cells)) => Self { values: hash(values)?, cells: Some(hash(cells)?) },
            None => Self { values: hash(text)?, cells: None },
        })
    }
}

/// The rows of the data, as a decisions file refers to them.
#[derive(Debug, Clone)]
pub struct Roster {
    pub(crate) classes: Vec<String>,
    pub(crate) given: Vec<usize>,
    /// They rise, and count from 1.
    pub(crate) numbers: Vec<usize>,
    ids: Option<Vec<String>>,
    pub(crate) contents: Vec<Content>,
    /// The cells' hashes of the rows that are in the table, but were not read.
    left_out: HashSet<u64>,
    /// The rows in the order of their values' hashes, of their cells' hashes, and of their ids.
    by_values: Vec<usize>,
    by_cells: Vec<usize>,
    by_id: HashMap<String, Vec<usize>>,
    /// Whether the ids only count the rows, so that they may have been dealt anew.
    pub(crate) ids_are_row_numbers: bool,
}

impl Roster {
    /// The rows of the `data` as it was given, numbered from 1.
    pub fn new(data: &Data) -> Self {
        let rows = data.classes().len();
        let mut spare = Vec::new();
        let content = |row: usize| {
            let values = data.rows().row(row, &mut spare).iter();
            let hash = values.fold(Fingerprint::default(), |hash, &value| hash.number(value));
            let hash = data.texts().map_or(hash, |texts| hash.text(&texts[row]));
            Content { values: hash.finish(), cells: None }
        };
        let contents: Vec<Content> = (0..rows).map(content).collect();
        let mut by_values: Vec<usize> = (0..rows).collect();
        by_values.sort_by_key(|&row| contents[row].values);
        Self {
            classes: data.class_names().to_vec(),
            given: data.classes().to_vec(),
            numbers: (1..=rows).collect(),
            ids: None,
            contents,
            left_out: HashSet::new(),
            by_values,
            by_cells: Vec::new(),
            by_id: HashMap::new(),
            ids_are_row_numbers: false,
        }
    }

    /// Gives each row its number in a table of which some rows were left out.
    ///
    /// # Panics
    /// Unless there is one for each row, and they rise from 1 or more.
    pub fn with_numbers(self, numbers: Vec<usize>) -> Self {
        assert!(numbers.len() == self.given.len() && numbers.is_sorted() && !numbers.contains(&0));
        Self { numbers, ..self }
    }

    /// Gives each row its identifier.
    ///
    /// # Panics
    /// Unless there is one for each row.
    pub fn with_ids(mut self, ids: Vec<String>) -> Self {
        assert_eq!(ids.len(), self.given.len());
        for (row, id) in ids.iter().enumerate() {
            self.by_id.entry(id.clone()).or_default().push(row);
        }
        let counts_from = |first: usize| {
            ids.iter().zip(&self.numbers).all(|(id, number)| id.parse() == Ok(number - 1 + first))
        };
        self.ids_are_row_numbers = counts_from(0) || counts_from(1);
        Self { ids: Some(ids), ..self }
    }

    /// Gives the hash of the cells of every row of the table, even one that was left out.
    ///
    /// # Panics
    /// If a row's number lies beyond them.
    pub fn with_cells(mut self, fingerprints: &[u64]) -> Self {
        for (content, number) in self.contents.iter_mut().zip(&self.numbers) {
            content.cells = Some(fingerprints[number - 1]);
        }
        let is_left_out = |at: &usize| self.row_numbered(at + 1).is_none();
        self.left_out =
            (0..fingerprints.len()).filter(is_left_out).map(|at| fingerprints[at]).collect();
        self.by_cells = (0..self.given.len()).collect();
        self.by_cells.sort_by_key(|&row| self.contents[row].cells);
        self
    }

    /// A row's number, counted from 1.
    pub fn number(&self, row: usize) -> usize {
        self.numbers[row]
    }

    /// A row's identifier, if it has one.
    pub fn id(&self, row: usize) -> Option<&str> {
        self.ids.as_ref().map(|ids| ids[row].as_str())
    }

    pub(crate) fn has_ids(&self) -> bool {
        self.ids.is_some()
    }

    pub(crate) fn row_numbered(&self, number: usize) -> Option<usize> {
        self.numbers.binary_search(&number).ok()
    }

    pub(crate) fn rows_called(&self, id: &str) -> &[usize] {
        self.by_id.get(id).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn rows_with_values(&self, content: Content) -> &[usize] {
        run_of(&self.by_values, content.values, |row| self.contents[row].values)
    }

    pub(crate) fn rows_with_cells(&self, content: Content) -> &[usize] {
        run_of(&self.by_cells, content.cells, |row| self.contents[row].cells)
    }

    pub(crate) fn twins(&self, row: usize) -> Twins {
        let count = |rows: &[usize]| {
            rows.iter().filter(|&&other| self.given[other] == self.given[row]).count()
        };
        Twins {
            in_values: count(self.rows_with_values(self.contents[row])),
            in_cells: count(self.rows_with_cells(self.contents[row])),
        }
    }

    /// Whether the rows that have this content are in the table, but were not read.
    pub(crate) fn has_left_out(&self, content: Content) -> bool {
        content.cells.is_some_and(|cells| self.left_out.contains(&cells))
            && self.rows_with_cells(content).is_empty()
    }
}

/// Those of the `sorted` rows whose key is the `wanted` one.
fn run_of<K: Ord>(sorted: &[usize], wanted: K, key: impl Fn(usize) -> K) -> &[usize] {
    let start = sorted.partition_point(|&row| key(row) < wanted);
    &sorted[start..sorted.partition_point(|&row| key(row) <= wanted)]
}
