//! Numbers, names and tables as people read them.

use comfy_table::{CellAlignment, Table, presets};

/// A user's text without the characters that would steer a terminal or break an SVG.
pub fn printable(text: &str) -> String {
    text.chars().map(|letter| if letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}') { ' ' } else { letter }).collect()
}

/// Columns of numbers are aligned right.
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

/// "97.25%".
pub fn percent(share: f64) -> String {
    format!("{:.2}%", 100.0 * share)
}

/// "1 row", "2 rows", "3 classes".
pub fn counted(count: usize, noun: &str) -> String {
    let plural = if noun.ends_with('s') { "es" } else { "s" };
    format!("{count} {noun}{}", if count == 1 { "" } else { plural })
}

/// The first few names, and how many more there are.
pub fn some_of(names: impl IntoIterator<Item = String>) -> String {
    let names: Vec<String> = names.into_iter().collect();
    match names.split_at_checked(20) {
        Some((shown, rest)) if !rest.is_empty() => {
            format!("{} and {} more", shown.join(", "), rest.len())
        }
        _ => names.join(", "),
    }
}

/// "94.1–98.7%".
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
