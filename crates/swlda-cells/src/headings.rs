//! Which class each heading of a table of probabilities stands for.

use std::collections::HashMap;

/// The column of each of the `classes`, if the `headings` name them. They may share a prefix, such
/// as `p_`. It is `None` if they say nothing of the classes.
///
/// # Errors
/// If they name most classes but not all. The error holds the classes that they lack.
pub fn columns_of_classes<'a>(
    headings: &[String],
    classes: &'a [String],
) -> Result<Option<Vec<usize>>, Vec<&'a str>> {
    let columns: HashMap<&String, usize> = headings.iter().zip(0..).collect();
    let columns_with = |prefix: &str| -> Vec<Option<usize>> {
        classes.iter().map(|class| columns.get(&format!("{prefix}{class}")).copied()).collect()
    };
    let mut prefixes: Vec<&str> = (headings.iter())
        .flat_map(|name| classes.iter().filter_map(|class| name.strip_suffix(class.as_str())))
        .collect();
    prefixes.sort_unstable();
    prefixes.dedup();
    let each = prefixes.into_iter().rev().map(columns_with);
    let best = each.max_by_key(|columns| columns.iter().flatten().count()).unwrap_or_default();
    let named: Vec<usize> = best.iter().flatten().copied().collect();
    if named.len() == classes.len() {
        Ok(Some(named))
    } else if 2 * named.len() < classes.len() || counts_from_zero(headings) {
        Ok(None)
    } else {
        let lacking = classes.iter().zip(best).filter(|(_, column)| column.is_none());
        Err(lacking.map(|(class, _)| class.as_str()).collect())
    }
}

/// Whether the headings end in 0, 1, 2 and so on, as those do that a program made up.
pub fn counts_from_zero(headings: &[String]) -> bool {
    headings.iter().enumerate().all(|(number, name)| name.ends_with(&number.to_string()))
}
