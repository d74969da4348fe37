//! A declared table that is held whole, column by column.

use crate::content::declared::{Field, Need, Type};
use crate::content::record::{Record, Records};
use crate::error::Result;
use std::collections::{BTreeMap, HashSet};

pub(crate) enum Values {
    /// NaN is missing. Some whole numbers may have names, which are then their cells.
    Numbers(Vec<f64>, BTreeMap<i64, String>),
    Text(Vec<String>),
}

#[derive(Default)]
pub(crate) struct HeldTable {
    fields: Vec<Field>,
    columns: Vec<(Values, Need)>,
    row_count: usize,
    rows_given: usize,
    /// Each row's line in the file, if the format has lines.
    pub lines: Vec<usize>,
    /// Whether the file has a sample in each column, and each is a row here.
    pub is_transposed: bool,
    pub notes: Vec<String>,
}

impl Values {
    pub fn numbers(values: Vec<f64>) -> Self {
        Self::Numbers(values, BTreeMap::new())
    }

    /// Numbers of which some have value labels, as in SPSS and Stata. They are levels if each one
    /// that occurs has a label, and are otherwise measurements.
    pub fn labelled(values: Vec<f64>, mut names: BTreeMap<i64, String>) -> (Self, Type) {
        let mut seen = HashSet::new();
        for (code, name) in &mut names {
            if name.trim().is_empty() || !seen.insert(name.clone()) {
                *name = format!("{name} ({code})").trim().into();
            }
        }
        let present = values.iter().filter(|value| !value.is_nan());
        let used: Option<HashSet<&String>> = present.map(|&value| name_of(value, &names)).collect();
        let holds = match used.filter(|used| !used.is_empty()) {
            Some(used) => {
                Type::Levels(names.values().filter(|name| used.contains(name)).cloned().collect())
            }
            None => Type::Numbers,
        };
        (Self::Numbers(values, names), holds)
    }
}

fn name_of(value: f64, names: &BTreeMap<i64, String>) -> Option<&String> {
    names.get(&(value as i64)).filter(|_| value.fract() == 0.0)
}

impl HeldTable {
    /// Adds a column. One that is shorter than the others ends in missing values.
    pub fn push(&mut self, field: Field, values: Values) {
        self.row_count = self.row_count.max(match &values {
            Values::Numbers(numbers, _) => numbers.len(),
            Values::Text(cells) => cells.len(),
        });
        self.fields.push(field);
        self.columns.push((values, Need::Cell));
    }
}

impl Records for HeldTable {
    fn fields(&self) -> Option<&[Field]> {
        Some(&self.fields)
    }

    fn is_text(&self) -> bool {
        !self.lines.is_empty()
    }

    fn is_transposed(&self) -> bool {
        self.is_transposed
    }

    fn notes(&self) -> Vec<String> {
        self.notes.clone()
    }

    fn narrow(&mut self, needs: &[Need]) -> Result<()> {
        for ((_, own), &need) in self.columns.iter_mut().zip(needs) {
            *own = need;
        }
        Ok(())
    }

    fn next(&mut self, record: &mut Record) -> Result<bool> {
        let row = self.rows_given;
        if row == self.row_count {
            return Ok(false);
        }
        self.rows_given += 1;
        record.line = self.lines.get(row).copied().unwrap_or(0);
        record.cells.clear();
        record.numbers.clear();
        for (values, need) in &self.columns {
            let mut value = f64::NAN;
            match values {
                Values::Text(cells) => record.cells.push(cells.get(row).map_or("", String::as_str)),
                Values::Numbers(numbers, names) => {
                    value = numbers.get(row).copied().unwrap_or(f64::NAN);
                    match name_of(value, names) {
                        _ if *need != Need::Cell || value.is_nan() => record.cells.push(""),
                        Some(name) => record.cells.push(name),
                        None => record.cells.push(&value.to_string()),
                    }
                }
            }
            record.numbers.push(value);
        }
        Ok(true)
    }
}
