//! Counts and lists as people read them.

/// A longer list of names is cut short.
const LISTED_NAMES: usize = 20;

/// A count with its noun, as in "1 row", "2 rows" and "3 classes".
pub fn counted(count: usize, noun: &str) -> String {
    let plural = if noun.ends_with('s') { "es" } else { "s" };
    format!("{count} {noun}{}", if count == 1 { "" } else { plural })
}

/// The first few names, and how many more there are.
pub fn some_of(names: impl IntoIterator<Item = String>) -> String {
    let names: Vec<String> = names.into_iter().collect();
    match names.split_at_checked(LISTED_NAMES) {
        Some((shown, rest)) if !rest.is_empty() => {
            format!("{} and {} more", shown.join(", "), rest.len())
        }
        _ => names.join(", "),
    }
}

pub(crate) fn quoted(name: impl AsRef<str>) -> String {
    format!("{:?}", name.as_ref())
}
