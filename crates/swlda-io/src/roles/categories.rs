//! Encodes a column of text or codes as indicators.

use crate::content::number::is_missing;
use crate::dataset::Dataset;
use crate::error::{Result, fault, listed, quoted};
use crate::options::{Category, Decimal, ReadOptions};
use crate::remedy::{Remedy, Wording};
use crate::roles::labels::TextColumn;
use swlda_cells::MOST_LEVELS;

/// A column of categories, ready to become indicators.
pub(crate) struct Encoded {
    category: Category,
    /// Each row's place among the levels, or `None` where its value is missing.
    level_of_rows: Vec<Option<usize>>,
}

/// Finds the levels of a column, or matches it to the levels that a model has as `known`. `place`
/// names a row in a message.
pub(crate) fn encode(
    column: String,
    cells: TextColumn,
    known: Option<&Category>,
    place: &dyn Fn(usize) -> String,
    wording: Wording,
) -> Result<Encoded> {
    // "None" is a common level, as of a treatment. A model's own levels are never missing either.
    let is_level = |cell: &str| {
        cell.eq_ignore_ascii_case("none")
            || known.is_some_and(|known| known.levels.iter().any(|level| level == cell))
    };
    // A model that took a mark for missing in training does so again, whatever the new file says.
    let has_marks = !cells.is_verbatim || known.is_some();
    let is_unknown = |cell: &str| has_marks && is_missing(cell) && !is_level(cell);
    let found = cells.into_classes(Decimal::Point, &is_unknown);
    let Some(known) = known else {
        if found.names.len() > MOST_LEVELS {
            return Err(fault(format!(
                "column {} has {} different values, and {} encodes at most {MOST_LEVELS}",
                quoted(&column),
                found.names.len(),
                wording.of(Remedy::Categories)
            )));
        }
        let category = Category::new(column, found.names);
        return Ok(Encoded { category, level_of_rows: found.of_rows });
    };

    let in_model = |name: &String| known.level_of(name);
    let known_levels: Vec<Option<usize>> = found.names.iter().map(in_model).collect();
    let mut level_of_rows = found.of_rows;
    for (row, level) in level_of_rows.iter_mut().enumerate() {
        let Some(own) = *level else { continue };
        *level = known_levels[own];
        if level.is_none() {
            let cause = format!(
                "the level {} was not seen in training; the model knows {}",
                quoted(&found.names[own]),
                listed(known.levels.iter().map(|level| quoted(level)))
            );
            return Err(fault(cause).at(format!("{}, column {}", place(row), quoted(&column))));
        }
    }
    Ok(Encoded { category: known.clone(), level_of_rows })
}

impl Encoded {
    /// A row's indicator for each level but the first. All are NaN if its value is missing.
    fn indicators(&self, row: usize) -> impl Iterator<Item = f64> {
        let own = self.level_of_rows[row];
        let levels = 1..self.category.levels.len();
        levels.map(move |level| own.map_or(f64::NAN, |own| f64::from(own == level)))
    }
}

/// Adds each category's indicators to the end of every row.
pub(crate) fn append_indicators(
    data: &mut Dataset,
    encoded: Vec<Encoded>,
    options: &ReadOptions,
) -> Result<()> {
    let Some(first) = encoded.first() else { return Ok(()) };
    let rows = first.level_of_rows.len();
    let names: Vec<String> =
        encoded.iter().flat_map(|column| column.category.indicator_names()).collect();
    let width = data.width + names.len();
    let mut values = options.zeros(rows.saturating_mul(width))?;
    for (row, out) in values.chunks_exact_mut(width.max(1)).enumerate() {
        let numbers = data.values[row * data.width..][..data.width].iter().copied();
        let indicators = encoded.iter().flat_map(|column| column.indicators(row));
        for (out, value) in out.iter_mut().zip(numbers.chain(indicators)) {
            *out = value;
        }
    }
    data.values = values;
    data.width = width;
    data.categories = encoded.into_iter().map(|column| column.category).collect();
    if let Some(known) = &mut data.feature_names {
        known.extend(names);
    }
    if options.expected.is_none() {
        let described = data.categories.iter().map(|category| {
            format!("{} ({} levels)", quoted(&category.column), category.levels.len())
        });
        data.notes.push(format!("encoded as indicators: {}", listed(described)));
    }
    Ok(())
}
