//! How the columns of a table become features.

use crate::input::names::check_distinct;
use serde::{Deserialize, Serialize};
pub use swlda_cells::Category;
use swlda_core::Error;

/// The first stage of a model, which says where in a table its features come from.
///
/// The features are the columns of numbers, followed by the indicators of each category in turn.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Columns {
    /// For each column of the training table, whether it was taken as numbers. This finds the
    /// features in a table that has no names.
    pub numeric: Option<Vec<bool>>,
    pub categories: Vec<Category>,
    /// The (width, height) of the images whose pixels are the features.
    pub image_size: Option<(u32, u32)>,
}

impl Columns {
    pub fn indicator_count(&self) -> usize {
        self.categories.iter().map(Category::indicator_count).sum()
    }

    /// Fails unless the stage can give this many features.
    pub fn check(&self, features: usize) -> Result<(), Error> {
        let names: Vec<String> =
            self.categories.iter().map(|category| category.column.clone()).collect();
        check_distinct("categories", &names)?;
        for category in &self.categories {
            check_distinct("levels of a category", &category.levels)?;
        }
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
