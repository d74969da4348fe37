//! Between what the readers give and what the library takes.

use anyhow::{Context, Result, anyhow};
use std::path::Path;
use swlda::{Data, Error, Model, ModelFileError};
use swlda_io::{Category, Dataset, Expected};

/// The model metadata that records which columns were features, as a string of 0 and 1.
const FEATURE_COLUMNS: &str = "feature_columns";
/// The model metadata that records each encoded column and its levels, as JSON.
const CATEGORIES: &str = "categories";

/// The features to look for in new data.
pub fn expected_by(model: &Model) -> Result<Expected> {
    let mut expected = Expected::default();
    (expected.width, expected.image_size) = (model.offered_count(), model.image_size());
    expected.feature_names = model
        .selection()
        .map_or(model.feature_names(), |selection| selection.names.as_deref())
        .map(<[String]>::to_vec);
    expected.selected = model.selection().map(|selection| selection.features.clone());
    expected.feature_columns = model
        .metadata(FEATURE_COLUMNS)
        .map(|flags| flags.chars().map(|flag| flag == '1').collect());
    let categories: Vec<(String, Vec<String>)> =
        serde_json::from_str(model.metadata(CATEGORIES).unwrap_or("[]"))
            .context("the model's record of its categories is damaged")?;
    expected.categories =
        categories.into_iter().map(|(column, levels)| Category::new(column, levels)).collect();
    Ok(expected)
}

pub fn labelled(set: &Dataset) -> Result<Data<'_>, Error> {
    let mut data = Data::from_classes(
        swlda::matrix(&set.values, set.width)?,
        set.classes.clone(),
        set.class_names.clone(),
    )?;
    if let Some(names) = &set.feature_names {
        data = data.with_feature_names(names.clone())?;
    }
    if let Some(groups) = &set.groups {
        data = data.with_groups(groups)?;
    }
    set.weights.clone().map_or(Ok(data.clone()), |weights| data.with_weights(weights))
}

/// Saves in the model what is needed to read new data as `set` was read.
pub fn remember_layout(mut model: Model, set: &Dataset) -> Result<Model> {
    if let Some(columns) = &set.feature_columns {
        model = model.with_metadata(
            FEATURE_COLUMNS,
            &columns.iter().map(|&used| if used { '1' } else { '0' }).collect::<String>(),
        );
    }
    if !set.categories.is_empty() {
        let categories: Vec<_> =
            set.categories.iter().map(|category| (&category.column, &category.levels)).collect();
        model = model.with_metadata(CATEGORIES, &serde_json::to_string(&categories)?);
    }
    Ok(match set.image_size {
        Some((width, height)) => model.with_image_size(width, height)?,
        None => model,
    })
}

pub fn load_model(path: &Path) -> Result<Model> {
    Model::load(path).map_err(|error| match error {
        ModelFileError::Io { .. } => anyhow!(error),
        _ => anyhow!("{}: {error}", path.display()),
    })
}

/// Restates an error of the library in terms of the user's file.
pub fn in_file(error: Error, path: &Path, set: &Dataset) -> anyhow::Error {
    let cause = match (error, &set.feature_names) {
        (Error::RowOutOfRange { row }, _) => {
            Error::RowOutOfRange { row: set.row_numbers[row] - 1 }.to_string()
        }
        (error @ Error::ColumnOutOfRange { column }, Some(names)) => {
            format!("feature {:?}: {error}", names[column])
        }
        (error @ Error::OneClass, _) => {
            let source = set.label_source.as_deref().unwrap_or("the file");
            format!("{error}; the labels were taken from {source}")
        }
        (error, _) => error.to_string(),
    };
    anyhow!("{}: {cause}", path.display())
}
