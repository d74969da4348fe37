//! Another model's probabilities for the rows and classes of a data set.

use crate::dataset::Dataset;
use crate::error::{ReadError, Result, fault, listed, quoted};
use crate::options::{Axis, Missing, ReadOptions};
use crate::read::source::read;
use std::collections::HashMap;
use std::path::Path;
use swlda_cells::{columns_of_classes, counts_from_zero};

/// A probability for each row and class of a [`Dataset`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Probabilities {
    /// One row after another, in the order of the data's rows and classes.
    pub values: Vec<f64>,
    /// For each of the data's rows, its number in this file, counted from 1.
    pub row_numbers: Vec<usize>,
    /// How the rows and columns were matched.
    pub notes: Vec<String>,
}

/// Reads a table or array that has a row for each row of `data` and a column for each class.
/// `options` are those that the data was read with.
///
/// Columns are matched by the classes' names, which may share a prefix such as `p_`, and rows by
/// their names if both sides have them. Otherwise both are taken in order.
///
/// # Errors
/// If the file cannot be read, or its rows or columns do not match the data's.
pub fn read_probabilities(
    path: impl AsRef<Path>,
    data: &Dataset,
    options: &ReadOptions,
) -> std::result::Result<Probabilities, ReadError> {
    let file_options = ReadOptions {
        unlabelled: true,
        names_rows: true,
        missing: Missing::Keep,
        samples: Some(Axis::Rows),
        encoding: options.encoding.clone(),
        size_limit: options.size_limit,
        wording: options.wording,
        ..ReadOptions::default()
    };
    let file = read(&path, &file_options)?;
    match_to(data, file).map_err(|error| error.in_file(path.as_ref().display()))
}

fn match_to(data: &Dataset, mut file: Dataset) -> Result<Probabilities> {
    let input_rows = data.row_count() + data.dropped_rows;
    if file.feature_names.is_none() && file.row_count() == input_rows + 1 {
        take_numbers_as_header(&mut file, &data.class_names);
    }
    let mut notes = Vec::new();
    let columns = class_columns(&file, &data.class_names, &mut notes)?;
    let rows = match rows_by_name(data, &file)? {
        Some(rows) => {
            notes.push("probabilities were matched to the rows by their identifiers".into());
            rows
        }
        None if file.row_count() == input_rows => {
            data.row_numbers.iter().map(|number| number - 1).collect()
        }
        None if file.row_count() == data.row_count() => (0..data.row_count()).collect(),
        None => {
            let found = file.row_count();
            return Err(fault(format!("it has {found} rows, but the data has {input_rows}")));
        }
    };
    let mut values = Vec::with_capacity(rows.len() * columns.len());
    for &row in &rows {
        values.extend(columns.iter().map(|column| file.values[row * file.width + column]));
    }
    Ok(Probabilities { values, row_numbers: rows.iter().map(|row| row + 1).collect(), notes })
}

/// A header of numbers, such as `0,1`, looks like a row, and only the count of rows gives it away.
fn take_numbers_as_header(file: &mut Dataset, classes: &[String]) {
    let names: Vec<String> = file.values[..file.width].iter().map(f64::to_string).collect();
    if counts_from_zero(&names) || classes.iter().all(|class| names.contains(class)) {
        file.feature_names = Some(names);
        file.values.drain(..file.width);
        file.row_numbers.pop();
        if let Some(names) = &mut file.row_names {
            names.remove(0);
        }
    }
}

/// The column of each class.
fn class_columns(
    file: &Dataset,
    classes: &[String],
    notes: &mut Vec<String>,
) -> Result<Vec<usize>> {
    let names = file.feature_names.as_deref().unwrap_or_default();
    let named = columns_of_classes(names, classes).map_err(|lacking| {
        let lacking = listed(lacking.into_iter().map(quoted));
        fault(format!("it has no column of numbers for these classes: {lacking}"))
    })?;
    if let Some(columns) = named {
        return Ok(columns);
    }
    let order = listed(classes.iter().map(|class| quoted(class)));
    if file.width != classes.len() {
        return Err(fault(format!(
            "it has {} columns of numbers, but needs one for each of {} classes: {order}",
            file.width,
            classes.len()
        )));
    }
    notes.push(format!("the columns of probabilities were taken in this order: {order}"));
    Ok((0..classes.len()).collect())
}

/// The file's row for each of the data's, if both name their rows in the same way.
fn rows_by_name(data: &Dataset, file: &Dataset) -> Result<Option<Vec<usize>>> {
    let (Some(wanted), Some(names)) = (&data.row_names, &file.row_names) else { return Ok(None) };
    let rows: HashMap<&String, usize> = names.iter().zip(0..).collect();
    let only_counts = names.iter().zip(0usize..).all(|(name, number)| name.parse() == Ok(number));
    if only_counts || rows.len() < names.len() || !wanted.iter().any(|name| rows.contains_key(name))
    {
        return Ok(None);
    }
    let row = |name: &String| {
        rows.get(name).copied().ok_or_else(|| fault(format!("it has no row {}", quoted(name))))
    };
    wanted.iter().map(row).collect::<Result<_>>().map(Some)
}
