//! Finds a fitted model's features in a table.

use crate::dataset::where_kept;
use crate::error::{Result, fault, listed, quoted};
use crate::options::{Category, Expected};
use crate::remedy::{Remedy, Wording};
use crate::roles::label_choice::Preview;
use crate::roles::layout::{Kind, Layout};
use crate::roles::names::is_label_name;
use std::collections::{HashMap, HashSet};

/// The model's columns of numbers, and its columns to encode.
///
/// They are found by name if both sides have names. Otherwise they are taken from where they stood
/// in training, if the table is as wide and the user has not chosen columns. Otherwise they are the
/// `free` columns in order.
pub(crate) fn for_model(
    preview: &Preview,
    expected: &Expected,
    mut free: Vec<usize>,
    user_chose: bool,
    wording: Wording,
) -> Result<(Vec<usize>, Vec<usize>)> {
    let layout = preview.layout;
    if let Some(names) = &expected.feature_names
        && layout.names.is_some()
    {
        return by_name(layout, expected, names);
    }
    let categories = layout.columns(expected.categories.iter().map(|category| &category.column))?;
    if let Some(as_trained) = &expected.feature_columns
        && as_trained.len() == layout.least_cells
        && !user_chose
        && layout.index_columns == 0
    {
        return Ok((where_kept(0.., as_trained).collect(), categories));
    }
    free.retain(|column| !categories.contains(column));
    Ok((in_order(preview, expected, free, wording)?, categories))
}

fn by_name(
    layout: &Layout,
    expected: &Expected,
    names: &[String],
) -> Result<(Vec<usize>, Vec<usize>)> {
    let mut features: Vec<&String> = match &expected.selected {
        Some(selected) => selected.iter().filter_map(|&at| names.get(at)).collect(),
        None => names.iter().collect(),
    };
    // An indicator such as `sex=male` is no column of the table, but needs the column `sex`.
    let is_needed =
        |category: &&Category| category.indicator_names().any(|name| features.contains(&&name));
    let categories: Vec<&String> =
        expected.categories.iter().filter(is_needed).map(|category| &category.column).collect();
    let indicators: HashSet<String> =
        expected.categories.iter().flat_map(Category::indicator_names).collect();
    features.retain(|name| !indicators.contains(*name));

    let columns: HashMap<String, usize> =
        (0..layout.kinds.len()).map(|column| (layout.feature_name(column), column)).collect();
    let absent = features.iter().chain(&categories).filter(|name| !columns.contains_key(**name));
    let absent = listed(absent.map(|name| quoted(name)));
    if !absent.is_empty() {
        return Err(fault(format!("the model needs columns that are missing here: {absent}")));
    }
    let find = |names: &[&String]| names.iter().map(|&name| columns[name]).collect();
    Ok((find(&features), find(&categories)))
}

/// The `free` columns that can be features, if there are as many as the model takes.
fn in_order(
    preview: &Preview,
    expected: &Expected,
    mut free: Vec<usize>,
    wording: Wording,
) -> Result<Vec<usize>> {
    let layout = preview.layout;
    let indicators = expected.categories.iter().flat_map(Category::indicator_names).count();
    let width = expected.width.saturating_sub(indicators);
    // The table may be the training table without its label, but with its identifiers.
    if let Some([as_trained @ .., false]) = expected.feature_columns.as_deref()
        && as_trained.len() == layout.least_cells
        && free.len() + expected.categories.len() + expected.texts.len() == as_trained.len()
        && free.len() > width
    {
        return Ok(where_kept(0.., as_trained).collect());
    }
    let numbers = free.iter().filter(|&&column| layout.kinds[column] != Kind::Text).count();
    let is_feature = |column: usize| {
        layout.kinds[column] != Kind::Text
            || numbers < width && preview.profile(column).is_boolean()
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
    let has_only_selected =
        expected.selected.as_ref().is_some_and(|selected| selected.len() == free.len());
    if free.len() == width || has_only_selected {
        return Ok(free);
    }
    Err(fault(format!(
        "the data has {} features, but the model takes {width}; {} leaves columns out",
        free.len(),
        wording.of(Remedy::Ignore)
    )))
}
