//! What the text of a cell means. The rules are those of `swlda-io` for a cell of a file, so that
//! a table gives the same features from a file and from memory.

const MISSING_WORDS: &[&str] =
    &["", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", "?", "-", "."];
/// What a spreadsheet shows where a formula failed.
const SPREADSHEET_ERRORS: &[&str] =
    &["#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!"];

/// The cell without surrounding spaces and invisible marks, and without the apostrophe that keeps
/// a spreadsheet from running it as a formula.
pub(crate) fn cleaned(cell: &str) -> &str {
    let is_padding = |letter: char| {
        letter.is_whitespace() || matches!(letter, '\u{feff}' | '\u{200b}' | '\u{1a}')
    };
    let cell = cell.trim_matches(is_padding);
    let is_formula = |rest: &&str| rest.len() > 1 && rest.starts_with(['=', '+', '-', '@']);
    cell.strip_prefix('\'').filter(is_formula).unwrap_or(cell)
}

pub(crate) fn is_missing(cell: &str) -> bool {
    is_one_of(cell, MISSING_WORDS) || SPREADSHEET_ERRORS.contains(&cell)
}

/// The cell's value, if it is a finite number.
pub(crate) fn number(cell: &str) -> Option<f64> {
    cell.parse().ok().filter(|value: &f64| value.is_finite())
}

/// The cell's value, if it is a word for true or false.
pub(crate) fn boolean(cell: &str) -> Option<bool> {
    if is_one_of(cell, &["true", "yes", "t", "y"]) {
        Some(true)
    } else if is_one_of(cell, &["false", "no", "f", "n"]) {
        Some(false)
    } else {
        None
    }
}

fn is_one_of(cell: &str, words: &[&str]) -> bool {
    words.iter().any(|word| word.eq_ignore_ascii_case(cell))
}
