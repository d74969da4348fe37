//! SPSS's .sav and .zsav files, with their value labels, missing codes and weights.

use crate::content::declared::{Field, Role, Type};
use crate::content::held::{HeldTable, Values};
use crate::error::{Result, damaged};
use crate::options::ReadOptions;
use ambers::{Measure, MissingSpec, SpssMetadata, Value};
use arrow_of_ambers::cast::AsArray;
use arrow_of_ambers::types::{
    Date32Type, DurationMicrosecondType, Float64Type, TimestampMicrosecondType,
};
use arrow_of_ambers::{Array, ArrayRef};
use std::io::Cursor;

const BATCH_VALUES: usize = 1 << 16;

pub(crate) fn spss_table(bytes: Vec<u8>, options: &ReadOptions) -> Result<HeldTable> {
    let open = |rows| ambers::scan_sav_from_reader(Cursor::new(&bytes), rows).map_err(damaged);
    let metadata = open(1)?.metadata().clone();
    let names = &metadata.variable_names;
    let mut scanner = open((BATCH_VALUES / names.len().max(1)).max(1))?;
    let mut parts: Vec<Vec<ArrayRef>> = vec![Vec::new(); names.len()];
    let mut size = 0;
    while let Some(batch) = scanner.next_batch().map_err(damaged)? {
        size += batch.get_array_memory_size() as u64;
        options.check_size(size)?;
        for (parts, array) in parts.iter_mut().zip(batch.columns()) {
            parts.push(array.clone());
        }
    }
    let found = scanner.rows_read();
    if let Some(declared) = metadata.number_rows.filter(|&rows| rows > found as i64) {
        return Err(damaged(format!("it declares {declared} rows, but has {found}")));
    }
    let mut table = HeldTable::default();
    for (name, parts) in names.iter().zip(parts) {
        let (values, holds) = Variable { name, metadata: &metadata }.column(&parts);
        let role = (metadata.weight_variable.as_ref() == Some(name)).then_some(Role::Weight);
        table.push(Field { name: name.clone(), holds, role }, values);
    }
    Ok(table)
}

#[derive(Clone, Copy)]
struct Variable<'a> {
    name: &'a str,
    metadata: &'a SpssMetadata,
}

impl<'a> Variable<'a> {
    fn missing_codes(self) -> impl Iterator<Item = &'a MissingSpec> {
        self.metadata.variable_missing_values.get(self.name).into_iter().flatten()
    }

    fn value_labels(self) -> impl Iterator<Item = (&'a Value, &'a String)> {
        self.metadata.variable_value_labels.get(self.name).into_iter().flatten()
    }

    fn column(self, parts: &[ArrayRef]) -> (Values, Type) {
        match parts.first() {
            Some(first) if first.as_string_view_opt().is_some() => (self.text(parts), Type::Text),
            Some(first) if first.as_primitive_opt::<Float64Type>().is_none() => {
                (Values::Text(parts.iter().flat_map(times).collect()), Type::Keys)
            }
            _ => self.numbers(parts),
        }
    }

    fn numbers(self, parts: &[ArrayRef]) -> (Values, Type) {
        let is_missing = |value: f64| {
            self.missing_codes().any(|code| match *code {
                MissingSpec::Value(code) => value == code,
                MissingSpec::Range { lo, hi } => (lo..=hi).contains(&value),
                MissingSpec::StringValue(_) => false,
            })
        };
        let stored = parts.iter().flat_map(|part| part.as_primitive::<Float64Type>());
        let values = stored.map(|value| value.filter(|&value| !is_missing(value)));
        let names = self.value_labels().filter_map(|(code, name)| match code {
            Value::Numeric(code) if code.fract() == 0.0 => Some((*code as i64, name.clone())),
            _ => None,
        });
        let values = values.map(|value| value.unwrap_or(f64::NAN)).collect();
        let (values, holds) = Values::labelled(values, names.collect());
        let is_scale = self.metadata.variable_measures.get(self.name) == Some(&Measure::Scale);
        (values, if is_scale { Type::Numbers } else { holds })
    }

    fn text(self, parts: &[ArrayRef]) -> Values {
        let cell = |stored: Option<&str>| {
            let stored = stored.unwrap_or_default().trim_end();
            let is_code = |code: &MissingSpec| match code {
                MissingSpec::StringValue(code) => code.trim_end() == stored,
                _ => false,
            };
            let is_own = |(code, _): &(&Value, &String)| match code {
                Value::String(code) => code.trim_end() == stored,
                Value::Numeric(_) => false,
            };
            if self.missing_codes().any(is_code) {
                return String::new();
            }
            self.value_labels().find(is_own).map_or_else(|| stored.into(), |(_, name)| name.clone())
        };
        Values::Text(parts.iter().flat_map(|part| part.as_string_view()).map(cell).collect())
    }
}

/// The cells of dates, instants or durations.
fn times(part: &ArrayRef) -> Vec<String> {
    let cell = |row: usize| {
        if let Some(dates) = part.as_primitive_opt::<Date32Type>() {
            Some(dates.value_as_date(row)?.to_string())
        } else if let Some(instants) = part.as_primitive_opt::<TimestampMicrosecondType>() {
            Some(instants.value_as_datetime(row)?.to_string())
        } else {
            let durations = part.as_primitive_opt::<DurationMicrosecondType>()?;
            Some(durations.value_as_duration(row)?.to_string())
        }
    };
    (0..part.len())
        .map(|row| cell(row).filter(|_| part.is_valid(row)).unwrap_or_default())
        .collect()
}
