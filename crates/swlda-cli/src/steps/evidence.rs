//! What an audit, or the review that starts from one, is given besides the data.

use crate::console::Console;
use crate::steps::destinations::check_destinations;
use crate::steps::input::in_file;
use crate::steps::reading::quietly;
use crate::steps::training::Labelled;
use anyhow::{Result, anyhow};
use std::path::{Path, PathBuf};
use swlda::{AuditOptions, Error, Monitor};
use swlda_io::{Dataset, read_probabilities};

#[derive(clap::Args)]
pub struct Evidence {
    /// Your own model's held-out probabilities, with a column for each class, as more evidence
    #[arg(long, value_name = "FILE")]
    probabilities: Option<PathBuf>,
}

impl Evidence {
    /// Reads any probabilities, does the `work` with them, and places its error in the right file.
    pub fn run<T>(
        &self,
        set: &Dataset,
        source: &Labelled,
        destination: Option<&Path>,
        console: Console,
        work: impl FnOnce(&AuditOptions, Monitor) -> Result<T, Error>,
    ) -> Result<T> {
        check_destinations(&[destination], &self.probabilities)?;
        let read =
            |path| quietly(path, || Ok(read_probabilities(path, set, &source.options(None))?));
        let given = self.probabilities.as_deref().map(read).transpose()?;

        let mut options = AuditOptions::default();
        options.fill_missing = source.fills_missing();
        if let Some(given) = &given {
            for note in &given.notes {
                console.note(&format!("  {note}"));
            }
            options.probabilities = Some(swlda::matrix(&given.values, set.class_names.len())?);
        }
        let outcome =
            console.with_stages(&["rounds", "views", "rows"], |monitor, _| work(&options, monitor));
        outcome.map_err(|error| match (error, self.probabilities.as_ref().zip(given.as_ref())) {
            (Error::BadProbabilities { row }, Some((path, given))) => {
                let error = Error::BadProbabilities { row: given.row_numbers[row] - 1 };
                anyhow!("{}: {error}", path.display())
            }
            (error, _) => in_file(error, &source.data, set),
        })
    }
}
