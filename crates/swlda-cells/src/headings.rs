//! Which class each heading of a table of probabilities stands for.

use std::collections::HashMap;

/// What stands before and after the name of a class in a heading.
type Affixes<'a> = (&'a str, &'a str);

/// The column of each of the `classes`, if the `headings` name them. They may share a prefix and a
/// suffix, as in `p_ash` or `P(ash)`. It is `None` if they say nothing of the classes.
///
/// # Errors
/// If they name most classes but not all, or all of them twice. The error is a clause that says so.
pub fn columns_of_classes(
    headings: &[String],
    classes: &[String],
) -> Result<Option<Vec<usize>>, String> {
    let columns: HashMap<&String, usize> = headings.iter().zip(0..).collect();
    let heading = |(prefix, suffix): Affixes, class: &str| format!("{prefix}{class}{suffix}");
    let column = |affixes: Affixes, class: &String| columns.get(&heading(affixes, class)).copied();
    let columns_with = |affixes: Affixes| -> Vec<usize> {
        classes.iter().filter_map(|class| column(affixes, class)).collect()
    };
    let mut patterns: Vec<Affixes> = Vec::new();
    for class in classes.iter().rev().take(2) {
        patterns.extend(headings.iter().filter_map(|name| name.rsplit_once(class.as_str())));
    }
    patterns.sort_unstable();
    patterns.dedup();
    patterns.sort_by_cached_key(|&affixes| classes.len() - columns_with(affixes).len());

    let Some(&best) = patterns.first() else { return Ok(None) };
    let named = columns_with(best);
    let is_complete = |affixes: &&Affixes| columns_with(**affixes).len() == classes.len();
    if let Some(&rival) = patterns.get(1).filter(is_complete) {
        let [one, other] = [best, rival].map(|affixes| heading(affixes, &classes[0]));
        return Err(format!(
            "each class has two columns, such as {one:?} and {other:?}; keep only the probabilities"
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
