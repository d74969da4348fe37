//! Finds a fitted model's features in a table.

use crate::error::{Result, fault, listed, quoted};
use crate::options::{Category, Expected};
use crate::roles::label_choice::Glimpse;
use crate::roles::layout::{Kind, Layout};
use crate::roles::names::is_label_name;
use std::collections::{HashMap, HashSet};

/// The columns of numbers, and those to encode: by name, else where they stood in training, else
/// as they come.
pub(crate) fn for_model(
    glimpse: &Glimpse,
    expected: &Expected,
    free: Vec<usize>,
    user_chose: bool,
) -> Result<(Vec<usize>, Vec<usize>)> {
    let layout = glimpse.layout;
    if let (Some(names), Some(_)) = (&expected.feature_names, &layout.names) {
        return by_name(layout, expected, names);
    }
    let categories = layout.columns(expected.categories.iter().map(|category| &category.column))?;
    let as_trained = expected.feature_columns.as_ref().filter(|used| {
        used.len() == layout.least_cells && !user_chose && layout.index_columns == 0
    });
    let features = match as_trained {
        Some(used) => (0..used.len()).filter(|&column| used[column]).collect(),
        None => as_they_come(
            glimpse,
            expected,
            free.into_iter().filter(|column| !categories.contains(column)).collect(),
        )?,
    };
    Ok((features, categories))
}

fn by_name(
    layout: &Layout,
    expected: &Expected,
    names: &[String],
) -> Result<(Vec<usize>, Vec<usize>)> {
    let mut wanted: Vec<&String> = expected.selected.as_ref().map_or_else(
        || names.iter().collect(),
        |selected| selected.iter().filter_map(|&at| names.get(at)).collect(),
    );
    let needed = expected
        .categories
        .iter()
        .filter(|category| category.feature_names().any(|name| wanted.contains(&&name)));
    let categories: Vec<&String> = needed.map(|category| &category.column).collect();
    let indicators: HashSet<String> =
        expected.categories.iter().flat_map(Category::feature_names).collect();
    wanted.retain(|name| !indicators.contains(*name));
    let columns: HashMap<String, usize> =
        (0..layout.kinds.len()).map(|column| (layout.feature_name(column), column)).collect();
    let absent = listed(
        wanted
            .iter()
            .chain(&categories)
            .filter(|name| !columns.contains_key(**name))
            .map(|name| quoted(name)),
    );
    if !absent.is_empty() {
        return Err(fault(format!("the model needs columns that are missing here: {absent}")));
    }
    let [features, categories] =
        [wanted, categories].map(|names| names.iter().map(|name| columns[*name]).collect());
    Ok((features, categories))
}

fn as_they_come(
    glimpse: &Glimpse,
    expected: &Expected,
    mut free: Vec<usize>,
) -> Result<Vec<usize>> {
    let layout = glimpse.layout;
    let width = expected.width.saturating_sub(
        expected.categories.iter().map(|category| category.feature_names().count()).sum(),
    );
    // The table may be the training table without its label, but with its identifiers.
    if let Some([used @ .., false]) = expected.feature_columns.as_deref()
        && used.len() == layout.least_cells
        && free.len() + expected.categories.len() == used.len()
        && free.len() > width
    {
        return Ok((0..used.len()).filter(|&column| used[column]).collect());
    }
    let numbers = free.iter().filter(|&&column| layout.kinds[column] != Kind::Text).count();
    let is_feature = |column: usize| {
        layout.kinds[column] != Kind::Text
            || numbers < width && glimpse.profile(column).is_boolean()
    };
    free.retain(|&column| is_feature(column) && !layout.name(column).is_some_and(is_label_name));
    while free.len() > width && free.last().is_some_and(|&last| layout.kinds[last] == Kind::Empty) {
        free.pop();
    }
    // A last column may be the label, unless the label is seen to be elsewhere.
    let label_is_last =
        expected.feature_columns.as_ref().is_none_or(|used| used.last() == Some(&false));
    if free.len() == width + 1
        && free.len() + layout.index_columns == layout.least_cells
        && label_is_last
    {
        free.pop();
    }
    if free.len() == width
        || expected.selected.as_ref().is_some_and(|selected| selected.len() == free.len())
    {
        return Ok(free);
    }
    Err(fault(format!(
        "the data has {} features, but the model takes {width}; --ignore leaves columns out",
        free.len()
    )))
}
