//! The text that is saved with a model.
//!
//! Formats 1 and 2 kept the stage of [`Columns`] here, as two strings. Programs may still read and
//! write those strings, so this module translates in both directions.

use crate::input::columns::{Category, Columns};
use std::collections::BTreeMap;

/// Which columns of the table were numbers, as a string of 0 and 1.
const FEATURE_COLUMNS: &str = "feature_columns";
/// Each category, as a JSON list of `[column, levels]`.
const CATEGORIES: &str = "categories";

pub(crate) type Metadata = BTreeMap<String, String>;

/// The strings that describe `columns`.
pub(crate) fn describing(columns: &Columns) -> Metadata {
    let mut metadata = Metadata::new();
    if let Some(numeric) = &columns.numeric {
        let digits = numeric.iter().map(|&is_numeric| if is_numeric { '1' } else { '0' });
        metadata.insert(FEATURE_COLUMNS.into(), digits.collect());
    }
    if !columns.categories.is_empty() {
        let pairs = columns
            .categories
            .iter()
            .map(|category| serde_json::json!([category.column, category.levels]));
        metadata.insert(CATEGORIES.into(), pairs.collect::<serde_json::Value>().to_string());
    }
    metadata
}

/// `columns` as this entry describes them. It is `None` for any other text, which a user is free
/// to save under the same keys.
pub(crate) fn described_by(columns: &Columns, key: &str, text: &str) -> Option<Columns> {
    match key {
        FEATURE_COLUMNS => {
            let is_digits = !text.is_empty() && text.chars().all(|digit| "01".contains(digit));
            let numeric = text.chars().map(|digit| digit == '1').collect();
            is_digits.then(|| Columns { numeric: Some(numeric), ..columns.clone() })
        }
        CATEGORIES => {
            let pairs: Vec<(String, Vec<String>)> = serde_json::from_str(text).ok()?;
            let categories =
                pairs.into_iter().map(|(column, levels)| Category::new(column, levels)).collect();
            Some(Columns { categories, ..columns.clone() })
        }
        _ => None,
    }
}
