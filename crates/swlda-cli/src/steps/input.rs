//! Reads data and models, and gives an account of what was read.

use crate::console::{Console, warn};
use anyhow::{Context, Result, anyhow};
use std::path::Path;
use swlda::{Data, Error, Model, ModelFileError};
use swlda_io::{Category, Dataset, Expected, ReadOptions};
use swlda_report::counted;

/// The model metadata that records which columns were features, as a string of 0 and 1.
const FEATURE_COLUMNS: &str = "feature_columns";
/// The model metadata that records each encoded column and its levels, as JSON.
const CATEGORIES: &str = "categories";

/// Reads a data set, and says what was read.
pub fn read_data(path: &Path, options: &ReadOptions, console: Console) -> Result<Dataset> {
    let set = quietly(path, || Ok(swlda_io::read(path, options)?))?;
    announce(path, &set, console);
    Ok(set)
}

/// Hands `receive` a large file in batches, or a small one whole, and says what was read.
pub fn read_batches(
    path: &Path,
    options: &ReadOptions,
    console: Console,
    mut receive: impl FnMut(Dataset) -> Result<()>,
) -> Result<()> {
    let (mut batches, mut rows, mut dropped, mut warned) =
        (0, 0, 0, std::collections::HashSet::new());
    quietly(path, || {
        swlda_io::read_in_batches(path, options, |mut set| {
            set.warnings.retain(|warning| warned.insert(warning.clone()));
            if batches == 0 {
                announce(path, &set, console)
            } else {
                set.warnings.iter().for_each(|warning| warn(warning))
            }
            (batches, rows, dropped) =
                (batches + 1, rows + set.row_count(), dropped + set.dropped_rows);
            receive(set)
        })
    })?;
    if batches > 1 {
        console.note(&format!(
            "  in all, {} in {batches} batches; {dropped} dropped for missing values",
            counted(rows, "row")
        ));
    }
    Ok(())
}

fn announce(path: &Path, set: &Dataset, console: Console) {
    let mut facts = vec![
        counted(set.row_count(), "row") + if set.is_batch { " in the first batch" } else { "" },
        counted(set.width, "feature"),
    ];
    facts.extend(set.image_size.map(|(width, height)| format!("as {width}×{height} images")));
    facts.extend(set.label_source.iter().map(|source| {
        format!("{}; labels from {source}", counted(set.class_names.len(), "class"))
    }));
    console.note(&format!("{}: {}", path.display(), facts.join(", ")));
    set.notes.iter().for_each(|note| console.note(&format!("  {note}")));
    let missing = set.values.iter().filter(|value| value.is_nan()).count();
    if missing > 0 {
        console.note(&format!(
            "  {} filled with the training mean",
            counted(missing, "missing value")
        ));
    }
    set.warnings.iter().for_each(|warning| warn(warning));
}

/// A parser's panic on a damaged file comes back as an error, and should not be printed as well.
pub fn quietly<T>(path: &Path, read: impl FnOnce() -> Result<T>) -> Result<T> {
    let hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(|_| ()));
    let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(read));
    std::panic::set_hook(hook);
    outcome.map_err(|_| {
        anyhow!("{}: the work on this file failed, which is a fault in swlda", path.display())
    })?
}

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
