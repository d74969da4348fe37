//! Feather, which is Arrow's file format, and Arrow's stream format.

use crate::content::cells::Cells;
use crate::content::record::Records;
use crate::content::typed::{Flattened, TypedRows};
use crate::error::{Result, damaged};
use arrow_array::cast::AsArray;
use arrow_array::types::*;
use arrow_array::{Array, ArrowPrimitiveType, RecordBatch, RecordBatchReader};
use arrow_ipc::reader::{FileReader, StreamReader};
use arrow_schema::DataType;
use std::fmt::Display;
use std::io::Cursor;

struct ArrowRows {
    batches: Box<dyn RecordBatchReader + Send>,
    batch: Option<RecordBatch>,
    /// The next row of `batch`.
    row: usize,
}

pub(crate) fn feather_records(bytes: Vec<u8>) -> Result<Box<dyn Records>> {
    let batches: Box<dyn RecordBatchReader + Send> = if bytes.starts_with(b"ARROW1") {
        Box::new(FileReader::try_new(Cursor::new(bytes), None).map_err(damaged)?)
    } else {
        Box::new(StreamReader::try_new(Cursor::new(bytes), None).map_err(damaged)?)
    };
    Ok(Box::new(Flattened::new(ArrowRows { batches, batch: None, row: 0 })))
}

impl TypedRows for ArrowRows {
    fn names(&self) -> Vec<String> {
        self.batches.schema().fields().iter().map(|field| field.name().clone()).collect()
    }

    fn next_row(&mut self, cells: &mut Cells, lengths: &mut Vec<Option<usize>>) -> Result<bool> {
        while self.batch.as_ref().is_none_or(|batch| self.row == batch.num_rows()) {
            self.batch = self.batches.next().transpose().map_err(damaged)?;
            self.row = 0;
            if self.batch.is_none() {
                return Ok(false);
            }
        }
        for column in self.batch.iter().flat_map(RecordBatch::columns) {
            let before = cells.len();
            if column.is_valid(self.row) {
                push_value(column, self.row, cells);
                lengths.push(Some(cells.len() - before));
            } else {
                lengths.push(None);
            }
        }
        self.row += 1;
        Ok(true)
    }
}

/// Pushes one value as text, or a list of numbers as one cell for each. A value of any other type
/// becomes the name of that type, so that its column is left out as text.
fn push_value(array: &dyn Array, row: usize, cells: &mut Cells) {
    if array.is_null(row) {
        return cells.push("");
    }
    match array.data_type() {
        DataType::Null => cells.push(""),
        DataType::Boolean => cells.push_shown(array.as_boolean().value(row)),
        DataType::Float64 => push_number::<Float64Type>(array, row, cells),
        DataType::Float32 => push_number::<Float32Type>(array, row, cells),
        DataType::Float16 => push_number::<Float16Type>(array, row, cells),
        DataType::Int64 => push_number::<Int64Type>(array, row, cells),
        DataType::Int32 => push_number::<Int32Type>(array, row, cells),
        DataType::Int16 => push_number::<Int16Type>(array, row, cells),
        DataType::Int8 => push_number::<Int8Type>(array, row, cells),
        DataType::UInt64 => push_number::<UInt64Type>(array, row, cells),
        DataType::UInt32 => push_number::<UInt32Type>(array, row, cells),
        DataType::UInt16 => push_number::<UInt16Type>(array, row, cells),
        DataType::UInt8 => push_number::<UInt8Type>(array, row, cells),
        DataType::Decimal128(..) => {
            cells.push(&array.as_primitive::<Decimal128Type>().value_as_string(row));
        }
        DataType::Utf8 => cells.push(array.as_string::<i32>().value(row)),
        DataType::LargeUtf8 => cells.push(array.as_string::<i64>().value(row)),
        DataType::Utf8View => cells.push(array.as_string_view().value(row)),
        dictionary_type @ DataType::Dictionary(..) => {
            let dictionary = array.as_any_dictionary();
            match dictionary_key(dictionary.keys(), row) {
                Some(key) => push_value(dictionary.values(), key, cells),
                None => cells.push_shown(format_args!("({dictionary_type})")),
            }
        }
        DataType::List(item) if item.data_type().is_numeric() => {
            push_list(&array.as_list::<i32>().value(row), cells);
        }
        DataType::LargeList(item) if item.data_type().is_numeric() => {
            push_list(&array.as_list::<i64>().value(row), cells);
        }
        DataType::FixedSizeList(item, _) if item.data_type().is_numeric() => {
            push_list(&array.as_fixed_size_list().value(row), cells);
        }
        other => cells.push_shown(format_args!("({other})")),
    }
}

fn push_number<T: ArrowPrimitiveType<Native: Display>>(
    array: &dyn Array,
    row: usize,
    cells: &mut Cells,
) {
    cells.push_shown(array.as_primitive::<T>().value(row));
}

fn push_list(list: &dyn Array, cells: &mut Cells) {
    for place in 0..list.len() {
        push_value(list, place, cells);
    }
}

/// A row's index into its dictionary. Going through text serves every type of integer.
fn dictionary_key(keys: &dyn Array, row: usize) -> Option<usize> {
    let mut shown = Cells::default();
    push_value(keys, row, &mut shown);
    shown.get(0)?.parse().ok()
}
