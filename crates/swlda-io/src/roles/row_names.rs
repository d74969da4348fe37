//! Picks the column by which a person knows a table's rows.

use crate::roles::names::names_identifier;
use crate::roles::sheet::Key;
use std::collections::HashSet;

/// Cells that are longer than this on average are prose, and no names.
const LONGEST_MEAN_NAME: usize = 80;

/// The first of the `candidates` that gives each row a name of its own, or else the first whose
/// heading says that it is an identifier. One that only counts the rows adds nothing.
pub(crate) fn best_names(mut candidates: Vec<Key>) -> Option<Vec<String>> {
    candidates.retain(|key| !counts_rows(&key.cells));
    let is_called_identifier = |key: &Key| key.name.as_deref().is_some_and(names_identifier);
    let best =
        (candidates.iter().position(|key| is_called_identifier(key) && are_names(&key.cells)))
            .or_else(|| candidates.iter().position(|key| are_names(&key.cells)))
            .or_else(|| candidates.iter().position(is_called_identifier))?;
    Some(candidates.swap_remove(best).cells)
}

fn counts_rows(cells: &[String]) -> bool {
    cells.iter().zip(1usize..).all(|(cell, number)| cell.parse() == Ok(number))
}

fn are_names(cells: &[String]) -> bool {
    let distinct: HashSet<&String> = cells.iter().collect();
    let length: usize = cells.iter().map(String::len).sum();
    distinct.len() == cells.len() && length <= LONGEST_MEAN_NAME * cells.len()
}
