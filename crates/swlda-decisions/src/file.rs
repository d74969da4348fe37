//! Loads and saves the file.

use crate::error::{DecisionsError, Result};
use crate::line::Line;
use crate::matching::{Found, find};
use crate::roster::Roster;
use crate::sheet::Sheet;
use std::collections::{HashMap, HashSet};
use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use swlda::internal::counted;
use swlda::{Answer, Decision, write_atomically};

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
            let (decisions, mut warnings) = self.matched(&sheet)?;
            let decisions: Vec<Decision> = decisions.into_iter().flatten().collect();
            warnings.extend(changed_minds(&decisions));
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
            let known = self.matched(&sheet)?.0;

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

    /// The decision of each record that has one about a row of the data, and the warnings.
    fn matched(&self, sheet: &Sheet) -> Result<(Vec<Option<Decision>>, Vec<String>)> {
        let mut lines = Vec::new();
        let mut skipped_checks = 0;
        for (number, record) in &sheet.records {
            let at_line = |cause| format!("line {number}: {cause}");
            let cells = sheet.cells(record);
            let line = Line::parse(&cells, &self.roster.classes).map_err(at_line)?;
            skipped_checks +=
                usize::from(line.is_none() && cells.last().is_some_and(|draw| !draw.is_empty()));
            let found =
                line.as_ref().map(|line| find(line, &self.roster)).transpose().map_err(at_line)?;
            lines.push(line.zip(found));
        }

        let own_row = |(_, found): &(Line, Found)| {
            if let Found::Row(row) = found { Some(*row) } else { None }
        };
        let mut taken: HashSet<usize> = lines.iter().flatten().filter_map(own_row).collect();
        let mut dealt = HashMap::new();
        let mut absent = 0;
        let mut decide = |(line, found): (Line, Found)| {
            let row = match found {
                Found::Row(row) => Some(row),
                Found::AnyOf(rows) => *dealt
                    .entry((line.number, line.content))
                    .or_insert_with(|| rows.into_iter().find(|&row| taken.insert(row))),
                Found::Absent => None,
            };
            absent += usize::from(row.is_none());
            let kept = Answer::Class(line.label.unwrap_or(self.roster.given[row?]));
            let mut decision = Decision::new(row?, line.answer.unwrap_or(kept));
            decision.draw = line.draw;
            Some(decision)
        };
        let decisions = lines.into_iter().map(|line| decide(line?)).collect();

        let mut warnings = Vec::new();
        if absent > 0 {
            warnings.push(format!(
                "passed over {} about rows that are not in the data",
                counted(absent, "decision")
            ));
        }
        if skipped_checks > 0 {
            warnings.push(format!(
                "the estimate leaves out {} without a decision, and is biased if they were skipped \
                 for being hard; answer those with \"unsure\"",
                counted(skipped_checks, "spot check")
            ));
        }
        Ok((decisions, warnings))
    }
}

fn changed_minds(decisions: &[Decision]) -> Option<String> {
    let mut answers = HashMap::new();
    let differs = |decision: &&Decision| {
        answers.insert(decision.row, decision.answer).is_some_and(|first| first != decision.answer)
    };
    let count = decisions.iter().filter(differs).count();
    let replaced = counted(count, "decision");
    (count > 0).then(|| format!("{replaced} gave way to a later line about the same row"))
}
