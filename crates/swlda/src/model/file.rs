//! Models as JSON. A change to what is written needs a new version, a migration from each older
//! one, and a saved file of it in `tests/data/models`.

use crate::input::settings::Settings;
use crate::model::atomic::write_atomically;
use crate::model::fitted::{Model, Selection, Training};
use serde::{Deserialize, Serialize};
use serde_json::error::Category;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use swlda_core::{Discriminant, Landmarks};

/// The version of the model files that this release writes. It reads all up to this one.
pub const FORMAT_VERSION: u64 = 2;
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
        "the model file has format version {found}, but this swlda reads up to {FORMAT_VERSION}; upgrade to a newer swlda"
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

#[derive(Serialize, Deserialize)]
struct File {
    format: String,
    format_version: u64,
    #[serde(flatten, with = "Fields")]
    model: Model,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Model")]
struct Fields {
    settings: Settings,
    classes: Vec<String>,
    features: Option<Vec<String>>,
    image_size: Option<(u32, u32)>,
    metadata: BTreeMap<String, String>,
    training: Training,
    fills: Option<Vec<f64>>,
    transform_components: usize,
    discriminant: Discriminant,
    // Format 1 is format 2 without the fields that have defaults.
    #[serde(default)]
    selection: Option<Selection>,
    #[serde(default)]
    landmarks: Option<Landmarks>,
}

impl Model {
    /// The text of the model's file. Every number reads back exactly.
    pub fn to_json(&self) -> String {
        let file =
            File { format: FORMAT.into(), format_version: FORMAT_VERSION, model: self.clone() };
        serde_json::to_string(&file).expect("a model holds only text keys and plain values") + "\n"
    }

    /// Reads the text of a model file.
    ///
    /// # Errors
    /// If it is not a model, or is truncated, inconsistent or from a newer release.
    pub fn from_json(text: &str) -> Result<Self, ModelFileError> {
        let text = text.trim_start_matches('\u{feff}');
        let header: Header =
            serde_json::from_str(text).map_err(|error| match error.classify() {
                Category::Eof => ModelFileError::Truncated,
                // Cut inside a number, as after "1." or "1e".
                _ if serde_json::from_str::<Header>(&format!("{text}0"))
                    .is_err_and(|error| error.is_eof()) =>
                {
                    ModelFileError::Truncated
                }
                _ if text.contains(FORMAT) => damaged(error),
                _ => ModelFileError::NotAModel,
            })?;
        match (header.format.as_deref(), header.format_version) {
            (Some(FORMAT), Some(1..=FORMAT_VERSION)) => serde_json::from_str::<File>(text)
                .map_err(damaged)?
                .model
                .checked()
                .map_err(damaged),
            (Some(FORMAT), Some(found)) if found > FORMAT_VERSION => {
                Err(ModelFileError::NewerVersion { found })
            }
            (Some(FORMAT), _) => Err(damaged("it has no valid format version")),
            _ => Err(ModelFileError::NotAModel),
        }
    }

    /// Writes the model's file. If that fails, an existing file is left as it was.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), ModelFileError> {
        let written =
            write_atomically(path.as_ref(), |file| file.write_all(self.to_json().as_bytes()));
        written.map_err(|cause| ModelFileError::Io { path: path.as_ref().into(), cause })
    }

    /// Reads a model file. Fails if it cannot be read, or as [`from_json`](Self::from_json) does.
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

fn damaged(cause: impl ToString) -> ModelFileError {
    ModelFileError::Inconsistent(cause.to_string())
}
