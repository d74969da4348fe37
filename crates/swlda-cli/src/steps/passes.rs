//! Fits a model to a file without holding it, by reading it in batches once for each pass.

use crate::console::Console;
use crate::steps::input::{in_file, labelled};
use crate::steps::reading::{quietly, read_batches};
use anyhow::{Context, Result, anyhow};
use std::path::Path;
use swlda::{Model, Monitor, Pass, Settings, Tally};
use swlda_io::{Dataset, ReadOptions};

/// What came of reading a file in batches.
pub enum Outcome {
    Fitted(Box<Model>),
    /// The file is small, or of a kind that is read whole, so it is to be fitted in memory.
    Whole(Box<Dataset>),
}

/// A file, and how to read it.
pub struct Source<'a> {
    pub path: &'a Path,
    pub options: ReadOptions,
    /// Whether stretches of rows serve as groups.
    pub contiguous: bool,
}

pub fn fit_in_passes(source: &Source, settings: &Settings, console: Console) -> Result<Outcome> {
    let mut reader = Reader { source, console, skipped_batches: 0, last_batch: None };
    // Each thread that multiplies matrices reserves a large buffer, so this one is kept out of it.
    match rayon::scope(|_| settings.fit_in_passes(|pass| reader.read(pass), Monitor::default())) {
        Ok(fit) => Ok(Outcome::Fitted(Box::new(fit.model))),
        Err(Stop::Whole(set)) => Ok(Outcome::Whole(set)),
        Err(Stop::Reading(error)) => Err(error),
        Err(Stop::Fitting(error)) => Err(match &reader.last_batch {
            Some(set) => in_file(error, source.path, set),
            None => anyhow!(error),
        }),
    }
}

/// Why the passes ended without a model.
enum Stop {
    Whole(Box<Dataset>),
    Reading(anyhow::Error),
    Fitting(swlda::Error),
}

impl From<swlda::Error> for Stop {
    fn from(error: swlda::Error) -> Self {
        Self::Fitting(error)
    }
}

/// Makes the passes, and remembers what the first one learned of the file.
struct Reader<'a> {
    source: &'a Source<'a>,
    console: Console,
    /// The batches at the start that proved not to count.
    skipped_batches: usize,
    /// It is kept without its values, for the classes' final names and to place errors.
    last_batch: Option<Dataset>,
}

/// The tally of the batches so far.
#[derive(Default)]
struct Total {
    tally: Option<Tally>,
    rows: usize,
}

impl Reader<'_> {
    fn read(&mut self, pass: &Pass) -> Result<Tally, Stop> {
        let total = if pass.number() == 1 { self.read_first(pass) } else { self.read_again(pass) };
        let tally = total.map_err(Stop::Reading)?.tally;
        if let Some(whole) = self.last_batch.take_if(|set| !set.is_batch) {
            return Err(Stop::Whole(Box::new(whole)));
        }
        let mut tally = tally.ok_or(swlda::Error::NoRows)?;
        if pass.number() == 1 {
            for (old, new) in self.last_batch.iter().flat_map(|set| &set.renamed_classes) {
                tally = tally.with_class_renamed(old, new)?;
            }
        }
        let order = swlda_io::sorted_class_names(tally.summary().class_names());
        Ok(tally.with_class_order(order)?)
    }

    fn read_first(&mut self, pass: &Pass) -> Result<Total> {
        let Source { path, options, contiguous } = self.source;
        let mut total = Total::default();
        let mut batches = 0;
        read_batches(path, options, self.console, |mut set| {
            if set.starts_over {
                total = Total::default();
                self.skipped_batches = batches;
            }
            batches += 1;
            if set.is_batch {
                if *contiguous {
                    set.groups = Some(swlda::stretches(&set.classes));
                }
                total.add(pass, &set).map_err(|error| in_file(error, path, &set))?;
                set.values = Vec::new();
            }
            self.last_batch = Some(set);
            Ok(())
        })?;
        Ok(total)
    }

    /// The first pass has already said what the file holds.
    fn read_again(&self, pass: &Pass) -> Result<Total> {
        let Source { path, options, .. } = self.source;
        let renamed = &self.last_batch.as_ref().context("there are no rows")?.renamed_classes;
        self.console.note(&format!("  pass {} over the rows", pass.number()));
        let mut total = Total::default();
        let mut batches = 0;
        let receive = |mut set: Dataset| {
            batches += 1;
            if batches <= self.skipped_batches {
                return Ok(());
            }
            for name in &mut set.class_names {
                if let Some((_, new)) = renamed.iter().find(|(old, _)| old == name) {
                    name.clone_from(new);
                }
            }
            total.add(pass, &set).map_err(|error| in_file(error, path, &set))
        };
        quietly(path, || swlda_io::read_in_batches(path, options, receive))?;
        Ok(total)
    }
}

impl Total {
    /// A batch may have no row that counts, and is then passed over.
    fn add(&mut self, pass: &Pass, set: &Dataset) -> Result<(), swlda::Error> {
        let first_row = self.rows;
        self.rows += set.row_count();
        let has_rows = match &set.weights {
            Some(weights) => weights.iter().any(|&weight| weight > 0.0),
            None => set.row_count() > 0,
        };
        if !has_rows {
            return Ok(());
        }
        let tally = pass.tally(&labelled(set)?, first_row, Monitor::default())?;
        match &mut self.tally {
            Some(total) => total.merge(tally)?,
            None => self.tally = Some(tally),
        }
        Ok(())
    }
}
