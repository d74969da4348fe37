//! The decisions file of a review, for the commands that read one.

use crate::console::{Console, warn};
use crate::steps::destinations::check_destinations;
use crate::steps::input::labelled;
use anyhow::{Result, ensure};
use std::path::{Path, PathBuf};
use swlda::{Data, Decision, Status};
use swlda_decisions::{DecisionsFile, Roster};
use swlda_io::{Dataset, ReadOptions};
use swlda_report::counted;

#[derive(clap::Args)]
pub struct DecisionsFlag {
    /// Apply the answers that `swlda review` saved in this file
    #[arg(long, value_name = "FILE")]
    pub decisions: Option<PathBuf>,
}

impl DecisionsFlag {
    /// Asks the reader for what the answers are matched by, and keeps the file from being replaced.
    pub fn prepare(&self, options: &mut ReadOptions, destination: Option<&Path>) -> Result<()> {
        if self.decisions.is_some() {
            keep_identities(options);
        }
        check_destinations(&[destination], &self.decisions)
    }

    /// The answers about the rows of the `set`, which came from `source`.
    pub fn load(
        &self,
        set: &Dataset,
        source: &Path,
        console: Console,
    ) -> Result<Option<Vec<Decision>>> {
        self.decisions.as_ref().map(|path| load_existing(path, set, source, console)).transpose()
    }
}

pub fn keep_identities(options: &mut ReadOptions) {
    options.names_rows = true;
    options.traces_rows = true;
}

/// The rows as the library takes them, with any answers applied.
pub fn decided<'a>(
    set: &'a Dataset,
    decisions: Option<&[Decision]>,
) -> Result<Data<'a>, swlda::Error> {
    let data = labelled(set)?;
    if let Some(decisions) = decisions { data.with_decisions(decisions) } else { Ok(data) }
}

/// A file that is missing is an error here, as its name was probably mistyped.
pub fn load_existing(
    path: &Path,
    set: &Dataset,
    source: &Path,
    console: Console,
) -> Result<Vec<Decision>> {
    ensure!(path.exists(), "{}: there is no such file; `swlda review` makes it", path.display());
    let decisions = load(&decisions_file(path, set, source)?)?;
    let status = Status::of(&decisions, &set.classes);
    console.note(&format!(
        "{}: {}, with {} corrected and {} dropped",
        path.display(),
        counted(status.checked, "decision"),
        counted(status.found - status.dropped, "label"),
        counted(status.dropped, "row"),
    ));
    Ok(decisions)
}

/// The last answer about each row. It prints the file's warnings.
pub fn load(file: &DecisionsFile) -> Result<Vec<Decision>> {
    let loaded = file.load()?;
    for warning in &loaded.warnings {
        warn(&format!("{}: {warning}", file.path().display()));
    }
    Ok(Decision::latest(&loaded.decisions))
}

pub fn decisions_file(path: &Path, set: &Dataset, source: &Path) -> Result<DecisionsFile> {
    let mut roster = Roster::new(&labelled(set)?).with_numbers(set.row_numbers.clone());
    if let Some(ids) = file_names(set, source).or_else(|| set.row_names.clone()) {
        roster = roster.with_ids(ids);
    }
    if let Some(trace) = &set.trace {
        roster = roster.with_cells(&trace.fingerprints);
    }
    Ok(DecisionsFile::new(path, roster))
}

/// Each image's path from the folder that was read, which stays the same wherever that is moved.
pub fn file_names(set: &Dataset, source: &Path) -> Option<Vec<String>> {
    let name = |file: &String| {
        let below = Path::new(file).strip_prefix(source).unwrap_or(Path::new(file));
        below.iter().map(|part| part.to_string_lossy()).collect::<Vec<_>>().join("/")
    };
    Some(set.files.as_ref()?.iter().map(name).collect())
}
