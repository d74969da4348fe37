//! Turns the columns of a table into a matrix of features.

use crate::frame::cells;
use crate::frame::error::{ColumnName, FrameError};
use crate::frame::levels::{assign_levels, find_levels};
use crate::frame::matching::{Origin, Schema, find_by_name};
use crate::frame::table::{Content, Frame, Text};
use crate::input::columns::{Category, Columns};
use crate::input::data::Data;
use faer::{Mat, MatRef};
use std::fmt::Display;
use swlda_core::Error;

/// The features made of a [`Frame`]: its columns of numbers, and then the indicators of each
/// category. A missing value is NaN, in every indicator if it is a category's.
#[derive(Debug, Clone)]
pub struct DesignMatrix {
    values: Mat<f64>,
    names: Option<Vec<String>>,
    columns: Columns,
    /// The column that each feature came from.
    sources: Vec<ColumnName>,
    texts: Vec<(String, Vec<String>)>,
}

impl Frame {
    /// Makes features of every column. Those named in `categories` get one indicator for each level
    /// but the first, and the others must hold numbers.
    ///
    /// # Errors
    /// If a category is not in the table or has over 1,000 levels, or another column holds words.
    pub fn encode<S: AsRef<str>>(&self, categories: &[S]) -> Result<DesignMatrix, FrameError> {
        self.encode_with_text(categories, &[])
    }

    /// As [`encode`](Self::encode), but the columns named in `texts` hold free text. That is kept
    /// as it is, and a fit [makes features of it](Data::with_text).
    ///
    /// # Errors
    /// As that function, or if a column is named in both lists.
    pub fn encode_with_text<S: AsRef<str>>(
        &self,
        categories: &[S],
        texts: &[S],
    ) -> Result<DesignMatrix, FrameError> {
        let header: Vec<String> = (0..self.columns.len()).map(|column| self.name(column)).collect();
        let chosen = find_by_name(&header, categories.iter().map(AsRef::as_ref))?;
        let free = find_by_name(&header, texts.iter().map(AsRef::as_ref))?;
        if let Some(&both) = free.iter().find(|column| chosen.contains(column)) {
            return Err(Error::Invalid(format!(
                "{:?} cannot be both text and a category",
                header[both]
            ))
            .into());
        }
        let mut texts = Vec::new();
        let mut is_numeric = Vec::new();
        let mut names = Vec::new();
        let mut categories = Vec::new();
        for (column, name) in header.into_iter().enumerate() {
            is_numeric.push(!chosen.contains(&column) && !free.contains(&column));
            if is_numeric[column] {
                names.push(name);
            } else if free.contains(&column) {
                texts.push(name);
            } else {
                let levels = find_levels(&self.columns[column].as_text(), self.column_name(column));
                categories.push(Category::new(name, levels?));
            }
        }
        names.extend(categories.iter().flat_map(Category::indicator_names));
        let columns = Columns { numeric: Some(is_numeric), categories, ..Columns::default() };
        let schema = Schema {
            columns: &columns,
            names: self.names.is_some().then_some(&names),
            width: names.len(),
            texts: &texts,
        };
        schema.encode(self, None)
    }
}

impl DesignMatrix {
    /// The values, as rows × features.
    pub fn matrix(&self) -> MatRef<'_, f64> {
        self.values.as_ref()
    }

    /// The features' names, if the table had names. An indicator is named like `island=Dream`.
    pub fn feature_names(&self) -> Option<&[String]> {
        self.names.as_deref()
    }

    /// The columns that were encoded, with their levels.
    pub fn categories(&self) -> &[Category] {
        &self.columns.categories
    }

    /// The name and the cells of each column of free text, which is not yet among the features.
    pub fn texts(&self) -> &[(String, Vec<String>)] {
        &self.texts
    }

    /// For each column of the table, whether it was taken as numbers.
    pub fn feature_columns(&self) -> Option<&[bool]> {
        self.columns.numeric.as_deref()
    }

    /// The rows with one label each. A model that is fitted to them can encode new tables.
    ///
    /// # Errors
    /// If the numbers of rows and labels differ, or an indicator has the name of another feature.
    pub fn labelled<L: Ord + Display>(&self, labels: &[L]) -> Result<Data<'_>, Error> {
        let mut data = Data::new(self.matrix(), labels)?.with_text(&self.texts)?;
        data.columns = self.columns.clone();
        match &self.names {
            Some(names) => data.with_feature_names(names.clone()),
            None => Ok(data),
        }
    }

    /// Makes the same features of another table, such as a test set.
    ///
    /// # Errors
    /// If the table lacks a column, or has a level that this one had not.
    pub fn encode_alike(&self, frame: &Frame) -> Result<Self, FrameError> {
        let width = self.values.ncols();
        let texts: Vec<String> = self.texts.iter().map(|(name, _)| name.clone()).collect();
        Schema { columns: &self.columns, names: self.feature_names(), width, texts: &texts }
            .encode(frame, None)
    }

    /// Checks that no value is missing.
    ///
    /// # Errors
    /// With the place in the table of the first missing value.
    pub fn check_complete(&self) -> Result<(), FrameError> {
        let first_gap = |feature: usize| {
            let row = self.values.col_as_slice(feature).iter().position(|value| value.is_nan());
            row.map(|row| (row, feature))
        };
        match (0..self.values.ncols()).filter_map(first_gap).min() {
            Some((row, feature)) => {
                Err(FrameError::MissingValue { row, column: self.sources[feature].clone() })
            }
            None => Ok(()),
        }
    }

    pub(crate) fn into_matrix(self) -> Mat<f64> {
        self.values
    }
}

impl Schema<'_> {
    /// Makes the `selected` features of a table, or all of them.
    pub fn encode(
        &self,
        frame: &Frame,
        selected: Option<&[usize]>,
    ) -> Result<DesignMatrix, FrameError> {
        let wanted = selected.map_or_else(|| (0..self.width).collect(), <[usize]>::to_vec);
        let origins = self.origins(frame, &wanted)?;
        let texts =
            self.text_positions(frame)?.into_iter().map(|column| frame.columns[column].cells());
        let mut values = Mat::new();
        values.try_reserve(frame.row_count(), origins.len()).map_err(|_| {
            let rows = frame.row_count();
            Error::Invalid(format!("{rows} rows of {} features exceed the memory", origins.len()))
        })?;
        values.resize_with(frame.row_count(), origins.len(), |_, _| 0.0);

        // The indicators of one category are neighbours, and share its rows' levels.
        let mut levels: Option<(usize, Vec<Option<usize>>)> = None;
        for (feature, &origin) in origins.iter().enumerate() {
            let out = values.col_as_slice_mut(feature);
            match origin {
                Origin::Numbers { column } => read_numbers(frame, column, out)?,
                Origin::Indicator { column, category, level } => {
                    let of_rows = match levels.take() {
                        Some((known, of_rows)) if known == column => of_rows,
                        _ => {
                            let text = frame.columns[column].as_text();
                            assign_levels(&text, category, frame.column_name(column))?
                        }
                    };
                    for (out, own) in out.iter_mut().zip(&of_rows) {
                        *out = own.map_or(f64::NAN, |own| f64::from(own == level));
                    }
                    levels = Some((column, of_rows));
                }
            }
        }
        Ok(DesignMatrix {
            values,
            names: self.names.map(|names| wanted.iter().map(|&at| names[at].clone()).collect()),
            texts: self.texts.iter().cloned().zip(texts).collect(),
            columns: self.columns.clone(),
            sources: origins.iter().map(|origin| frame.column_name(origin.column())).collect(),
        })
    }
}

fn read_numbers(frame: &Frame, column: usize, out: &mut [f64]) -> Result<(), FrameError> {
    let not_a_number =
        |row, cell| FrameError::NotANumber { row, column: frame.column_name(column), cell };
    match &frame.columns[column].0 {
        Content::Numbers(values) => {
            if let Some(row) = values.iter().position(|value| value.is_infinite()) {
                return Err(not_a_number(row, values[row].to_string()));
            }
            out.copy_from_slice(values);
        }
        Content::Text(text) => {
            let values = spelt_values(text);
            for (row, &index) in text.cells.iter().enumerate() {
                out[row] = values[index]
                    .ok_or_else(|| not_a_number(row, text.spellings[index].clone()))?;
            }
        }
    }
    Ok(())
}

/// The value of each spelling. Yes and no count only in a column that holds nothing else.
fn spelt_values(text: &Text) -> Vec<Option<f64>> {
    let is_boolean = text.observed().all(|cell| cells::boolean(cell).is_some());
    let value = |cell: &String| {
        if cells::is_missing(cell) {
            Some(f64::NAN)
        } else if is_boolean {
            cells::boolean(cell).map(f64::from)
        } else {
            cells::number(cell)
        }
    };
    text.spellings.iter().map(value).collect()
}
