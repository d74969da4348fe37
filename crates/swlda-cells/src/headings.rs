//! Which class each heading of a table of probabilities stands for.

use std::collections::HashMap;

/// The column of each of the `classes`, if the `headings` name them. They may share a prefix, such
/// as `p_`. It is `None` if they say nothing of the classes.
///
/// # Errors
/// If they name most classes but not all, or all of them twice. The error is a clause that says so.
pub fn columns_of_classes(
    headings: &[String],
    classes: &[String],
) -> Result<Option<Vec<usize>>, String> {
    let columns: HashMap<&String, usize> = headings.iter().zip(0..).collect();
    let column = |prefix: &str, class: &String| columns.get(&format!("{prefix}{class}")).copied();
    let columns_with = |prefix: &str| -> Vec<usize> {
        classes.iter().filter_map(|class| column(prefix, class)).collect()
    };
    let mut prefixes: Vec<&str> = (headings.iter())
        .flat_map(|name| classes.iter().filter_map(|class| name.strip_suffix(class.as_str())))
        .collect();
    prefixes.sort_unstable();
    prefixes.dedup();
    prefixes.sort_by_cached_key(|prefix| classes.len() - columns_with(prefix).len());

    let Some(best) = prefixes.first() else { return Ok(None) };
    let named = columns_with(best);
    if let Some(rival) = prefixes.get(1).filter(|rival| columns_with(rival).len() == classes.len())
    {
        let class = &classes[0];
        return Err(format!(
            "each class has two columns, such as \"{best}{class}\" and \"{rival}{class}\"; keep \
             only the probabilities"
        ));
    }
    match classes.iter().find(|class| column(best, class).is_none()) {
        None => Ok(Some(named)),
        Some(_) if 2 * named.len() < classes.len() || are_numbered(headings) => Ok(None),
        Some(class) => Err(format!("there is no column of numbers for the class {class:?}")),
    }
}

/// Whether the headings end in numbers that count from 0 or 1, as those do that a program made up.
pub fn are_numbered(headings: &[String]) -> bool {
    let count_from = |first: usize| {
        headings.iter().zip(first..).all(|(name, number)| name.ends_with(&number.to_string()))
    };
    count_from(0) || count_from(1)
}
