//! The levels of a category, and the level of each row.

use crate::frame::cells;
use crate::frame::error::{ColumnName, FrameError};
use crate::frame::table::Text;
use swlda_cells::{Category, MOST_LEVELS, Spelling};

/// The levels in a column: numbers by value, and then words. All spellings of a number are one
/// level, which is named by the shortest.
pub(crate) fn find_levels(text: &Text, column: ColumnName) -> Result<Vec<String>, FrameError> {
    // Among words, "none" may well be a level.
    let none_is_a_level = text.has_words() || text.observed().next().is_none();
    let mut spellings: Vec<Spelling> = text
        .spellings
        .iter()
        .map(String::as_str)
        .filter(|cell| !text.is_missing(cell) || none_is_a_level && is_none(cell))
        .map(Spelling::plain)
        .collect();
    spellings.sort_by(|a, b| a.compare_strictly(*b));
    spellings.dedup_by(|a, b| a.compare(*b).is_eq());
    if spellings.len() > MOST_LEVELS {
        return Err(FrameError::TooManyLevels { column, levels: spellings.len() });
    }
    Ok(spellings.into_iter().map(Spelling::name).collect())
}

/// Each row's index into the category's levels, or `None` where its value is missing.
pub(crate) fn assign_levels(
    text: &Text,
    category: &Category,
    column: ColumnName,
) -> Result<Vec<Option<usize>>, FrameError> {
    let levels = &category.levels;
    let are_numbers = levels.iter().all(|level| cells::number(level).is_some());
    let mut of_spellings = Vec::new();
    for (index, cell) in text.spellings.iter().enumerate() {
        let level = category.level_of(cell);
        let is_missing = text.is_missing(cell) && (are_numbers || !is_none(cell));
        if level.is_none() && !is_missing {
            return Err(FrameError::UnseenLevel {
                row: text.cells.iter().take_while(|&&other| other != index).count(),
                column,
                level: Spelling::plain(cell).name(),
                known: levels.to_vec(),
            });
        }
        of_spellings.push(level);
    }
    Ok(text.cells.iter().map(|&index| of_spellings[index]).collect())
}

fn is_none(cell: &str) -> bool {
    cell.eq_ignore_ascii_case("none")
}
