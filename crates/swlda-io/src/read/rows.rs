//! Turns a table's records into numbers.

use crate::content::number::{is_missing, is_number, parse, parse_plain};
use crate::content::record::Record;
use crate::dataset::{retain_cells, row_place, taken};
use crate::error::{ReadError, Result, fault, quoted};
use crate::options::{Decimal, ReadOptions};
use crate::read::draft::Draft;
use crate::roles::columns::Roles;
use crate::roles::labels::TextColumn;
use crate::roles::layout::{Kind, Layout};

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
    layout: Layout,
    roles: Roles,
    decimal: Decimal,
    options: &'a ReadOptions,
    draft: Draft,
    /// For each column of text, its numbers less its words, and the error for its first word.
    text_columns: Vec<(isize, Option<ReadError>)>,
    grouping_note: Option<String>,
    comments: usize,
}

impl<'a> Rows<'a> {
    pub fn new(layout: Layout, roles: Roles, decimal: Decimal, options: &'a ReadOptions) -> Self {
        let [labels, groups] =
            [roles.label, roles.group].map(|column| column.map(|_| TextColumn::default()));
        let mut draft = Draft { labels, groups, decimal: Some(decimal), ..Draft::default() };
        draft.data.weights = roles.weight.map(|_| Vec::new());
        let text_columns = vec![(0, None); roles.text.len()];
        Self {
            layout,
            roles,
            decimal,
            options,
            draft,
            text_columns,
            grouping_note: None,
            comments: 0,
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
        if used == 0 || self.layout.is_comment(record) {
            self.comments += usize::from(used > 0);
            return Ok(());
        }
        if record.cells.len() < self.layout.least_cells || used > self.layout.kinds.len() {
            let cause = format!(
                "it has {} cell{}, but the other rows have {}",
                record.cells.len(),
                if record.cells.len() == 1 { "" } else { "s" },
                self.layout.kinds.len()
            );
            return Err(fault(cause).at(self.row_place(record)));
        }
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
        for (texts, column) in
            [(&mut self.draft.labels, self.roles.label), (&mut self.draft.groups, self.roles.group)]
        {
            if let (Some(texts), Some(column)) = (texts, column) {
                texts.push(record.cell(column));
            }
        }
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
                    && parse_plain(&cell.replace('\u{2212}', "-"), self.decimal).is_none() =>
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
            None => Err(self.not_a_number(record, column)),
        }
    }

    fn not_a_number(&self, record: &Record, column: usize) -> ReadError {
        let cell = record.cell(column);
        let advice = if is_number(cell) {
            "its decimal mark differs from the others; see --decimal"
        } else {
            "correct it, or leave the column out with --ignore"
        };
        fault(format!("{} is not a number; {advice}", quoted(cell))).at(format!(
            "{}, {}",
            self.row_place(record),
            self.layout.place(column)
        ))
    }

    fn row_place(&self, record: &Record) -> String {
        row_place(self.draft.lines.len(), Some(record.line))
    }

    pub fn finish(self) -> Result<Draft> {
        let Self { layout, mut roles, mut draft, .. } = self;
        // A column that only began with words is one of numbers after all.
        if let Some(error) =
            self.text_columns.into_iter().find_map(|(surplus, error)| error.filter(|_| surplus > 0))
        {
            return Err(error);
        }
        let (data, width) = (&mut draft.data, roles.features.len());
        let has_values =
            |at: usize| data.values.iter().skip(at).step_by(width).any(|value| !value.is_nan());
        let kept: Vec<bool> =
            (0..width).map(|at| self.options.expected.is_some() || has_values(at)).collect();
        if kept.contains(&false) {
            retain_cells(&mut data.values, width, |_, at| kept[at]);
            let empty = roles
                .features
                .iter()
                .zip(&kept)
                .filter(|(_, kept)| !**kept)
                .map(|(&column, _)| column);
            let noticeable: Vec<usize> = empty
                .filter(|&column| {
                    layout.name(column).is_some() || layout.kinds[column] != Kind::Empty
                })
                .collect();
            roles.note(&layout, "empty", noticeable);
            roles.features = taken(roles.features, &kept).collect();
        }

        let mut used = vec![
            false;
            roles
                .features
                .iter()
                .fold(layout.least_cells, |cells, column| cells.max(column + 1))
        ];
        roles.features.iter().for_each(|&column| used[column] = true);
        (data.width, data.feature_columns) = (roles.features.len(), Some(used));
        data.feature_names = layout
            .names
            .as_ref()
            .map(|_| roles.features.iter().map(|&column| layout.feature_name(column)).collect());
        data.label_source = roles.label.map(|column| layout.place(column));
        data.notes = [layout.notes, roles.notes].concat();
        data.notes.extend(
            (self.comments > 0)
                .then(|| format!("comment lines passed over among the rows: {}", self.comments)),
        );
        data.warnings = layout.warnings.into_iter().chain(self.grouping_note).collect();
        Ok(draft)
    }
}
