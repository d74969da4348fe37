//! Turns a table's records into numbers.

use crate::content::number::{
    UNCOMPUTED, UNCOMPUTED_CAUSE, is_missing, is_number, parse, parse_boolean, parse_plain,
    without_unit,
};
use crate::content::record::Record;
use crate::dataset::{Dataset, row_place, taken};
use crate::error::{ReadError, Result, fault, quoted};
use crate::options::{Decimal, Missing, ReadOptions};
use crate::read::draft::Draft;
use crate::roles::columns::Roles;
use crate::roles::label_choice::indicator;
use crate::roles::labels::TextColumn;
use crate::roles::layout::Layout;
use crate::roles::sheet::Key;

const MOST_KEYS: usize = 8;

/// The part of the work on a record that depends on no other.
pub(crate) struct PlainNumbers {
    features: Vec<usize>,
    decimal: Decimal,
}

impl PlainNumbers {
    /// Each record's features, but no more than it has cells. NaN marks one that needs a closer look.
    pub fn parse(&self, records: &[Record]) -> Vec<f64> {
        let mut numbers = Vec::with_capacity(records.iter().map(|record| record.cells.len()).sum());
        for record in records {
            let plain = |&column: &usize| parse_plain(record.cells.get(column)?, self.decimal);
            let columns = self.features.iter().take(record.cells.len());
            numbers.extend(columns.map(|column| plain(column).unwrap_or(f64::NAN)));
        }
        numbers
    }
}

pub(crate) struct Rows<'a> {
    pub layout: Layout,
    pub roles: Roles,
    decimal: Decimal,
    pub options: &'a ReadOptions,
    pub draft: Draft,
    /// The cells of each column to encode.
    pub categories: Vec<TextColumn>,
    /// For each column of text, its numbers less its words, and the error for its first word.
    pub text_columns: Vec<(isize, Option<ReadError>)>,
    /// The columns of [`Draft::keys`].
    key_columns: Vec<usize>,
    pub grouping_note: Option<String>,
    pub comments: usize,
    /// The lines of the empty records since the last row.
    pub blank_lines: Vec<usize>,
    pub passed_blanks: usize,
    /// Whether a row without values has no record at all.
    hides_blanks: bool,
}

impl<'a> Rows<'a> {
    pub fn new(
        layout: Layout,
        roles: Roles,
        decimal: Decimal,
        options: &'a ReadOptions,
        omits_empty_cells: bool,
    ) -> Self {
        let may_name_rows =
            roles.identifiers.iter().chain(&roles.text).chain(&roles.group).copied();
        let key_columns =
            may_name_rows.filter(|_| options.labels_file.is_some()).take(MOST_KEYS).collect();
        let mut rows = Self {
            categories: roles.categories.iter().map(|_| TextColumn::default()).collect(),
            text_columns: vec![(0, None); roles.text.len()],
            hides_blanks: omits_empty_cells || layout.kinds.len() == 1,
            layout,
            roles,
            decimal,
            options,
            draft: Draft::default(),
            key_columns,
            grouping_note: None,
            comments: 0,
            blank_lines: Vec::new(),
            passed_blanks: 0,
        };
        rows.draft = rows.empty_draft(0);
        rows
    }

    pub fn empty_draft(&self, first_row: usize) -> Draft {
        let [labels, groups] = [self.roles.label.first(), self.roles.group.as_ref()]
            .map(|column| column.map(|_| TextColumn::default()));
        let keys = self
            .key_columns
            .iter()
            .map(|&column| Key {
                name: self.layout.name(column).map(String::from),
                cells: Vec::new(),
            })
            .collect();
        let data = Dataset { weights: self.roles.weight.map(|_| Vec::new()), ..Dataset::default() };
        Draft {
            data,
            labels,
            groups,
            keys,
            first_row,
            decimal: Some(self.decimal),
            ..Draft::default()
        }
    }

    pub fn plain_numbers(&self) -> PlainNumbers {
        PlainNumbers { features: self.roles.features.clone(), decimal: self.decimal }
    }

    /// `plain` is what [`PlainNumbers::parse`] gives for these records.
    pub fn push_all(&mut self, records: &[Record], mut plain: &[f64]) -> Result<()> {
        records.iter().try_for_each(|record| {
            let count = self.roles.features.len().min(record.cells.len());
            self.push(record, plain.split_off(..count).unwrap_or_default())
        })
    }

    fn push(&mut self, record: &Record, plain: &[f64]) -> Result<()> {
        let used = record.used_cells();
        if used == 0 {
            self.blank_lines
                .extend((record.cells.len() >= self.layout.least_cells).then_some(record.line));
            return Ok(());
        } else if self.layout.is_comment(record) {
            self.comments += 1;
            return Ok(());
        }
        if let Some(&last) = self.draft.lines.last().filter(|_| {
            self.hides_blanks && self.comments == 0 && self.options.missing != Missing::Refuse
        }) {
            self.blank_lines = (last + 1..record.line).collect();
        }
        self.settle_blanks(true)?;
        if record.cells.len() < self.layout.least_cells || used > self.layout.kinds.len() {
            let cause = format!(
                "it has {} cell{}, but the other rows have {}",
                record.cells.len(),
                if record.cells.len() == 1 { "" } else { "s" },
                self.layout.kinds.len()
            );
            return Err(fault(cause).at(self.row_place(record)));
        }
        self.store(record, plain)
    }

    /// For a model an empty record is a row whose values are missing, if it `counts`. It has nothing to learn from.
    pub fn settle_blanks(&mut self, counts: bool) -> Result<()> {
        for line in std::mem::take(&mut self.blank_lines) {
            if counts && !self.options.wants_labels() {
                self.store(&Record { line, ..Record::default() }, &[])?
            } else {
                self.passed_blanks += 1
            }
        }
        Ok(())
    }

    fn label<'r>(&self, record: &'r Record) -> Result<std::borrow::Cow<'r, str>> {
        let columns = &self.roles.label;
        if let [only] = columns[..] {
            return Ok(record.cell(only).into());
        }
        let states: Option<Vec<bool>> =
            columns.iter().map(|&column| indicator(record.cell(column))).collect();
        match states.map(|states| taken(0..columns.len(), &states).collect::<Vec<_>>()).as_deref() {
            Some(&[at]) => Ok(self
                .layout
                .name(columns[at])
                .map_or_else(|| (at + 1).to_string(), String::from)
                .into()),
            Some([]) => Ok("".into()),
            _ => Err(fault("of the label's indicator columns, one must be 1 and the others 0")
                .at(self.row_place(record))),
        }
    }

    fn store(&mut self, record: &Record, plain: &[f64]) -> Result<()> {
        self.options.check_values(self.draft.data.values.len() + self.roles.features.len())?;
        let start = self.draft.data.values.len();
        self.draft.data.values.extend_from_slice(plain);
        self.draft.data.values.resize(start + self.roles.features.len(), f64::NAN);
        for at in 0..self.roles.features.len() {
            if self.draft.data.values[start + at].is_nan() {
                self.draft.data.values[start + at] =
                    self.number(record, self.roles.features[at])?;
            }
        }
        let weight = self.roles.weight.map(|column| self.number(record, column)).transpose()?;
        self.draft.data.weights.iter_mut().for_each(|weights| weights.extend(weight));
        if self.draft.labels.is_some() {
            let label = self.label(record)?;
            self.draft.labels.iter_mut().for_each(|labels| labels.push(&label));
        }
        for (texts, &column) in self
            .categories
            .iter_mut()
            .zip(&self.roles.categories)
            .chain(self.draft.groups.iter_mut().zip(&self.roles.group))
        {
            texts.push(record.cell(column));
        }
        self.draft
            .keys
            .iter_mut()
            .zip(&self.key_columns)
            .for_each(|(key, &column)| key.cells.push(record.cell(column).into()));
        for (at, &column) in self.roles.text.iter().enumerate() {
            if is_number(record.cell(column)) {
                self.text_columns[at].0 += 1;
            } else if !is_missing(record.cell(column)) {
                let first = self.text_columns[at]
                    .1
                    .take()
                    .unwrap_or_else(|| self.not_a_number(record, column));
                self.text_columns[at] = (self.text_columns[at].0 - 1, Some(first));
            }
        }
        self.draft.lines.push(record.line);
        Ok(())
    }

    /// A cell that may need a closer look. NaN for a missing value.
    fn number(&mut self, record: &Record, column: usize) -> Result<f64> {
        let cell = record.cell(column);
        match parse(cell, self.decimal) {
            Some(value)
                if self.grouping_note.is_none()
                    && parse_plain(&without_unit(cell), self.decimal).is_none() =>
            {
                self.grouping_note = Some(format!(
                    "numbers have marks between thousands: {} on line {} was read as {value}",
                    quoted(cell),
                    record.line
                ));
                Ok(value)
            }
            Some(value) => Ok(value),
            None if is_missing(cell) => Ok(f64::NAN),
            None => parse_boolean(cell)
                .filter(|_| self.roles.booleans.contains(&column))
                .ok_or_else(|| self.not_a_number(record, column)),
        }
    }

    fn not_a_number(&self, record: &Record, column: usize) -> ReadError {
        let cell = record.cell(column);
        let advice = match cell {
            UNCOMPUTED => format!("the sheet has {UNCOMPUTED_CAUSE}"),
            _ if is_number(cell) => {
                "its decimal mark differs from the others; see --decimal".into()
            }
            _ if self.options.expected.is_some() => {
                "correct it, or leave the column out with --ignore".into()
            }
            _ => format!(
                "correct it, leave the column out with --ignore, or encode it with --categories {}",
                self.layout.flag_value(&[column])
            ),
        };
        fault(format!("{} is not a number; {advice}", quoted(cell))).at(format!(
            "{}, {}",
            self.row_place(record),
            self.layout.place(column)
        ))
    }

    fn row_place(&self, record: &Record) -> String {
        row_place(self.draft.first_row + self.draft.lines.len(), Some(record.line))
    }
}
