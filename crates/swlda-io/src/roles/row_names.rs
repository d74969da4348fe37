//! Picks the column by which a person knows a table's rows.

use crate::roles::names::names_identifier;
use crate::roles::sheet::Key;
use std::collections::HashSet;

/// Cells that are longer than this on average are prose, and no names.
const LONGEST_MEAN_NAME: usize = 80;

/// The best of the `candidates`, or the first of those that are equally good.
pub(crate) fn best_names(candidates: Vec<Key>) -> Option<Key> {
    let ranked = candidates.into_iter().filter_map(|key| Some((rank(&key)?, key)));
    ranked.min_by_key(|(rank, _)| *rank).map(|(_, key)| key)
}

/// How well a column names the rows, where 0 is best. It is `None` if it does not.
fn rank(key: &Key) -> Option<u8> {
    let heading = heading_of(key);
    let is_called_identifier = heading.is_some_and(names_identifier);
    if counts_rows(&key.cells) {
        heading.map(|_| 3)
    } else if !are_names(&key.cells) {
        is_called_identifier.then_some(4)
    } else if is_called_identifier {
        Some(0)
    } else {
        Some(if heading.is_some() { 1 } else { 2 })
    }
}

/// The heading of a column, unless it has none or one that pandas made up for an index.
pub(crate) fn heading_of(key: &Key) -> Option<&str> {
    let is_made_up = |name: &str| name.starts_with("__index_level") || name.starts_with("Unnamed:");
    key.name.as_deref().filter(|name| !name.is_empty() && !is_made_up(name))
}

fn counts_rows(cells: &[String]) -> bool {
    let counts_from =
        |first: usize| cells.iter().zip(first..).all(|(cell, number)| cell.parse() == Ok(number));
    counts_from(0) || counts_from(1)
}

fn are_names(cells: &[String]) -> bool {
    let distinct: HashSet<&String> = cells.iter().collect();
    let length: usize = cells.iter().map(String::len).sum();
    distinct.len() == cells.len() && length <= LONGEST_MEAN_NAME * cells.len()
}
