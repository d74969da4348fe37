//! Parquet, a row at a time.

use crate::content::cells::Cells;
use crate::content::record::Records;
use crate::content::typed::{Flattened, TypedRows};
use crate::error::{Result, damaged};
use parquet::basic::LogicalType;
use parquet::file::reader::{ChunkReader, FileReader, SerializedFileReader};
use parquet::record::Field;
use parquet::record::reader::RowIter;
use parquet::schema::types::TypePtr;

struct ParquetRows {
    names: Vec<String>,
    /// Which columns are times. The finest come as whole numbers, and must not pass for
    /// measurements.
    times: Vec<bool>,
    rows: RowIter<'static>,
}

pub(crate) fn parquet_records(source: impl ChunkReader + 'static) -> Result<Box<dyn Records>> {
    let reader = SerializedFileReader::new(source).map_err(damaged)?;
    let metadata = reader.metadata();
    let fields = metadata.file_metadata().schema().get_fields();
    let names = fields.iter().map(|field| field.name().to_string()).collect();
    let is_time = |field: &TypePtr| {
        matches!(
            field.get_basic_info().logical_type_ref(),
            Some(LogicalType::Timestamp { .. } | LogicalType::Time { .. })
        )
    };
    let times = fields.iter().map(is_time).collect();
    let rows = RowIter::from_file_into(Box::new(reader));
    Ok(Box::new(Flattened::new(ParquetRows { names, times, rows })))
}

impl TypedRows for ParquetRows {
    fn names(&self) -> Vec<String> {
        self.names.clone()
    }

    fn next_row(&mut self, cells: &mut Cells, lengths: &mut Vec<Option<usize>>) -> Result<bool> {
        let Some(row) = self.rows.next().transpose().map_err(damaged)? else { return Ok(false) };
        for ((_, field), &is_time) in row.get_column_iter().zip(&self.times) {
            if *field == Field::Null {
                lengths.push(None);
                continue;
            }
            let before = cells.len();
            if is_time {
                cells.push_shown(format_args!("time {field}"));
            } else {
                push_field(field, cells);
            }
            lengths.push(Some(cells.len() - before));
        }
        Ok(true)
    }
}

/// Pushes one value as text, or a list of numbers as one cell for each.
fn push_field(field: &Field, cells: &mut Cells) {
    let is_no_number = |item: &Field| matches!(item, Field::Str(_) | Field::Group(_));
    match field {
        Field::Null => cells.push(""),
        Field::Str(text) => cells.push(text),
        Field::Bytes(bytes) => cells.push(bytes.as_utf8().unwrap_or("(bytes)")),
        Field::Float(value) => cells.push_shown(value),
        Field::Double(value) => cells.push_shown(value),
        Field::ListInternal(list) if !list.elements().iter().any(is_no_number) => {
            for item in list.elements() {
                push_field(item, cells);
            }
        }
        other => cells.push_shown(other),
    }
}
