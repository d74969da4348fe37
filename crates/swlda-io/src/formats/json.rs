//! JSON Lines, and a JSON array of records. An object within a record gives a column for each
//! member, and a list of numbers one for each place.

use crate::bytes::decode::Decoded;
use crate::bytes::stream::read_whole;
use crate::content::declared::{Field, Type};
use crate::content::held::{HeldTable, Values};
use crate::content::number::trimmed;
use crate::error::{ReadError, Result, fault};
use crate::options::ReadOptions;
use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::Value;
use std::collections::HashMap;
use std::io::Read;

const SHAPES: &str = "only a record on each line, or one array of records, is read; in pandas, \
    save it with orient=\"records\"";

pub(crate) fn is_json(head: &str) -> bool {
    let start: String =
        trimmed(head).chars().filter(|letter| !letter.is_whitespace()).take(2).collect();
    ["{\"", "{}", "[{", "[[", "[\""].contains(&start.as_str())
}

/// The members of a record, in the order of the file.
struct Members(Vec<(String, Value)>);

impl<'de> Deserialize<'de> for Members {
    fn deserialize<D: Deserializer<'de>>(source: D) -> std::result::Result<Self, D::Error> {
        source.deserialize_map(Self(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Members {
    type Value = Self;

    fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "a record; {SHAPES}")
    }

    fn visit_map<M: MapAccess<'de>>(mut self, mut map: M) -> std::result::Result<Self, M::Error> {
        while let Some(member) = map.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}

/// Each column's name, and its values that are not null with their rows.
#[derive(Default)]
struct Gathered {
    columns: Vec<(String, Vec<(usize, Value)>)>,
    places: HashMap<String, usize>,
    bytes: usize,
}

impl Gathered {
    fn add(&mut self, row: usize, name: String, value: Value) {
        if let Value::Object(members) = value {
            for (member, value) in members {
                self.add(row, format!("{name}.{member}"), value);
            }
            return;
        }
        let place = *self.places.entry(name).or_insert_with_key(|name| {
            self.bytes += 256;
            self.columns.push((name.clone(), Vec::new()));
            self.columns.len() - 1
        });
        if !value.is_null() {
            self.bytes += size_of::<Value>() * (1 + value.as_array().map_or(0, Vec::len));
            self.columns[place].1.push((row, value));
        }
    }
}

pub(crate) fn json_table(reader: impl Read, options: &ReadOptions) -> Result<HeldTable> {
    let text = without_nan(&read_whole(Decoded::new(reader, options)?, options)?);
    let mut table = HeldTable::default();
    let mut gathered = Gathered::default();
    let mut rest = text.trim_ascii_start();
    let is_array = rest.starts_with(b"[");
    if is_array {
        let not_closed = || fault("the JSON array is not closed");
        rest = rest[1..].trim_ascii_end().strip_suffix(b"]").ok_or_else(not_closed)?;
    }
    let lines_in = |text: &[u8]| memchr::memchr_iter(b'\n', text).count();
    let mut line = 1 + lines_in(&text[..text.len() - text.trim_ascii_start().len()]);
    while let Some(start) = rest.iter().position(|byte| !b", \t\n".contains(byte)) {
        line += lines_in(&rest[..start]);
        rest = &rest[start..];
        let mut records = serde_json::Deserializer::from_slice(rest).into_iter();
        let Some(record) = records.next() else { break };
        let Members(members) = record.map_err(|error| not_json(&error, line))?;
        for (name, value) in members {
            gathered.add(table.lines.len(), name, value);
        }
        options.check_size(gathered.bytes as u64)?;
        table.lines.push(line);
        line += lines_in(&rest[..records.byte_offset()]);
        rest = &rest[records.byte_offset()..];
    }
    let rows = table.lines.len();
    if rows == 1 && !is_array && options.wants_labels() {
        return Err(fault(format!("this JSON file holds one object; {SHAPES}")));
    }
    let mut width = 0usize;
    for (name, values) in gathered.columns {
        let length = values.first().map_or(1, |(_, first)| first.as_array().map_or(1, Vec::len));
        width += length;
        options.check_values(rows.saturating_mul(width))?;
        add_column(&mut table, name, &values);
    }
    Ok(table)
}

fn not_json(error: &serde_json::Error, first_line: usize) -> ReadError {
    let message = error.to_string();
    let cause = message.split(" at line ").next().unwrap_or_default();
    fault(format!("the JSON cannot be read: {cause}"))
        .at(format!("line {}", first_line + error.line().saturating_sub(1)))
}

/// The text with `null` for each `NaN`, which Python writes though JSON has no such word.
fn without_nan(mut text: &[u8]) -> Vec<u8> {
    let mut copy = Vec::with_capacity(text.len());
    let mut in_string = false;
    while let [first, ..] = text {
        if !in_string && let Some(rest) = text.strip_prefix(b"NaN") {
            copy.extend(b"null");
            text = rest;
            continue;
        }
        in_string ^= *first == b'"';
        let (taken, rest) = text.split_at(if *first == b'\\' { text.len().min(2) } else { 1 });
        copy.extend(taken);
        text = rest;
    }
    copy
}

fn add_column(table: &mut HeldTable, name: String, values: &[(usize, Value)]) {
    let all = |test: fn(&Value) -> bool| values.iter().all(|(_, value)| test(value));
    let holds = if all(Value::is_number) {
        Type::Numbers
    } else if all(Value::is_boolean) {
        Type::Booleans
    } else if all(Value::is_string) {
        Type::Text
    } else if all(|value| !value.is_array()) {
        Type::Unknown
    } else {
        return add_lists(table, name, values);
    };
    // Numbers are kept as text too, so that a long identifier keeps all its digits.
    let mut cells = vec![String::new(); table.lines.len()];
    for (row, value) in values {
        cells[*row] = value.as_str().map_or_else(|| value.to_string(), String::from);
    }
    table.push(Field::new(name, holds), Values::Text(cells));
}

fn add_lists(table: &mut HeldTable, name: String, values: &[(usize, Value)]) {
    let lists: Option<Vec<Vec<f64>>> = values.iter().map(|(_, list)| numbers_in(list)).collect();
    let why = match lists {
        None => "lists that are not of numbers",
        Some(lists) if lists.iter().any(|list| list.len() != lists[0].len().max(1)) => {
            "lists of different lengths"
        }
        Some(lists) => {
            for place in 0..lists[0].len() {
                let mut numbers = vec![f64::NAN; table.lines.len()];
                for ((row, _), list) in values.iter().zip(&lists) {
                    numbers[*row] = list[place];
                }
                let name =
                    if lists[0].len() == 1 { name.clone() } else { format!("{name}[{place}]") };
                table.push(Field::new(name, Type::Numbers), Values::numbers(numbers));
            }
            return;
        }
    };
    table.push(Field::new(name, Type::Unread(why.into())), Values::Text(Vec::new()));
}

/// The numbers in a list, or in a list of lists. It is `None` if it holds anything else.
fn numbers_in(value: &Value) -> Option<Vec<f64>> {
    let mut numbers = Vec::new();
    for item in value.as_array()? {
        match item {
            Value::Null => numbers.push(f64::NAN),
            Value::Bool(truth) => numbers.push(f64::from(*truth)),
            Value::Number(number) => numbers.push(number.as_f64()?),
            other => numbers.extend(numbers_in(other)?),
        }
    }
    Some(numbers)
}
