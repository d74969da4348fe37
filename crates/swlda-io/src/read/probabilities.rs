//! Another model's probabilities for the rows and classes of a data set.

use crate::dataset::Dataset;
use crate::error::{ReadError, Result, fault, listed, quoted};
use crate::options::{Axis, Missing, ReadOptions};
use crate::read::source::read;
use std::collections::HashMap;
use std::path::Path;
use swlda_cells::{are_numbered, columns_of_classes};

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
    let with_same_id = ReadOptions { id: data.id_column.clone(), ..file_options.clone() };
    let file = read(&path, &with_same_id).or_else(|_| read(&path, &file_options))?;
    match_to(data, file).map_err(|error| error.in_file(path.as_ref().display()))
}

fn match_to(data: &Dataset, mut file: Dataset) -> Result<Probabilities> {
    let input_rows = data.row_count() + data.dropped_rows;
    if file.feature_names.is_none() && file.row_count() == input_rows + 1 {
        take_numbers_as_header(&mut file, &data.class_names);
    }
    let mut notes = Vec::new();
    let columns = class_columns(&file, &data.class_names, &mut notes)?;
    let (rows, how) = match rows_by_name(data, &file)? {
        Some(rows) => (rows, "by their identifiers"),
        None => (rows_in_order(data, file.row_count())?, "in order"),
    };
    notes.push(format!("the probabilities were matched to the rows {how}"));
    let mut values = Vec::with_capacity(rows.len() * columns.len());
    for &row in &rows {
        values.extend(columns.iter().map(|column| file.values[row * file.width + column]));
    }
    Ok(Probabilities { values, row_numbers: rows.iter().map(|row| row + 1).collect(), notes })
}

/// The row for each of the data's, in a file that has `count` rows. It may have or lack those that
/// were dropped from the data.
fn rows_in_order(data: &Dataset, count: usize) -> Result<Vec<usize>> {
    let input_rows = data.row_count() + data.dropped_rows;
    if count == input_rows {
        Ok(data.row_numbers.iter().map(|number| number - 1).collect())
    } else if count == data.row_count() {
        Ok((0..count).collect())
    } else {
        Err(fault(format!("it has {count} rows, but the data has {input_rows}")))
    }
}

/// A header of numbers, such as `0,1`, looks like a row, and only the count of rows gives it away.
fn take_numbers_as_header(file: &mut Dataset, classes: &[String]) {
    let names: Vec<String> = file.values[..file.width].iter().map(f64::to_string).collect();
    if are_numbered(&names) || classes.iter().all(|class| names.contains(class)) {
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
    if let Some(columns) = columns_of_classes(names, classes).map_err(fault)? {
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
    notes.push(format!(
        "the columns of probabilities do not name the classes, and were taken to be {order}"
    ));
    Ok((0..classes.len()).collect())
}

/// The file's row for each of the data's, if both name their rows in the same way.
fn rows_by_name(data: &Dataset, file: &Dataset) -> Result<Option<Vec<usize>>> {
    let (Some(wanted), Some(names)) = (&data.row_names, &file.row_names) else { return Ok(None) };
    let rows: HashMap<&String, usize> = names.iter().zip(0..).collect();
    let has_same_heading = data.id_column.is_some() && data.id_column == file.id_column;
    if wanted == names {
        return Ok(Some((0..names.len()).collect()));
    }
    if !has_same_heading && !wanted.iter().all(|name| rows.contains_key(name)) {
        return Ok(None);
    }
    let is_repeated = |(name, row): &(&String, usize)| !name.is_empty() && rows[name] != *row;
    if let Some((name, _)) = names.iter().zip(0..).find(is_repeated) {
        return Err(fault(format!("it has more than one row {}", quoted(name))));
    }
    let row = |name: &String| {
        rows.get(name).copied().ok_or_else(|| fault(format!("it has no row {}", quoted(name))))
    };
    wanted.iter().map(row).collect::<Result<_>>().map(Some)
}
