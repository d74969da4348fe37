//! How the columns of a table become features.

use crate::input::names::check_distinct;
use serde::{Deserialize, Serialize};
use std::sync::Arc;
pub use swlda_cells::Category;
use swlda_core::Error;
use swlda_text::TextMap;

/// The first stage of a model, which says where in a table its features come from.
///
/// The features are the columns of numbers, followed by the indicators of each category in turn,
/// and then by the features of any text.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Columns {
    /// For each column of the training table, whether it was taken as numbers. This finds the
    /// features in a table that has no names.
    pub numeric: Option<Vec<bool>>,
    pub categories: Vec<Category>,
    /// The (width, height) of the images whose pixels are the features.
    pub image_size: Option<(u32, u32)>,
    /// Only a model has this, and its file keeps it under a key of its own.
    #[serde(skip)]
    pub text: Option<Arc<TextMap>>,
}

impl Columns {
    pub fn indicator_count(&self) -> usize {
        self.categories.iter().map(Category::indicator_count).sum()
    }

    /// The number of features that are made of text.
    pub fn text_width(&self) -> usize {
        self.text.as_ref().map_or(0, |map| map.width())
    }

    /// Fails unless the stage can give this many features.
    pub fn check(&self, features: usize) -> Result<(), Error> {
        let names: Vec<String> =
            self.categories.iter().map(|category| category.column.clone()).collect();
        check_distinct("categories", &names)?;
        for category in &self.categories {
            check_distinct("levels of a category", &category.levels)?;
        }
        let Some(features) = features.checked_sub(self.text_width()) else {
            return Err(Error::Invalid(format!(
                "the text gives more than all {features} features"
            )));
        };
        let indicators = self.indicator_count();
        if indicators > features {
            return Err(Error::Invalid(format!(
                "the categories have {indicators} indicators, but there are {features} features"
            )));
        }
        if let Some(numeric) = &self.numeric {
            let numbers = numeric.iter().filter(|&&is_numeric| is_numeric).count();
            if numbers > features {
                return Err(Error::Invalid(format!(
                    "{numbers} columns are marked as features, but there are {features} features"
                )));
            }
        }
        if let Some((width, height)) = self.image_size {
            let pixels = (width as usize).saturating_mul(height as usize);
            Error::check_length("pixels", pixels, features)?;
        }
        Ok(())
    }
}
