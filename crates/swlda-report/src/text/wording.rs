//! Numbers, names and tables as people read them.

use comfy_table::{CellAlignment, Table, presets};
#[doc(inline)]
pub use swlda::internal::{counted, some_of};

/// A user's text without the characters that would steer a terminal or break an SVG.
pub fn printable(text: &str) -> String {
    text.replace(is_unprintable, " ")
}

fn is_unprintable(letter: char) -> bool {
    let is_noncharacter = matches!(letter, '\u{fffe}' | '\u{ffff}');
    let sets_direction = matches!(letter, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    letter.is_control() || is_noncharacter || sets_direction
}

/// Lays rows out as a plain table, in which columns of numbers are aligned right.
pub fn table(header: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let rows: Vec<Vec<String>> =
        rows.into_iter().map(|row| row.iter().map(|cell| printable(cell)).collect()).collect();
    let mut table = Table::new();
    table
        .load_style(presets::NOTHING)
        .set_header(header.iter().map(|name| printable(name)))
        .add_rows(&rows);
    for (at, column) in table.column_iter_mut().enumerate() {
        column.set_padding((0, 2));
        if rows
            .iter()
            .all(|row| row[at].is_empty() || row[at].trim_end_matches('%').parse::<f64>().is_ok())
        {
            column.set_cell_alignment(CellAlignment::Right);
        }
    }
    table.trim_fmt() + "\n"
}

/// A share as a percentage, such as "97.25%".
pub fn percent(share: f64) -> String {
    format!("{:.2}%", 100.0 * share)
}

/// An interval of shares as percentages, such as "94.1–98.7%".
pub fn interval([low, high]: [f64; 2]) -> String {
    format!("{:.1}–{:.1}%", 100.0 * low, 100.0 * high)
}

pub(crate) fn shortened(name: &str, longest: usize) -> String {
    let name = printable(name);
    if name.chars().count() <= longest {
        name
    } else {
        name.chars().take(longest - 1).chain(['…']).collect()
    }
}
