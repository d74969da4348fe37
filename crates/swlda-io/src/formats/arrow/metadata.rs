//! What pandas and Hugging Face's `datasets` record in a schema.

use arrow_schema::Schema;
use serde_json::Value;

pub(super) struct Metadata {
    pandas: Value,
    hugging_face: Value,
}

impl Metadata {
    pub fn new(schema: &Schema) -> Self {
        let parsed = |key: &str| {
            let text = schema.metadata().get(key);
            text.and_then(|text| serde_json::from_str(text).ok()).unwrap_or_default()
        };
        Self { pandas: parsed("pandas"), hugging_face: parsed("huggingface") }
    }

    /// Whether a column was the index of a data frame. Programs that drop the metadata still keep
    /// the name that pandas makes up for one.
    pub fn is_index(&self, name: &str) -> bool {
        let mut listed = self.pandas["index_columns"].as_array().into_iter().flatten();
        listed.any(|column| column == name) || name.starts_with("__index_level_")
    }

    /// The names that a column's codes stand for, if it is a `ClassLabel`.
    pub fn class_names(&self, name: &str) -> Option<Vec<String>> {
        let feature = &self.hugging_face["info"]["features"][name];
        let names = feature["names"].as_array().filter(|_| feature["_type"] == "ClassLabel")?;
        names.iter().map(|name| name.as_str().map(String::from)).collect()
    }
}
