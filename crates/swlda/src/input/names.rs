//! The names of classes, features and columns.

use std::collections::HashSet;
use swlda_core::Error;

/// Fails if two of the `names` are the same. `what` says what they name, in the plural.
pub(crate) fn check_distinct(what: &str, names: &[String]) -> Result<(), Error> {
    let mut seen = HashSet::new();
    match names.iter().find(|name| !seen.insert(*name)) {
        Some(name) => Err(Error::Invalid(format!("two {what} are both named {name:?}"))),
        None => Ok(()),
    }
}

/// A feature's name, or where there are no names, its number counted from 1.
pub(crate) fn name_or_number(names: Option<&[String]>, feature: usize) -> String {
    names
        .and_then(|names| names.get(feature))
        .cloned()
        .unwrap_or_else(|| format!("feature {}", feature + 1))
}
