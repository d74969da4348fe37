//! Finds the source of each of a model's features among the columns of a new table.

use crate::frame::error::FrameError;
use crate::frame::table::Frame;
use crate::input::columns::{Category, Columns};
use std::collections::HashMap;
use swlda_core::Error;

/// Where in a table one feature comes from.
#[derive(Clone, Copy)]
pub(crate) enum Origin<'a> {
    Numbers { column: usize },
    Indicator { column: usize, category: &'a Category, level: usize },
}

impl Origin<'_> {
    pub fn column(self) -> usize {
        match self {
            Self::Numbers { column } | Self::Indicator { column, .. } => column,
        }
    }
}

/// The features that were made of a training table.
pub(crate) struct Schema<'a> {
    pub columns: &'a Columns,
    pub names: Option<&'a [String]>,
    /// The number of features, without those of the text.
    pub width: usize,
    /// The columns of free text.
    pub texts: &'a [String],
}

impl<'a> Schema<'a> {
    /// The origins of the `wanted` features. Columns are found by name if both tables have names,
    /// and otherwise by position.
    pub fn origins(&self, frame: &Frame, wanted: &[usize]) -> Result<Vec<Origin<'a>>, FrameError> {
        if wanted.is_empty() {
            return Ok(Vec::new());
        }
        let numbers = self.width - self.columns.indicator_count();
        // A source is a column of numbers or a category, numbered in that order.
        let mut sources: Vec<(usize, Option<(&Category, usize)>)> =
            (0..numbers).map(|source| (source, None)).collect();
        for (category, source) in self.columns.categories.iter().zip(numbers..) {
            sources.extend((1..category.levels.len()).map(|at| (source, Some((category, at)))));
        }
        let wanted_sources = wanted.iter().map(|&feature| sources[feature].0);
        let columns: Vec<usize> = match (self.names, &frame.names) {
            (Some(names), Some(header)) => {
                let name = |source: usize| match source.checked_sub(numbers) {
                    Some(category) => self.columns.categories[category].column.as_str(),
                    None => names[source].as_str(),
                };
                find_by_name(header, wanted_sources.map(name))?
            }
            _ => {
                let positions = self.positions(numbers, frame.columns.len())?;
                wanted_sources.map(|source| positions[source]).collect()
            }
        };
        let origin = |(&feature, column): (&usize, usize)| match sources[feature].1 {
            Some((category, level)) => Origin::Indicator { column, category, level },
            None => Origin::Numbers { column },
        };
        Ok(wanted.iter().zip(columns).map(origin).collect())
    }

    /// Where the columns of free text are in a table.
    pub fn text_positions(&self, frame: &Frame) -> Result<Vec<usize>, FrameError> {
        let wanted = self.texts.iter().map(String::as_str);
        let found = frame.columns.len();
        let numeric = self.columns.numeric.as_deref().unwrap_or_default();
        let others: Vec<usize> = (0..numeric.len()).filter(|&column| !numeric[column]).collect();
        match (self.names, &frame.names) {
            _ if self.texts.is_empty() => Ok(Vec::new()),
            (Some(_), Some(header)) => find_by_name(header, wanted),
            _ if self.width == 0 && found == self.texts.len() => Ok((0..found).collect()),
            (None, _) => {
                Error::check_length("columns", found, numeric.len())?;
                let numbers: Vec<String> = (1..=found).map(|number| number.to_string()).collect();
                find_by_name(&numbers, wanted)
            }
            _ if found == numeric.len() && others.len() == self.texts.len() => Ok(others),
            _ => Err(Error::Invalid(
                "the model finds its text by name, but the table has none".into(),
            )
            .into()),
        }
    }

    /// The position of each source in a table of `found` columns. The table may have all the
    /// columns of the training table, or only those that were used.
    fn positions(&self, numbers: usize, found: usize) -> Result<Vec<usize>, Error> {
        let (trained, total) = self.training_positions(numbers).ok_or_else(|| {
            Error::Invalid("the model finds its categories by name, but the table has none".into())
        })?;
        if found == total {
            return Ok(trained);
        }
        Error::check_length("columns", found, trained.len())?;
        let mut sorted = trained.clone();
        sorted.sort_unstable();
        Ok(trained.iter().map(|own| sorted.partition_point(|other| other < own)).collect())
    }

    /// Where each source stood in the training table, and how many columns that had.
    fn training_positions(&self, numbers: usize) -> Option<(Vec<usize>, usize)> {
        let categories = &self.columns.categories;
        let Some(is_numeric) = &self.columns.numeric else {
            return categories.is_empty().then(|| ((0..numbers).collect(), numbers));
        };
        let total = is_numeric.len();
        let (mut positions, others): (Vec<usize>, Vec<usize>) =
            (0..total).partition(|&column| is_numeric[column]);
        if others.len() == categories.len() {
            positions.extend(others);
        } else if self.names.is_none() {
            for category in categories {
                let number: usize = category.column.parse().ok()?;
                positions.push(number.checked_sub(1).filter(|column| others.contains(column))?);
            }
        }
        (positions.len() == numbers + categories.len()).then_some((positions, total))
    }
}

pub(crate) fn find_by_name<'n>(
    header: &[String],
    wanted: impl Iterator<Item = &'n str>,
) -> Result<Vec<usize>, FrameError> {
    // The readers of files trim names, and data frames do not. An exact name comes first.
    let trimmed = header.iter().map(|name| name.trim()).zip(0..);
    let exact = header.iter().map(String::as_str).zip(0..);
    let places: HashMap<&str, usize> = trimmed.chain(exact).collect();
    let mut found = Vec::new();
    let mut absent = Vec::new();
    for name in wanted {
        match places.get(name) {
            Some(&column) => found.push(column),
            None => absent.push(name.to_string()),
        }
    }
    absent.dedup();
    if absent.is_empty() { Ok(found) } else { Err(FrameError::AbsentColumns(absent)) }
}
