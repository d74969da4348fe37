//! The meaning of one cell.

use std::borrow::Cow;

const MISSING_WORDS: &[&str] =
    &["", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", "?", "-", "."];

/// A cell without the spaces and invisible marks that editors leave around it.
#[inline]
pub fn trimmed(cell: &str) -> &str {
    cell.trim_matches(|letter: char| {
        letter.is_whitespace() || matches!(letter, '\u{feff}' | '\u{200b}' | '\u{1a}')
    })
}

/// A cell with an apostrophe in front, if a spreadsheet would otherwise run it as a formula.
pub fn with_formula_guard(cell: &str) -> Cow<'_, str> {
    let is_formula = cell.len() > 1
        && cell.starts_with(['=', '+', '-', '@', '\t', '\r'])
        && !cell.parse::<f64>().is_ok_and(f64::is_finite);
    if is_formula { format!("'{cell}").into() } else { cell.into() }
}

/// A trimmed cell without the apostrophe that keeps a spreadsheet from running it as a formula.
/// The command's own output has such apostrophes.
pub fn without_formula_guard(cell: &str) -> &str {
    let is_formula = |rest: &&str| rest.len() > 1 && rest.starts_with(['=', '+', '-', '@']);
    cell.strip_prefix('\'').filter(is_formula).unwrap_or(cell)
}

/// Whether a trimmed cell is empty, or is one of the usual ways to write "no value".
#[inline]
pub fn is_missing(cell: &str) -> bool {
    is_one_of(cell, MISSING_WORDS) || is_cell_error(cell)
}

/// Whether a cell is what a spreadsheet shows where a formula failed.
pub fn is_cell_error(cell: &str) -> bool {
    ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!"]
        .contains(&cell)
}

/// A trimmed cell's value, if it is a word for true or false.
pub fn boolean(cell: &str) -> Option<bool> {
    if is_one_of(cell, &["true", "yes", "t", "y"]) {
        Some(true)
    } else if is_one_of(cell, &["false", "no", "f", "n"]) {
        Some(false)
    } else {
        None
    }
}

/// Whether a column with these different values holds truth values, and so counts as 1 and 0. A
/// lone F or N does not, since it may be a sex or a direction.
pub fn are_booleans<'a>(values: impl Iterator<Item = &'a str> + Clone) -> bool {
    let is_clear = values.clone().count() > 1 || values.clone().all(|cell| cell.len() > 1);
    is_clear && values.into_iter().all(|cell| boolean(cell).is_some())
}

#[inline]
fn is_one_of(cell: &str, words: &[&str]) -> bool {
    words.iter().any(|word| word.eq_ignore_ascii_case(cell))
}
