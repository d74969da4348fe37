//! Between what the readers give and what the library takes.

use anyhow::{Result, anyhow, ensure};
use std::path::Path;
use swlda::faer::MatRef;
use swlda::{Data, Error, Model, ModelFileError};
use swlda_io::{Dataset, Expected, ReadOptions};

/// Tells the readers which features to look for in new data.
pub fn expect_features_of(model: &Model, options: &mut ReadOptions) -> Result<()> {
    // Older files keep their categories as text, and the library ignores what it cannot read.
    let has_record = model.metadata("categories").is_some_and(|text| text != "[]");
    ensure!(
        !has_record || !model.categories().is_empty(),
        "the model's record of its categories is damaged"
    );
    let mut expected = Expected::default();
    let width = model.offered_count() - model.text().map_or(0, |text| text.width());
    expected.width = width;
    expected.feature_names = model.offered_names().map(|names| names[..width].to_vec());
    expected.texts = model.text().map(|text| text.columns().to_vec()).unwrap_or_default();
    expected.feature_columns = model.feature_columns().map(<[bool]>::to_vec);
    expected.image_size = model.image_size();
    expected.selected = model
        .selection()
        .filter(|_| model.text().is_none())
        .map(|selection| selection.features.clone());
    expected.categories = model.categories().to_vec();
    options.expected = Some(expected);
    let mut means = vec![f64::NAN; model.offered_count()];
    for (at, mean) in model.usual_values().into_iter().enumerate() {
        means[model.selection().map_or(at, |selection| selection.features[at])] = mean;
    }
    options.feature_means = Some(means);
    Ok(())
}

/// The rows as the library takes them, with all that a model needs to read other rows alike.
pub fn labelled(set: &Dataset) -> Result<Data<'_>, Error> {
    let features = MatRef::from_row_major_slice(&set.values, set.row_count(), set.width);
    let mut data = Data::from_classes(features, set.classes.clone(), set.class_names.clone())?
        .with_categories(set.categories.clone())?
        .with_text(&set.texts)?;
    if let Some(names) = &set.feature_names {
        data = data.with_feature_names(names.clone())?;
    }
    if let Some(columns) = &set.feature_columns {
        data = data.with_feature_columns(columns.clone())?;
    }
    if let Some((width, height)) = set.image_size {
        data = data.with_image_size(width, height)?;
    }
    if let Some(groups) = &set.groups {
        data = data.with_groups(groups)?;
    }
    if let Some(weights) = &set.weights {
        data = data.with_weights(weights.clone())?;
    }
    Ok(data)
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
        (error @ Error::ColumnOutOfRange { column }, Some(names)) if column < names.len() => {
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
