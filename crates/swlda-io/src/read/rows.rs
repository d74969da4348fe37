//! Turns a table's records into numbers.

use crate::content::declared::{Need, Type};
use crate::content::number::{
    UNCOMPUTED, UNCOMPUTED_CAUSE, is_missing, is_number, parse, parse_boolean, parse_plain,
    without_unit,
};
use crate::content::record::Record;
use crate::dataset::{Dataset, row_place, where_kept};
use crate::error::{ReadError, Result, fault, quoted};
use crate::options::{Decimal, Missing, ReadOptions};
use crate::read::draft::Draft;
use crate::remedy::Remedy;
use crate::roles::columns::Roles;
use crate::roles::decimal::Decimals;
use crate::roles::label_choice::indicator;
use crate::roles::labels::{TextColumn, are_words};
use crate::roles::layout::{Kind, Layout};
use crate::roles::sheet::Key;
use std::borrow::Cow;
use swlda_cells::without_formula_guard;

/// The most columns that are kept as candidates for naming the rows or joining their labels.
const MOST_KEYS: usize = 8;

/// Parses the ordinary numbers of a record. That depends on no other record, so one thread can do
/// it while another stores the rows before.
pub(crate) struct PlainNumbers {
    /// The column of each feature, with its decimal mark.
    features: Vec<(usize, Decimal)>,
    /// The number of columns in the table.
    width: usize,
}

impl PlainNumbers {
    /// The features of each record in turn, but no more than the record has cells. NaN marks a cell
    /// that is not an ordinary number, and needs a closer look.
    pub fn parse(&self, records: &[Record]) -> Vec<f64> {
        let mut numbers = Vec::with_capacity(records.iter().map(|record| record.cells.len()).sum());
        for record in records {
            let columns = self.features.iter().take(record.cells.len());
            if record.numbers.len() >= self.width {
                numbers.extend(columns.map(|&(column, _)| record.numbers[column]));
                continue;
            }
            let plain = |&(column, decimal): &(usize, Decimal)| match record.numbers.get(column) {
                Some(&stored) => Some(stored),
                None => parse_plain(record.cells.get(column)?, decimal),
            };
            numbers.extend(columns.map(|column| plain(column).unwrap_or(f64::NAN)));
        }
        numbers
    }
}

/// What has been seen in a column that was left out as text.
#[derive(Clone, Default)]
pub(crate) struct TextTally {
    pub numbers: usize,
    pub words: usize,
    /// The error to give if it proves to be a column of numbers with a few words in it.
    pub first_word: Option<ReadError>,
}

/// The rows of a table that have been read so far, and what is needed to read the next.
pub(crate) struct Rows<'a> {
    pub layout: Layout,
    pub roles: Roles,
    pub decimals: Decimals,
    pub options: &'a ReadOptions,
    pub draft: Draft,
    /// The cells of each column to encode.
    pub categories: Vec<TextColumn>,
    /// One tally for each of [`Roles::text`].
    pub text_tallies: Vec<TextTally>,
    /// The columns of [`Draft::keys`].
    key_columns: Vec<usize>,
    /// The warning about the first number that had marks between its thousands.
    pub grouping_note: Option<String>,
    /// Whether the labels are words, once one that is not missing has been seen.
    pub labels_are_words: Option<bool>,
    /// For each feature, whether it has had a value in a draft that was handed over.
    pub has_had_values: Vec<bool>,
    /// The place of the first row, once it has been handed over.
    pub first_place: String,
    /// About how many cells a draft will have, or `usize::MAX` if the table is read whole.
    pub batch_cells: usize,
    /// The bytes of text that the draft holds.
    pub text_bytes: usize,
    /// The number of comment lines among the rows.
    pub comments: usize,
    /// The lines of the empty records since the last row.
    pub blank_lines: Vec<usize>,
    /// The number of empty records that were passed over.
    pub passed_blanks: usize,
    /// Whether a row without values has no record at all, and shows only as a skipped line.
    hides_blanks: bool,
}

impl<'a> Rows<'a> {
    pub fn new(
        layout: Layout,
        roles: Roles,
        decimals: Decimals,
        options: &'a ReadOptions,
        omits_empty_cells: bool,
    ) -> Self {
        let may_name_rows =
            roles.identifiers.iter().chain(&roles.text).chain(&roles.group).copied();
        let key_columns =
            may_name_rows.filter(|_| options.labels_file.is_some()).take(MOST_KEYS).collect();
        let mut rows = Self {
            categories: roles.categories.iter().map(|&column| layout.empty_cells(column)).collect(),
            text_tallies: vec![TextTally::default(); roles.text.len()],
            hides_blanks: !layout.is_declared() && (omits_empty_cells || layout.kinds.len() == 1),
            layout,
            roles,
            decimals,
            options,
            draft: Draft::default(),
            key_columns,
            grouping_note: None,
            labels_are_words: None,
            has_had_values: Vec::new(),
            first_place: String::new(),
            batch_cells: usize::MAX,
            text_bytes: 0,
            comments: 0,
            blank_lines: Vec::new(),
            passed_blanks: 0,
        };
        rows.draft = rows.empty_draft(0);
        rows
    }

    /// A draft that is ready for the rows from `first_row` on.
    pub fn empty_draft(&self, first_row: usize) -> Draft {
        let empty_key = |&column: &usize| Key {
            name: self.layout.name(column).map(String::from),
            cells: Vec::new(),
        };
        Draft {
            data: Dataset {
                weights: self.roles.weight.map(|_| Vec::new()),
                texts: self
                    .roles
                    .free_text
                    .iter()
                    .map(|&column| (self.layout.option_value(&[column]), Vec::new()))
                    .collect(),
                trace: self.options.traces_rows.then(|| self.empty_trace()),
                ..Dataset::default()
            },
            labels: self
                .roles
                .label
                .first()
                .map(|&column| self.layout.empty_cells(column))
                .or_else(|| self.takes_labels_from_names().then(TextColumn::default)),
            groups: self.roles.group.map(|column| self.layout.empty_cells(column)),
            keys: self.key_columns.iter().map(empty_key).collect(),
            names: self.roles.names.iter().take(MOST_KEYS).map(empty_key).collect(),
            first_row,
            decimal: Some(self.decimals.usual),
            ..Draft::default()
        }
    }

    /// What is needed of each column, if the format can decode them one by one.
    pub fn needs(&self) -> Vec<Need> {
        let mut needs = self.roles.needs(&self.layout);
        for (column, need) in needs.iter_mut().enumerate() {
            let is_guessed = self.layout.holds(column) == &Type::Unknown;
            let names_rows =
                self.key_columns.contains(&column) || self.roles.names.contains(&column);
            if self.options.traces_rows || is_guessed || names_rows {
                *need = Need::Cell;
            }
        }
        needs
    }

    /// Judges from the `first` records whether the labels are words, which every batch must know.
    pub fn judge_labels(&mut self, first: &[Record]) {
        if self.draft.labels.is_some() {
            let rows = first.iter().filter(|record| !self.layout.is_comment(record));
            let labels: Vec<Cow<str>> = rows.filter_map(|record| self.label(record).ok()).collect();
            self.labels_are_words = self.are_words(labels.iter().map(AsRef::as_ref));
        }
    }

    fn are_words<'l>(&self, labels: impl Iterator<Item = &'l str>) -> Option<bool> {
        are_words(labels, self.decimals.usual, &|label| self.options.is_missing_label(label))
    }

    pub fn plain_numbers(&self) -> PlainNumbers {
        let with_mark = |&column: &usize| (column, self.decimals.of_columns[column]);
        let features = self.roles.features.iter().map(with_mark).collect();
        PlainNumbers { features, width: self.layout.kinds.len() }
    }

    /// Adds these records. `plain` is what [`PlainNumbers::parse`] gives for them.
    pub fn push_all(&mut self, records: &[Record], mut plain: &[f64]) -> Result<()> {
        for record in records {
            let count = self.roles.features.len().min(record.cells.len());
            self.push(record, plain.split_off(..count).unwrap_or_default())?;
        }
        Ok(())
    }

    fn push(&mut self, record: &Record, plain: &[f64]) -> Result<()> {
        if self.layout.is_declared() {
            return self.push_declared(record, plain);
        }
        let cells = record.cells.len();
        let used = record.used_cells();
        if used == 0 {
            if cells >= self.layout.least_cells {
                self.blank_lines.push(record.line);
            }
            return Ok(());
        }
        if self.layout.is_comment(record) {
            self.comments += 1;
            return Ok(());
        }
        if self.hides_blanks
            && self.comments == 0
            && (self.options.missing != Missing::Refuse || self.roles.features.is_empty())
            && let Some(&last) = self.draft.lines.last()
        {
            self.blank_lines = (last + 1..record.line).collect();
        }
        self.settle_blanks(true)?;
        let width = self.layout.kinds.len();
        if cells < self.layout.least_cells || used > width {
            let plural = if cells == 1 { "" } else { "s" };
            let cause = format!("it has {cells} cell{plural}, but the other rows have {width}");
            return Err(fault(cause).at(self.row_place(record)));
        }
        self.store(record, plain)
    }

    /// Every record of a declared table is a row. One that has neither a label nor a feature is
    /// dropped, but keeps its number.
    fn push_declared(&mut self, record: &Record, plain: &[f64]) -> Result<()> {
        let is_empty = |&column: &usize| record.cell(column).is_empty();
        let Roles { label, features, categories, free_text, .. } = &self.roles;
        if !label.is_empty()
            && label.iter().chain(features).chain(categories).chain(free_text).all(is_empty)
            && plain.iter().all(|value| value.is_nan())
        {
            self.draft.blank_rows.push(self.draft.lines.len());
        }
        self.store(record, plain)
    }

    /// Deals with the empty records since the last row. If they `are_rows` and are read for a
    /// model, they become rows of missing values, so that the predictions stay in line with the
    /// input. Otherwise they are passed over.
    pub fn settle_blanks(&mut self, are_rows: bool) -> Result<()> {
        for line in std::mem::take(&mut self.blank_lines) {
            if are_rows && !self.options.wants_labels() {
                self.store(&Record::new(line, []), &[])?;
            } else {
                self.passed_blanks += 1;
            }
        }
        Ok(())
    }

    pub fn takes_labels_from_names(&self) -> bool {
        self.roles.label_pattern().is_some() && self.options.wants_own_labels()
    }

    /// A record's label: the cell of the label column, or the name of the indicator that is set.
    fn label<'r>(&self, record: &'r Record) -> Result<Cow<'r, str>> {
        if let Some((pattern, column)) = self.roles.label_pattern() {
            return Ok(pattern.label(record.cell(*column)).unwrap_or_default().into());
        }
        let columns = &self.roles.label;
        if let [only] = columns[..] {
            return Ok(record.cell(only).into());
        }
        let states: Option<Vec<bool>> =
            columns.iter().map(|&column| indicator(record.cell(column))).collect();
        let set: Option<Vec<usize>> = states.map(|states| where_kept(0.., &states).collect());
        match set.as_deref() {
            Some(&[at]) => {
                let name = self.layout.name(columns[at]);
                Ok(name.map_or_else(|| (at + 1).to_string(), String::from).into())
            }
            Some([]) => Ok("".into()),
            _ => {
                let cause = "of the label's indicator columns, one must be 1 and the others 0";
                Err(fault(cause).at(self.row_place(record)))
            }
        }
    }

    /// Adds a record to the draft as a row of data.
    fn store(&mut self, record: &Record, plain: &[f64]) -> Result<()> {
        self.store_features(record, plain)?;
        if let Some(column) = self.roles.weight {
            let weight = self.number(record, column)?;
            self.draft.data.weights.get_or_insert_default().push(weight);
        } else if self.options.wants_labels()
            && (record.weight.is_some() || self.draft.data.weights.is_some())
        {
            let weights = self.draft.data.weights.get_or_insert_default();
            weights.resize(self.draft.lines.len(), 1.0);
            weights.push(record.weight.unwrap_or(1.0));
        }
        if self.draft.labels.is_some() {
            let label = self.label(record)?;
            self.labels_are_words =
                self.labels_are_words.or_else(|| self.are_words([&*label].into_iter()));
            self.draft.labels.get_or_insert_default().push(&label);
        }
        if let Some(column) = self.roles.group {
            self.draft.groups.get_or_insert_default().push(record.cell(column));
        } else if let Some((pattern, column)) = &self.roles.pattern
            && pattern.gives_group()
        {
            self.draft
                .groups
                .get_or_insert_default()
                .push(pattern.group(record.cell(*column)).unwrap_or_default());
        }
        for (cells, &column) in self.categories.iter_mut().zip(&self.roles.categories) {
            let cell = record.cell(column);
            cells.push(if self.layout.marks.has(cell) { "" } else { cell });
        }
        let keys = self.draft.keys.iter_mut().zip(&self.key_columns);
        for (key, &column) in keys.chain(self.draft.names.iter_mut().zip(&self.roles.names)) {
            key.cells.push(record.cell(column).into());
            self.text_bytes += size_of::<String>() + record.cell(column).len();
        }
        for ((_, cells), &column) in self.draft.data.texts.iter_mut().zip(&self.roles.free_text) {
            cells.push(without_formula_guard(record.cell(column)).into());
            self.text_bytes += size_of::<String>() + record.cell(column).len();
        }
        self.tally_text(record);
        self.trace(record);
        self.draft.lines.push(record.line);
        Ok(())
    }

    fn store_features(&mut self, record: &Record, plain: &[f64]) -> Result<()> {
        let start = self.draft.data.values.len();
        let width = self.roles.features.len();
        self.options.check_values(start + width + self.text_bytes / 8)?;
        self.options.reserve(&mut self.draft.data.values, width, self.batch_cells)?;
        self.draft.data.values.extend_from_slice(plain);
        self.draft.data.values.resize(start + width, f64::NAN);
        // A search that cannot stop early vectorises.
        let has_gap =
            self.draft.data.values[start..].iter().fold(false, |any, value| any | value.is_nan());
        if has_gap {
            for at in 0..width {
                if self.draft.data.values[start + at].is_nan() {
                    let value = self.number(record, self.roles.features[at])?;
                    self.draft.data.values[start + at] = value;
                }
            }
        }
        self.layout.marks.clear(&mut self.draft.data.values[start..]);
        Ok(())
    }

    fn tally_text(&mut self, record: &Record) {
        for (at, &column) in self.roles.text.iter().enumerate() {
            let cell = record.cell(column);
            if self.layout.holds(column) != &Type::Unknown {
                continue;
            }
            if is_number(cell) {
                self.text_tallies[at].numbers += 1;
            } else if !is_missing(cell) && !self.layout.marks.has(cell) {
                self.text_tallies[at].words += 1;
                if self.text_tallies[at].first_word.is_none() {
                    self.text_tallies[at].first_word = Some(self.not_a_number(record, column));
                }
            }
        }
    }

    /// Reads a cell in any way that a number may be written. A missing value is NaN.
    fn number(&mut self, record: &Record, column: usize) -> Result<f64> {
        let cell = record.cell(column);
        let decimal = self.decimals.of_columns[column];
        if self.layout.marks.has(cell) {
            return Ok(f64::NAN);
        }
        if let Some(value) = parse(cell, decimal) {
            if self.grouping_note.is_none() && parse_plain(&without_unit(cell), decimal).is_none() {
                self.grouping_note = Some(format!(
                    "numbers have marks between thousands: {} ({}) was read as {value}",
                    quoted(cell),
                    self.cell_place(record, column)
                ));
            }
            return Ok(value);
        }
        if is_missing(cell) {
            return Ok(f64::NAN);
        }
        let began_empty = self.layout.kinds[column] == Kind::Empty;
        match parse_boolean(cell) {
            Some(value) if began_empty || self.roles.booleans.contains(&column) => Ok(value),
            _ => Err(self.not_a_number(record, column)),
        }
    }

    fn not_a_number(&self, record: &Record, column: usize) -> ReadError {
        let options = self.options;
        let cell = record.cell(column);
        let as_missing = options.wording.of(Remedy::MissingValue(cell.chars().take(60).collect()));
        let advice = if cell == UNCOMPUTED {
            format!("the sheet has {UNCOMPUTED_CAUSE}")
        } else if is_number(cell) {
            format!(
                "its decimal mark differs from the others; see {}",
                options.wording.of(Remedy::Decimal)
            )
        } else if options.expected.is_some() {
            format!(
                "correct it, call it missing with {as_missing}, or leave the column out with {}",
                options.wording.of(Remedy::Ignore)
            )
        } else {
            format!(
                "correct it, call it missing with {as_missing}, leave the column out with {}, \
                 or encode it with {}",
                options.wording.of(Remedy::Ignore),
                options.wording.of(Remedy::EncodeColumn(self.layout.option_value(&[column])))
            )
        };
        fault(format!("{} is not a number; {advice}", quoted(cell)))
            .at(self.cell_place(record, column))
    }

    fn cell_place(&self, record: &Record, column: usize) -> String {
        self.layout.cell_place(self.draft.first_row + self.draft.lines.len(), record, column)
    }

    fn row_place(&self, record: &Record) -> String {
        row_place(self.draft.first_row + self.draft.lines.len(), Some(record.line))
    }
}
