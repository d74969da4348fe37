//! Models as JSON. A change to what is written needs a new version, a migration from each older
//! one, and a saved file of it in `tests/data/models`.

use crate::input::columns::{Category, Columns};
use crate::input::settings::Settings;
use crate::model::atomic::write_atomically;
use crate::model::fitted::{Model, Training};
use crate::model::metadata::{Metadata, describing};
use crate::model::stages::{Fills, Selection};
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use swlda_core::{Discriminant, Landmarks, Unskewing};
use swlda_text::TextMap;

/// The version of the model files that this release writes. It reads all up to this one.
pub const FORMAT_VERSION: u64 = 4;
const FORMAT: &str = "swlda-model";

/// Why a model could not be saved or loaded.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum ModelFileError {
    #[error("{}: {cause}", path.display())]
    Io { path: PathBuf, cause: std::io::Error },
    #[error("this is not a swlda model file")]
    NotAModel,
    #[error("the model file is truncated: it ends too early")]
    Truncated,
    #[error(
        "the model file has format version {found}, but this swlda reads up to \
         {FORMAT_VERSION}; upgrade to a newer swlda"
    )]
    NewerVersion { found: u64 },
    #[error("the model file is damaged or inconsistent: {0}")]
    Inconsistent(String),
}

#[derive(Deserialize)]
struct Header {
    format: Option<String>,
    format_version: Option<u64>,
}

/// The keys of every format version. Those that an older version lacks are optional.
#[derive(Serialize, Deserialize)]
struct File {
    format: String,
    format_version: u64,
    settings: Settings,
    classes: Vec<String>,
    features: Option<Vec<String>>,
    image_size: Option<(u32, u32)>,
    metadata: Metadata,
    training: Training,
    transform_components: usize,
    /// Since format 3.
    columns: Option<SavedColumns>,
    /// Since format 4.
    text: Option<TextMap>,
    /// Since format 2.
    selection: Option<Selection>,
    fills: Option<Fills>,
    /// Since format 4.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    unskewing: Option<Unskewing>,
    /// Since format 2.
    landmarks: Option<Landmarks>,
    discriminant: Discriminant,
}

#[derive(Default, Serialize, Deserialize)]
struct SavedColumns {
    numeric: Option<Vec<bool>>,
    categories: Vec<Category>,
}

impl File {
    fn from_model(model: Model) -> Self {
        let implied = describing(&model.columns);
        let mut metadata = model.metadata;
        metadata.retain(|key, text| implied.get(key) != Some(text));
        let Columns { numeric, categories, image_size, text } = model.columns;
        Self {
            format: FORMAT.into(),
            format_version: FORMAT_VERSION,
            settings: model.settings,
            classes: model.classes,
            features: model.features,
            image_size,
            metadata,
            training: model.training,
            transform_components: model.transform_components,
            columns: Some(SavedColumns { numeric, categories }),
            text: text.map(Arc::unwrap_or_clone),
            selection: model.selection,
            fills: model.fills,
            unskewing: model.unskewing,
            landmarks: model.landmarks,
            discriminant: model.discriminant,
        }
    }

    fn into_model(self) -> Result<Model, ModelFileError> {
        let has_columns_in_metadata = self.format_version < 3;
        let SavedColumns { numeric, categories } = if has_columns_in_metadata {
            SavedColumns::default()
        } else {
            self.columns.ok_or_else(|| damaged("missing field `columns`"))?
        };
        let columns = Columns {
            numeric,
            categories,
            image_size: self.image_size,
            text: self.text.map(Arc::new),
        };
        let mut model = Model {
            settings: self.settings,
            classes: self.classes,
            features: self.features,
            metadata: describing(&columns),
            training: self.training,
            transform_components: self.transform_components,
            columns,
            selection: self.selection,
            fills: self.fills,
            unskewing: self.unskewing,
            landmarks: self.landmarks,
            discriminant: self.discriminant,
        };
        if has_columns_in_metadata {
            for (key, text) in &self.metadata {
                model = model.with_metadata(key, text);
            }
        } else {
            model.metadata.extend(self.metadata);
        }
        model.checked().map_err(damaged)
    }
}

impl Model {
    /// The text of the model's file. Every number reads back exactly.
    pub fn to_json(&self) -> String {
        let file = File::from_model(self.clone());
        serde_json::to_string(&file).expect("a model holds only text keys and plain values") + "\n"
    }

    /// Reads the text of a model file.
    ///
    /// # Errors
    /// If it is not a model, or is truncated, inconsistent or from a newer release.
    pub fn from_json(text: &str) -> Result<Self, ModelFileError> {
        let text = text.trim_start_matches('\u{feff}');
        let header = read_header(text)?;
        if header.format.as_deref() != Some(FORMAT) {
            return Err(ModelFileError::NotAModel);
        }
        match header.format_version {
            None | Some(0) => Err(damaged("it has no valid format version")),
            Some(1..=FORMAT_VERSION) => {
                serde_json::from_str::<File>(text).map_err(damaged)?.into_model()
            }
            Some(found) => Err(ModelFileError::NewerVersion { found }),
        }
    }

    /// Writes the model's file. If that fails, an existing file is left as it was.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), ModelFileError> {
        let written =
            write_atomically(path.as_ref(), |file| file.write_all(self.to_json().as_bytes()));
        written.map_err(|cause| ModelFileError::Io { path: path.as_ref().into(), cause })
    }

    /// Reads a model file.
    ///
    /// # Errors
    /// If it cannot be read, or as [`from_json`](Self::from_json) does.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, ModelFileError> {
        let bytes = std::fs::read(&path)
            .map_err(|cause| ModelFileError::Io { path: path.as_ref().into(), cause })?;
        match std::str::from_utf8(&bytes) {
            Ok(text) => Self::from_json(text),
            Err(error) if error.error_len().is_none() => Err(ModelFileError::Truncated),
            Err(_) => Err(ModelFileError::NotAModel),
        }
    }
}

fn read_header(text: &str) -> Result<Header, ModelFileError> {
    let ends_early =
        |text: &str| serde_json::from_str::<Header>(text).is_err_and(|error| error.is_eof());
    serde_json::from_str(text).map_err(|error| {
        // A text that is cut inside a number, as after "1." or "1e", lacks a digit first.
        if error.is_eof() || ends_early(&format!("{text}0")) {
            ModelFileError::Truncated
        } else if text.contains(FORMAT) {
            damaged(error)
        } else {
            ModelFileError::NotAModel
        }
    })
}

fn damaged(cause: impl ToString) -> ModelFileError {
    ModelFileError::Inconsistent(cause.to_string())
}
