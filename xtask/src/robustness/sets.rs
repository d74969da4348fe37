//! The data sets that are measured.

use super::splits::FOLDS;
use crate::{entries_below, file_name, in_project};
use anyhow::{Context, Result};
use std::path::{Path, PathBuf};
use swlda_io::{Dataset, ReadOptions};

const BUNDLED: [&str; 3] = ["digits.csv", "orl.npz", "wine.csv"];
const EXTENSIONS: [&str; 6] = ["csv", "tsv", "gz", "npz", "mat", "xlsx"];
/// Above this many values a set gets one fold for each seed, since the peers take minutes on it.
const LARGE_SET: usize = 1_000_000;
pub struct Set {
    pub name: String,
    pub data: Dataset,
    /// Reference labels, where the given ones have real errors.
    pub truth: Option<Vec<usize>>,
}

impl Set {
    pub fn folds(&self) -> usize {
        if self.data.values.len() > LARGE_SET { 1 } else { FOLDS }
    }
}

/// The bundled sets, and those in `folder` that are not copies of them.
pub fn load(folder: Option<&Path>) -> Result<Vec<Set>> {
    let mut paths = BUNDLED.map(|name| in_project("tests/data").join(name)).to_vec();
    if let Some(folder) = folder {
        let is_data = |path: &PathBuf| {
            path.extension().is_some_and(|found| {
                EXTENSIONS.iter().any(|known| found.eq_ignore_ascii_case(known))
            })
        };
        paths.extend(entries_below(folder, 3)?.into_iter().filter(is_data));
    }
    let mut sets: Vec<Set> = Vec::new();
    for path in paths {
        let data = swlda_io::read(&path, &Default::default())?;
        if sets
            .iter()
            .all(|known| (&known.data.values, &known.data.classes) != (&data.values, &data.classes))
        {
            let name = file_name(&path.with_extension(""));
            let name = if sets.iter().any(|known| known.name == name) {
                path.display().to_string()
            } else {
                name
            };
            sets.push(Set { name, truth: reference_labels(&path, &data)?, data });
        }
    }
    Ok(sets)
}

fn reference_labels(path: &Path, given: &Dataset) -> Result<Option<Vec<usize>>> {
    let mut options = ReadOptions::default();
    options.label = Some("truth".into());
    let Ok(reference) = swlda_io::read(path, &options) else { return Ok(None) };
    let number = |&class: &usize| {
        let name = &reference.class_names[class];
        given
            .class_names
            .iter()
            .position(|known| known == name)
            .with_context(|| format!("{}: no row is given the label {name}", path.display()))
    };
    reference.classes.iter().map(number).collect::<Result<_>>().map(Some)
}
