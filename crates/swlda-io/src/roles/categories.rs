//! Encodes a column of text or codes as indicators.

use crate::content::number::is_missing;
use crate::dataset::Dataset;
use crate::error::{Result, fault, listed, quoted};
use crate::options::{Category, Decimal, ReadOptions};
use crate::roles::labels::TextColumn;

const MOST_LEVELS: usize = 1000;

/// Its levels, and each row's place among them. `known` are a model's levels.
pub(crate) fn encode(
    column: String,
    cells: TextColumn,
    known: Option<&Category>,
    place: &dyn Fn(usize) -> String,
) -> Result<(Category, Vec<Option<usize>>)> {
    let found = cells.into_classes(Decimal::Point, &|cell| {
        is_missing(cell) && !cell.eq_ignore_ascii_case("none")
    });
    let Some(known) = known else {
        if found.names.len() > MOST_LEVELS {
            return Err(fault(format!(
                "column {} has {} different values, and --categories encodes at most {MOST_LEVELS}",
                quoted(&column),
                found.names.len()
            )));
        }
        return Ok((Category::new(column, found.names), found.of_rows));
    };
    let places: Vec<Option<usize>> = found
        .names
        .iter()
        .map(|name| known.levels.iter().position(|level| level == name))
        .collect();
    let unseen = |row: usize, level: usize| {
        let levels = listed(known.levels.iter().map(|level| quoted(level)));
        fault(format!(
            "the level {} was not seen in training; the model knows {levels}",
            quoted(&found.names[level])
        ))
        .at(format!("{}, column {}", place(row), quoted(&column)))
    };
    let rows = found.of_rows.iter().enumerate().map(|(row, level)| {
        level.map(|level| places[level].ok_or_else(|| unseen(row, level))).transpose()
    });
    Ok((known.clone(), rows.collect::<Result<_>>()?))
}

/// Adds each category's indicators to the end of every row.
pub(crate) fn append_indicators(
    data: &mut Dataset,
    encoded: Vec<(Category, Vec<Option<usize>>)>,
    options: &ReadOptions,
) -> Result<()> {
    let Some(rows) = encoded.first().map(|first| first.1.len()) else { return Ok(()) };
    let names: Vec<String> =
        encoded.iter().flat_map(|(category, _)| category.feature_names()).collect();
    let width = data.width + names.len();
    let mut values = options.zeros(rows.saturating_mul(width))?;
    for (row, out) in values.chunks_exact_mut(width.max(1)).enumerate() {
        let indicators = encoded.iter().flat_map(|(category, levels)| {
            (1..category.levels.len())
                .map(move |level| levels[row].map_or(f64::NAN, |own| f64::from(own == level)))
        });
        let cells = data.values[row * data.width..][..data.width].iter().copied().chain(indicators);
        out.iter_mut().zip(cells).for_each(|(out, value)| *out = value);
    }
    if options.expected.is_none() {
        let described = encoded.iter().map(|(category, _)| {
            format!("{} ({} levels)", quoted(&category.column), category.levels.len())
        });
        data.notes.push(format!("encoded as indicators: {}", listed(described)));
    }
    data.feature_names.iter_mut().for_each(|known| known.extend(names.iter().cloned()));
    (data.values, data.width, data.categories) =
        (values, width, encoded.into_iter().map(|(category, _)| category).collect());
    Ok(())
}
