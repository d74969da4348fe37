//! Loads and saves the file.

use crate::error::{DecisionsError, Result};
use crate::resolve::{Resolved, resolve};
use crate::roster::Roster;
use crate::sheet::Sheet;
use std::collections::{HashMap, HashSet};
use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use swlda::{Decision, write_atomically};

/// A decisions file, which need not exist yet, and the data that it is about.
#[derive(Debug, Clone)]
pub struct DecisionsFile {
    path: PathBuf,
    roster: Roster,
}

/// What a decisions file holds.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Loaded {
    /// In the order of the file. Of several about one row, the last counts.
    pub decisions: Vec<Decision>,
    /// What the user should know of how they were matched.
    pub warnings: Vec<String>,
}

impl DecisionsFile {
    /// Nothing is read or written yet.
    pub fn new(path: impl Into<PathBuf>, roster: Roster) -> Self {
        Self { path: path.into(), roster }
    }

    /// Where the file is.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The rows of the data.
    pub fn roster(&self) -> &Roster {
        &self.roster
    }

    /// The decisions, matched to the data's rows. A file that does not exist has none.
    ///
    /// # Errors
    /// If the file cannot be read, a decision is not understood, or a line fits no row or several.
    pub fn load(&self) -> std::result::Result<Loaded, DecisionsError> {
        let load = || {
            let sheet = self.read()?;
            let Resolved { decisions, warnings } = resolve(&sheet, &self.roster)?;
            let decisions: Vec<Decision> = decisions.into_iter().flatten().collect();
            Ok(Loaded { decisions, warnings })
        };
        load().map_err(|cause| self.error(cause))
    }

    /// Adds decisions, each with the class that was suggested, and takes back those about the
    /// `forgotten` rows. Gives all that the file then holds, with any other process's answers.
    ///
    /// The file is replaced whole, under a lock, and is on the disk when this returns.
    ///
    /// # Errors
    /// As [`load`](Self::load), or if the file cannot be written. It is then as it was.
    ///
    /// # Panics
    /// If a row or a class does not exist.
    pub fn save(
        &self,
        added: &[(Decision, usize)],
        forgotten: &[usize],
    ) -> std::result::Result<Vec<Decision>, DecisionsError> {
        let save = || {
            let unwritable = |error: std::io::Error| format!("it cannot be written: {error}");
            let (folder, _lock) = self.lock().map_err(unwritable)?;
            let mut sheet = self.read()?;
            let known = resolve(&sheet, &self.roster)?.decisions;

            let changed: HashSet<usize> = added
                .iter()
                .map(|(decision, _)| decision.row)
                .chain(forgotten.iter().copied())
                .collect();
            let mut decisions = Vec::new();
            let mut former = HashMap::new();
            for (record, decision) in std::mem::take(&mut sheet.records).into_iter().zip(known) {
                if let Some(replaced) = decision.filter(|decision| changed.contains(&decision.row))
                {
                    former.insert(replaced.row, record.1);
                } else {
                    sheet.records.push(record);
                    decisions.extend(decision);
                }
            }
            for &(decision, suggested) in added {
                let Decision { row, answer, draw, .. } = decision;
                let cells = self.roster.line(row, suggested, Some(answer), draw);
                sheet.push(cells, former.remove(&row).unwrap_or_default());
                decisions.push(decision);
            }
            write_atomically(&self.path, |out| sheet.write(out)).map_err(unwritable)?;
            // This makes the new name last through a power cut. Windows cannot open a folder.
            let _ = File::open(folder).and_then(|folder| folder.sync_all());
            Ok(decisions)
        };
        save().map_err(|cause| self.error(cause))
    }

    fn error(&self, cause: String) -> DecisionsError {
        DecisionsError { file: self.path.display().to_string(), cause }
    }

    /// Gives the file's folder, and a lock. That is on a hidden file beside it, since the file
    /// itself is replaced.
    fn lock(&self) -> std::io::Result<(PathBuf, File)> {
        let path = fs::canonicalize(&self.path).or_else(|_| std::path::absolute(&self.path))?;
        let name = format!(".{}.lock", path.file_name().unwrap_or_default().to_string_lossy());
        let lock = File::options().append(true).create(true).open(path.with_file_name(name))?;
        lock.lock()?;
        Ok((path.with_file_name(""), lock))
    }

    fn read(&self) -> Result<Sheet> {
        match fs::read(&self.path) {
            Ok(bytes) => Sheet::parse(&bytes),
            Err(error) if error.kind() == ErrorKind::NotFound => Sheet::parse(b""),
            Err(error) => Err(error.to_string()),
        }
    }
}
