//! Feather, which is Arrow's file format, and Arrow's stream format.

use crate::content::cells::Cells;
use crate::content::record::Records;
use crate::content::typed::{Flattened, TypedRows};
use crate::error::{Result, damaged};
use arrow_array::cast::AsArray;
use arrow_array::types::*;
use arrow_array::{Array, RecordBatch, RecordBatchReader};
use arrow_ipc::reader::{FileReader, StreamReader};
use arrow_schema::DataType;
use std::io::Cursor;

struct ArrowRows {
    batches: Box<dyn RecordBatchReader + Send>,
    batch: Option<RecordBatch>,
    row: usize,
}

pub(crate) fn feather_records(bytes: Vec<u8>) -> Result<Box<dyn Records>> {
    let batches: Box<dyn RecordBatchReader + Send> = match bytes.starts_with(b"ARROW1") {
        true => Box::new(FileReader::try_new(Cursor::new(bytes), None).map_err(damaged)?),
        false => Box::new(StreamReader::try_new(Cursor::new(bytes), None).map_err(damaged)?),
    };
    Ok(Box::new(Flattened::new(ArrowRows { batches, batch: None, row: 0 })))
}

impl TypedRows for ArrowRows {
    fn names(&self) -> Vec<String> {
        self.batches.schema().fields().iter().map(|field| field.name().clone()).collect()
    }

    fn next_row(&mut self, cells: &mut Cells, lengths: &mut Vec<Option<usize>>) -> Result<bool> {
        while self.batch.as_ref().is_none_or(|batch| self.row == batch.num_rows()) {
            (self.batch, self.row) = (self.batches.next().transpose().map_err(damaged)?, 0);
            if self.batch.is_none() {
                return Ok(false);
            }
        }
        for column in self.batch.iter().flat_map(RecordBatch::columns) {
            let before = cells.len();
            lengths.push(column.is_valid(self.row).then(|| {
                push_value(column, self.row, cells);
                cells.len() - before
            }));
        }
        self.row += 1;
        Ok(true)
    }
}

fn push_value(array: &dyn Array, row: usize, cells: &mut Cells) {
    macro_rules! each_number {
  ($($name:ident $type:ty),*) => {
   match array.data_type() {
    $(DataType::$name => return cells.push_shown(array.as_primitive::<$type>().value(row)),)*
    DataType::Dictionary(..) => if let Some(key) = dictionary_key(array.as_any_dictionary().keys(), row) {
     return push_value(array.as_any_dictionary().values(), key, cells);
    },
    _ => (),
   }
  };
 }
    if array.is_null(row) {
        return cells.push("");
    }
    each_number!(Float64 Float64Type, Float32 Float32Type, Float16 Float16Type, Int64 Int64Type, Int32 Int32Type, Int16 Int16Type, Int8 Int8Type, UInt64 UInt64Type, UInt32 UInt32Type, UInt16 UInt16Type, UInt8 UInt8Type);
    let list = match array.data_type() {
        DataType::Null => return cells.push(""),
        DataType::Boolean => return cells.push_shown(array.as_boolean().value(row)),
        DataType::Utf8 => return cells.push(array.as_string::<i32>().value(row)),
        DataType::LargeUtf8 => return cells.push(array.as_string::<i64>().value(row)),
        DataType::Utf8View => return cells.push(array.as_string_view().value(row)),
        DataType::Decimal128(..) => {
            return cells.push(&array.as_primitive::<Decimal128Type>().value_as_string(row));
        }
        DataType::List(item) if item.data_type().is_numeric() => array.as_list::<i32>().value(row),
        DataType::LargeList(item) if item.data_type().is_numeric() => {
            array.as_list::<i64>().value(row)
        }
        DataType::FixedSizeList(item, _) if item.data_type().is_numeric() => {
            array.as_fixed_size_list().value(row)
        }
        other => return cells.push_shown(format_args!("({other})")),
    };
    (0..list.len()).for_each(|place| push_value(&list, place, cells));
}

fn dictionary_key(keys: &dyn Array, row: usize) -> Option<usize> {
    let mut shown = Cells::default();
    push_value(keys, row, &mut shown);
    shown.get(0)?.parse().ok()
}
