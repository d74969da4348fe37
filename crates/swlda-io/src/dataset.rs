//! The result of reading, and helpers that filter it or name a place in it.

use crate::options::{Category, Expected};
use crate::trace::Trace;

/// Rows of numbers with their labels, and an account of how they were read.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Dataset {
    /// The features, one row after another.
    pub values: Vec<f64>,
    /// The number of features in a row.
    pub width: usize,
    /// The features' names, if the file has them.
    pub feature_names: Option<Vec<String>>,
    /// For each column of a table, whether it is a feature.
    pub feature_columns: Option<Vec<bool>>,
    /// The (width, height) of the images whose pixels are the features, row by row.
    pub image_size: Option<(u32, u32)>,
    /// Each row's index into `class_names`. Empty where rows are read for a model.
    pub classes: Vec<usize>,
    /// The names of the classes: numbers in order of value, and then words.
    pub class_names: Vec<String>,
    /// Where the labels came from, such as `column "class"`.
    pub label_source: Option<String>,
    /// Each row's weight, if weights were asked for.
    pub weights: Option<Vec<f64>>,
    /// Each row's group, if groups were asked for.
    pub groups: Option<Vec<usize>>,
    /// Each row's number among the input's rows, counted from 1.
    pub row_numbers: Vec<usize>,
    /// How many rows were left out for missing values.
    pub dropped_rows: usize,
    /// Each row's file, for images.
    pub files: Option<Vec<String>>,
    /// Each row's name in the table, if [`names_rows`](crate::ReadOptions::names_rows) is set and
    /// a column holds names.
    pub row_names: Option<Vec<String>>,
    /// The heading of that column, if it has one.
    pub id_column: Option<String>,
    /// Where the rows came from, if the data is a table and that was asked for.
    pub trace: Option<Trace>,
    /// What was guessed, skipped or left out.
    pub notes: Vec<String>,
    /// What may be a mistake in the data.
    pub warnings: Vec<String>,
    /// The columns that were encoded. Their indicators are the last features.
    pub categories: Vec<Category>,
    /// The name and the cells of each column of free text. It is not among the features, so there
    /// may be none of those.
    pub texts: Vec<(String, Vec<String>)>,
    /// The value of [`label`](crate::ReadOptions::label) that reads the same labels from another
    /// table with these columns.
    pub label_column: Option<String>,
    /// Set if these are some of the rows, from [`read_in_batches`](crate::read_in_batches).
    pub is_batch: bool,
    /// A class keeps its name from batch to batch. Where the whole file would name it otherwise, as
    /// when `+1` is later spelt `1`, this has both names. The last batch has the full list.
    pub renamed_classes: Vec<(String, String)>,
    /// Set if the earlier batches are to be forgotten. A column that was empty so far has proved to
    /// be a feature, so their rows all lack a value and are dropped.
    pub starts_over: bool,
}

impl Dataset {
    /// The number of rows.
    pub fn row_count(&self) -> usize {
        self.row_numbers.len()
    }

    /// The number of cells that were missing and are kept as NaN. A category's cell counts once,
    /// however many indicators it has.
    pub fn missing_count(&self) -> usize {
        let mut counts = vec![true; self.width];
        let mut end = self.width;
        for indicators in self.categories.iter().rev().map(Category::indicator_count) {
            let start = end.saturating_sub(indicators);
            counts[start..end].iter_mut().skip(1).for_each(|counts| *counts = false);
            end = start;
        }
        self.values
            .iter()
            .zip(counts.iter().cycle())
            .filter(|(value, counts)| value.is_nan() && **counts)
            .count()
    }

    /// The description by which other rows are read with the same features as these.
    pub fn expected(&self) -> Expected {
        Expected {
            width: self.width,
            feature_names: self.feature_names.clone(),
            feature_columns: self.feature_columns.clone(),
            image_size: self.image_size,
            categories: self.categories.clone(),
            texts: self.texts.iter().map(|(name, _)| name.clone()).collect(),
            selected: None,
            labelled: false,
        }
    }
}

/// The items whose entry in `kept` is true.
pub(crate) fn where_kept<T>(
    items: impl IntoIterator<Item = T>,
    kept: &[bool],
) -> impl Iterator<Item = T> {
    kept.iter().zip(items).filter(|(kept, _)| **kept).map(|(_, item)| item)
}

/// Keeps the values for which `keep(row, column)` holds, in place.
pub(crate) fn retain_cells(
    values: &mut Vec<f64>,
    width: usize,
    keep: impl Fn(usize, usize) -> bool,
) {
    let mut places = (0..).flat_map(|row| (0..width).map(move |column| (row, column)));
    values.retain(|_| places.next().is_some_and(|(row, column)| keep(row, column)));
}

/// Names a row, counted from 0, in a message. Its line in the file is given where it has one.
pub(crate) fn row_place(row: usize, line: Option<usize>) -> String {
    // A record that is no line of a file has line 0.
    match line.filter(|&line| line > 0) {
        Some(line) if line != row + 1 => format!("line {line} (data row {})", row + 1),
        Some(line) => format!("line {line}"),
        None => format!("row {}", row + 1),
    }
}

/// Names a column, counted from 0, in a message.
pub(crate) fn column_place(column: usize, name: Option<&str>) -> String {
    format!("column {}", name.map_or_else(|| (column + 1).to_string(), crate::error::quoted))
}
