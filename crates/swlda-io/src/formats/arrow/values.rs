//! Arrow's arrays as numbers and as cells.

use crate::content::cells::Cells;
use crate::error::{Result, damaged};
use arrow_array::cast::AsArray;
use arrow_array::types::{Float32Type, Float64Type, Int32Type, Int64Type};
use arrow_array::{Array, ArrayRef, ArrowPrimitiveType};
use arrow_cast::cast;
use arrow_cast::display::{ArrayFormatter, FormatOptions};
use arrow_schema::DataType;
use std::fmt::Write;

/// The type of the values, however a dictionary or runs store them.
pub(super) fn plain_type(stored: &DataType) -> &DataType {
    match stored {
        DataType::Dictionary(_, values) => plain_type(values),
        DataType::RunEndEncoded(_, values) => plain_type(values.data_type()),
        plain => plain,
    }
}

pub(super) fn is_bytes(plain: &DataType) -> bool {
    use DataType::{Binary, BinaryView, FixedSizeBinary, LargeBinary};
    matches!(plain, Binary | LargeBinary | BinaryView | FixedSizeBinary(_))
}

/// Marks the rows of `array` that have no value.
pub(super) fn mark_nulls(array: &dyn Array, is_absent: &mut [bool]) {
    if let Some(nulls) = array.logical_nulls().filter(|nulls| nulls.null_count() > 0) {
        for (is_absent, is_valid) in is_absent.iter_mut().zip(&nulls) {
            *is_absent |= !is_valid;
        }
    }
}

/// The values of an array of numbers or Booleans, with NaN for a null.
pub(super) fn numbers(array: &dyn Array) -> Result<Vec<f64>> {
    fn widened<T: ArrowPrimitiveType>(
        array: &dyn Array,
        widen: impl Fn(T::Native) -> f64,
    ) -> Vec<f64> {
        array.as_primitive::<T>().values().iter().map(|&value| widen(value)).collect()
    }
    // The commonest types are converted here, since `cast` is built without optimisation.
    let mut values = match array.data_type() {
        DataType::Float64 => widened::<Float64Type>(array, |value| value),
        DataType::Float32 => widened::<Float32Type>(array, f64::from),
        DataType::Int64 => widened::<Int64Type>(array, |value| value as f64),
        DataType::Int32 => widened::<Int32Type>(array, f64::from),
        DataType::Duration(_) => return numbers(&cast(array, &DataType::Int64).map_err(damaged)?),
        _ => return numbers(&cast(array, &DataType::Float64).map_err(damaged)?),
    };
    if let Some(nulls) = array.nulls().filter(|nulls| nulls.null_count() > 0) {
        for (value, is_valid) in values.iter_mut().zip(nulls) {
            *value = if is_valid { *value } else { f64::NAN };
        }
    }
    Ok(values)
}

/// The items of an array of lists, or of lists of lists, and where each row's items start and end.
pub(super) fn flattened(array: &ArrayRef) -> (ArrayRef, Vec<usize>) {
    let (items, offsets): (&ArrayRef, Vec<usize>) = if let Some(lists) = array.as_list_opt::<i32>()
    {
        (lists.values(), lists.value_offsets().iter().map(|&at| at as usize).collect())
    } else if let Some(lists) = array.as_list_opt::<i64>() {
        (lists.values(), lists.value_offsets().iter().map(|&at| at as usize).collect())
    } else if let Some(lists) = array.as_fixed_size_list_opt() {
        let length = lists.value_length() as usize;
        (lists.values(), (0..=lists.len()).map(|row| row * length).collect())
    } else {
        return (array.clone(), (0..=array.len()).collect());
    };
    let first = offsets[0];
    let (items, inner) = flattened(&items.slice(first, offsets[array.len()] - first));
    (items, offsets.iter().map(|offset| inner[offset - first]).collect())
}

/// A cell for each value of an array that is not nested. Different values give different cells.
pub(super) fn cells(array: &dyn Array, is_absent: &[bool]) -> Result<Cells> {
    let plain = match plain_type(array.data_type()) {
        // A zone's name would need a database of zones, and the instant is the same in UTC.
        DataType::Timestamp(unit, _) => DataType::Timestamp(*unit, None),
        DataType::Duration(_) => DataType::Int64,
        plain if is_bytes(plain) => DataType::BinaryView,
        plain => plain.clone(),
    };
    let is_uuid = *plain_type(array.data_type()) == DataType::FixedSizeBinary(16);
    let array = cast(array, &plain).map_err(damaged)?;
    let formatter = ArrayFormatter::try_new(&array, &FormatOptions::new()).map_err(damaged)?;
    let strings = array.as_string_view_opt();
    let bytes = array.as_binary_view_opt();
    let integers = array.as_primitive_opt::<Int64Type>();
    let mut cells = Cells::default();
    let mut cell = String::new();
    for (row, &is_absent) in is_absent.iter().enumerate() {
        if is_absent {
            cells.push("");
            continue;
        }
        cell.clear();
        if let Some(strings) = strings {
            cell.push_str(strings.value(row));
        } else if let Some(bytes) = bytes {
            write_bytes(bytes.value(row), is_uuid, &mut cell);
        } else if let Some(integers) = integers {
            write!(cell, "{}", integers.value(row)).map_err(damaged)?;
        } else {
            formatter.value(row).write(&mut cell).map_err(damaged)?;
        }
        cells.push(if plain.is_floating() && cell == "NaN" { "" } else { &cell });
    }
    Ok(cells)
}

/// Writes bytes as the text that they are, or else in hexadecimal.
fn write_bytes(bytes: &[u8], is_uuid: bool, cell: &mut String) {
    match str::from_utf8(bytes) {
        Ok(text) if !is_uuid && !text.contains(char::is_control) => cell.push_str(text),
        _ => {
            for (at, byte) in bytes.iter().enumerate() {
                let dash = if is_uuid && [4, 6, 8, 10].contains(&at) { "-" } else { "" };
                cell.push_str(&format!("{dash}{byte:02x}"));
            }
        }
    }
}
