//! Stata's .dta files, with their value labels and missing codes.

use crate::content::declared::{Field, Type};
use crate::content::held::{HeldTable, Values};
use crate::error::{Result, damaged};
use crate::options::ReadOptions;
use dta::stata::dta::dta_reader::DtaReader;
use dta::stata::dta::long_string_ref::LongStringRef;
use dta::stata::dta::long_string_table::LongStringTable;
use dta::stata::dta::value::Value;
use dta::stata::stata_double::StataDouble;
use std::collections::{BTreeMap, HashMap};

/// Files before release 117 have no signature, but start with the release and the byte order.
pub(crate) fn is_stata(head: &[u8], name: &str) -> bool {
    head.starts_with(b"<stata_dta>")
        || matches!(head, [102..=116, 0..=2, 1, 0, ..]) && (name.ends_with(".dta") || head[1] > 0)
}

/// One variable's values. Only one of the lists is filled.
#[derive(Clone, Default)]
struct Stored {
    numbers: Vec<f64>,
    strings: Vec<String>,
    long_strings: Vec<LongStringRef>,
}

pub(crate) fn stata_table(bytes: &[u8], options: &ReadOptions) -> Result<HeldTable> {
    let header = DtaReader::new().from_reader(bytes).read_header().map_err(damaged)?;
    if header.header().variable_count() as usize > bytes.len() {
        return Err(damaged("it declares more variables than it has bytes"));
    }
    let mut characteristics = header.read_schema().map_err(damaged)?;
    characteristics.skip_to_end().map_err(damaged)?;
    let mut records = characteristics.into_record_reader().map_err(damaged)?;
    let variables = records.schema().variables().to_vec();
    let mut columns = vec![Stored::default(); variables.len()];
    let mut count = 0;
    while let Some(record) = records.read_record().map_err(damaged)? {
        count += variables.len().max(1);
        options.check_values(count)?;
        for (column, value) in columns.iter_mut().zip(record.values()) {
            column.push(value);
        }
    }
    let mut texts = records.into_long_string_reader().map_err(damaged)?;
    let encoding = texts.encoding();
    let mut long_strings = LongStringTable::for_reading();
    texts.read_remaining_into(&mut long_strings).map_err(damaged)?;
    let mut sets = texts.into_value_label_reader().map_err(damaged)?;
    let mut labels: HashMap<String, BTreeMap<i64, String>> = HashMap::new();
    while let Some(set) = sets.read_value_label_set().map_err(damaged)? {
        let entries =
            set.entries().iter().map(|entry| (entry.value().into(), entry.label().into()));
        labels.insert(set.name().into(), entries.collect());
    }

    let mut table = HeldTable::default();
    let mut size = 0;
    for (variable, mut column) in variables.iter().zip(columns) {
        for reference in &column.long_strings {
            let found = long_strings.get(reference);
            let text = found.as_ref().and_then(|text| text.data_str(encoding)).unwrap_or_default();
            size += text.len() as u64;
            options.check_size(size)?;
            column.strings.push(text.trim_end_matches('\0').into());
        }
        let format = variable.format().trim_start_matches(['%', '-']);
        let (values, holds) = if !column.strings.is_empty() {
            (Values::Text(column.strings), Type::Text)
        } else if format.starts_with(['t', 'd']) {
            (Values::numbers(column.numbers), Type::Keys)
        } else {
            let names = labels.get(variable.value_label_name()).cloned().unwrap_or_default();
            Values::labelled(column.numbers, names)
        };
        table.push(Field::new(variable.name(), holds), values);
    }
    Ok(table)
}

impl Stored {
    fn push(&mut self, value: &Value) {
        let number = match value {
            Value::Byte(number) => StataDouble::from(*number),
            Value::Int(number) => StataDouble::from(*number),
            Value::Long(number) => StataDouble::from(*number),
            Value::Float(number) => StataDouble::from(*number),
            Value::Double(number) => *number,
            Value::String(text) => return self.strings.push(text.to_string()),
            Value::LongStringRef(reference) => return self.long_strings.push(*reference),
        };
        self.numbers.push(number.present().unwrap_or(f64::NAN));
    }
}
