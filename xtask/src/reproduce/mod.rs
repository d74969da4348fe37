//! `cargo xtask reproduce`: the paper's two tables, and the ablations that it lacks.
//!
//! [`sets`] finds the data, [`experiment`] cross-validates every method on it, and [`tables`]
//! sets the results beside those of the [`paper`].

mod experiment;
mod independent;
mod paper;
mod sets;
mod tables;

use crate::progress_bar;
use anyhow::{Context, Result};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// A folder to search for the paper's sets: BU, KANADE, JAFFE, ORL, YALE and AR
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
    /// How many seeded five-fold splits to run
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u64).range(1..))]
    seeds: u64,
    /// Run one split, with the k-th row of each class in fold k mod 5
    #[arg(long, conflicts_with = "seeds")]
    no_shuffle: bool,
    /// Fail unless the accuracies are within one row of an independent implementation's
    #[arg(long, requires = "no_shuffle")]
    check: bool,
    /// Refresh the tables and chart in docs/reproduction.md
    #[arg(long)]
    update_docs: bool,
}

impl Arguments {
    /// The same as `--no-shuffle --check`.
    pub fn quick_check() -> Self {
        Self { data: None, seeds: 1, no_shuffle: true, check: true, update_docs: false }
    }
}

pub fn run(arguments: &Arguments) -> Result<()> {
    // A split without a seed is not shuffled.
    let seeds: Vec<Option<u64>> =
        if arguments.no_shuffle { vec![None] } else { (0..arguments.seeds).map(Some).collect() };
    let mut found = Vec::new();
    for set in &paper::SETS {
        found.extend(sets::load(set, arguments.data.as_deref())?);
    }

    let bar = progress_bar(found.iter().map(|set| experiment::cost(set, seeds.len())).sum())?;
    let mut results = Vec::new();
    for set in &found {
        results.push(experiment::run(set, &seeds, &bar).context(set.name)?);
    }
    bar.finish_and_clear();

    tables::document(&results, &seeds)?.save(&results, arguments.update_docs)?;
    if arguments.check {
        results.iter().try_for_each(independent::check)?;
    }
    Ok(())
}
