//! A table in memory, whose columns hold numbers or text.

use crate::frame::cells;
use crate::frame::error::ColumnName;
use crate::input::names::check_distinct;
use std::borrow::Cow;
use std::collections::HashMap;
use swlda_cells::{are_booleans, looks_like_levels};
use swlda_core::Error;

/// One column of a [`Frame`].
#[derive(Debug, Clone)]
pub struct Column(pub(crate) Content);

#[derive(Debug, Clone)]
pub(crate) enum Content {
    Numbers(Vec<f64>),
    Text(Text),
}

/// A column of text, with each spelling stored once.
#[derive(Debug, Clone, Default)]
pub(crate) struct Text {
    pub spellings: Vec<String>,
    /// For each row, an index into `spellings`.
    pub cells: Vec<usize>,
    /// Whether every spelling but the empty one is known to be a level.
    pub is_declared: bool,
}

impl Column {
    /// A column of numbers, in which NaN is a missing value.
    pub fn numbers(values: impl IntoIterator<Item = f64>) -> Self {
        Self(Content::Numbers(values.into_iter().collect()))
    }

    /// A column of text. An empty cell is a missing value, as are `NA`, `null`, `?` and their like.
    ///
    /// Unless it is encoded as a category, the text must be numbers, or words such as `yes` and
    /// `no`, which count as 1 and 0.
    pub fn text<S: AsRef<str>>(cells: impl IntoIterator<Item = S>) -> Self {
        Self(Content::Text(Text::new(cells)))
    }

    /// A column whose values are known to be levels, as those of a categorical type are. Only an
    /// empty cell is missing, so `NA` and `-` can be levels.
    pub fn levels<S: AsRef<str>>(cells: impl IntoIterator<Item = S>) -> Self {
        Self(Content::Text(Text { is_declared: true, ..Text::new(cells) }))
    }

    fn len(&self) -> usize {
        match &self.0 {
            Content::Numbers(values) => values.len(),
            Content::Text(text) => text.cells.len(),
        }
    }

    /// Each row's cell.
    pub(crate) fn cells(&self) -> Vec<String> {
        let text = self.as_text();
        text.cells.iter().map(|&index| text.spellings[index].clone()).collect()
    }

    pub(crate) fn as_text(&self) -> Cow<'_, Text> {
        match &self.0 {
            Content::Numbers(values) => Cow::Owned(Text::new(values.iter().map(f64::to_string))),
            Content::Text(text) => Cow::Borrowed(text),
        }
    }
}

impl Text {
    fn new<S: AsRef<str>>(cells: impl IntoIterator<Item = S>) -> Self {
        let mut text = Self::default();
        let mut indices: HashMap<String, usize> = HashMap::new();
        for cell in cells {
            let cell = cells::cleaned(cell.as_ref());
            let index = indices.get(cell).copied().unwrap_or_else(|| {
                indices.insert(cell.into(), text.spellings.len());
                text.spellings.push(cell.into());
                text.spellings.len() - 1
            });
            text.cells.push(index);
        }
        text
    }

    /// The spellings that are not missing values.
    pub fn observed(&self) -> impl Iterator<Item = &str> + Clone {
        self.spellings.iter().map(String::as_str).filter(|cell| !self.is_missing(cell))
    }

    pub fn is_missing(&self, cell: &str) -> bool {
        if self.is_declared { cell.is_empty() } else { cells::is_missing(cell) }
    }

    pub fn has_words(&self) -> bool {
        self.observed().any(|cell| cells::number(cell).is_none())
    }

    fn looks_like_a_category(&self) -> bool {
        let mut rows = vec![0; self.spellings.len()];
        for &index in &self.cells {
            rows[index] += 1;
        }
        let counts = self.spellings.iter().map(String::as_str).zip(rows);
        looks_like_levels(counts.filter(|(cell, _)| !self.is_missing(cell)))
            && self.has_words()
            && !are_booleans(self.observed())
    }
}

/// A table whose columns hold numbers or text. [`encode`](Self::encode) turns it into features to
/// fit on, and the model then [encodes](crate::Model::encode) new tables in the same way.
///
/// ```
/// use swlda::{Column, Frame, Method, Settings};
///
/// let frame = Frame::new([
///     ("mass", Column::numbers([3.1, 3.4, f64::NAN, 5.2, 4.9, 5.5])),
///     ("island", Column::text(["Dream", "Biscoe", "Dream", "Biscoe", "Biscoe", "Dream"])),
/// ])?;
/// let design = frame.encode(&["island"])?;
/// let data = design.labelled(&["Adelie", "Adelie", "Adelie", "Gentoo", "Gentoo", "Gentoo"])?;
/// let model = Settings::new(Method::Lda).fill_missing(true).fit(&data)?.model;
///
/// let new = Frame::new([("island", Column::text(["Biscoe"])), ("mass", Column::numbers([5.0]))])?;
/// assert_eq!(model.predict(model.encode(&new)?.as_ref())?, ["Gentoo"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct Frame {
    pub(crate) names: Option<Vec<String>>,
    pub(crate) columns: Vec<Column>,
}

impl Frame {
    /// A table of named columns.
    ///
    /// # Errors
    /// If the columns differ in length, or two share a name.
    pub fn new<S: Into<String>>(
        columns: impl IntoIterator<Item = (S, Column)>,
    ) -> Result<Self, Error> {
        let (names, columns): (Vec<String>, Vec<Column>) =
            columns.into_iter().map(|(name, column)| (name.into(), column)).unzip();
        check_distinct("columns", &names)?;
        Ok(Self { names: Some(names), ..Self::unnamed(columns)? })
    }

    /// A table without names. Where a name is wanted, a column's number counted from 1 serves.
    ///
    /// # Errors
    /// If the columns differ in length.
    pub fn unnamed(columns: impl IntoIterator<Item = Column>) -> Result<Self, Error> {
        let frame = Self { names: None, columns: columns.into_iter().collect() };
        for column in &frame.columns {
            Error::check_length("cells in a column", column.len(), frame.row_count())?;
        }
        Ok(frame)
    }

    /// The number of rows.
    pub fn row_count(&self) -> usize {
        self.columns.first().map_or(0, Column::len)
    }

    /// The names of the columns that look like categories. They hold words other than yes and no,
    /// with at most 100 different values and at least two rows for each on average.
    pub fn likely_categories(&self) -> Vec<String> {
        let is_likely = |&column: &usize| match &self.columns[column].0 {
            Content::Numbers(_) => false,
            Content::Text(text) => text.looks_like_a_category(),
        };
        (0..self.columns.len()).filter(is_likely).map(|column| self.name(column)).collect()
    }

    /// The name of the table's only column, if that holds words and is no category. Such a table
    /// can only be meant as free text.
    pub fn lone_text(&self) -> Option<String> {
        let [Column(Content::Text(text))] = &self.columns[..] else { return None };
        let words = text.observed().filter(|cell| cells::number(cell).is_none()).count();
        let is_free = 2 * words > text.spellings.len()
            && !text.looks_like_a_category()
            && !are_booleans(text.observed());
        is_free.then(|| self.name(0))
    }

    /// A column's name, or its number counted from 1.
    pub(crate) fn name(&self, column: usize) -> String {
        self.column_name(column).to_key()
    }

    pub(crate) fn column_name(&self, column: usize) -> ColumnName {
        match &self.names {
            Some(names) => ColumnName::Named(names[column].clone()),
            None => ColumnName::Numbered(column),
        }
    }
}
