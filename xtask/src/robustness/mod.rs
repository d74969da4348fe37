//! `cargo xtask robustness`: every table of `docs/benchmarks.md`, and those of the README.
//!
//! Each [`Part`] has a module. They share the data in [`sets`], the made-up faults in
//! [`conditions`], the cross-validation in [`splits`] and [`scores`], and the Python [`peers`].

mod accuracy;
mod conditions;
mod curved;
mod detection;
mod few;
mod noise;
mod peers;
mod rare;
mod review;
mod scores;
mod selection;
mod sets;
mod skew;
mod splits;
mod text;
mod typicality;
mod wide;
mod worst;

use crate::document::Document;
use crate::progress_bar;
use anyhow::{Context, Result};
use clap::ValueEnum;
use rayon::prelude::*;
use sets::Set;
use std::path::PathBuf;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Part {
    /// How well `audit` finds bad rows
    Detection,
    /// What `review` finds, and what it says remains
    Review,
    /// `adaptive` beside other linear models
    Accuracy,
    /// The worst that `adaptive` does on many made-up tables
    Worst,
    /// `adaptive` beside a ridge classifier, on tables of many features
    Wide,
    /// Every method on tables that come with a rare class
    Rare,
    /// What `--unskew` gains and costs
    Skew,
    /// `adaptive` with 15 to 50 training rows
    Few,
    /// `adaptive-kernel` beside an SVM and a forest, and both methods under real errors
    Curved,
    /// `--select auto` beside nearest shrunken centroids
    Selection,
    /// Free text beside TF-IDF and a tuned logistic regression
    Text,
    /// How often typicality flags ordinary rows, and rows of no known class
    Typicality,
    /// What is claimed about tables of pure noise
    Noise,
}

#[derive(clap::Args)]
pub struct Arguments {
    /// Run only these parts
    #[arg(long, value_delimiter = ',', value_name = "PARTS")]
    only: Vec<Part>,
    /// A folder of data files to add to the bundled sets; `truth` in one holds reference labels
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
    /// Also run scikit-learn and cleanlab, installed into a virtual environment under target/
    #[arg(long)]
    peers: bool,
    /// How many seeds the accuracy part runs
    #[arg(long, default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..))]
    seeds: u64,
    /// The first seed. Develop on others than those reported
    #[arg(long, default_value_t = 0)]
    first_seed: u64,
    /// Refresh the tables and chart in docs/benchmarks.md and the README
    #[arg(long, requires = "peers", requires = "data")]
    update_docs: bool,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let sets = sets::load(arguments.data.as_deref())?;
    let parts = if arguments.only.is_empty() { Part::value_variants() } else { &arguments.only };
    for part in parts {
        match part {
            Part::Detection => detection::run(&sets, arguments)?,
            Part::Review => review::run(&sets, arguments)?,
            Part::Accuracy => accuracy::run(&sets, arguments)?,
            Part::Worst => worst::run(arguments)?,
            Part::Wide => wide::run(&sets, arguments)?,
            Part::Rare => rare::run(&sets, arguments)?,
            Part::Skew => skew::run(&sets, arguments)?,
            Part::Few => few::run(&sets, arguments)?,
            Part::Curved => curved::run(&sets, arguments)?,
            Part::Selection => selection::run(&sets, arguments)?,
            Part::Typicality => typicality::run(&sets, arguments)?,
            Part::Text => text::run(arguments)?,
            Part::Noise => noise::run(arguments)?,
        }
    }
    Ok(())
}

/// An empty document for the part of this name.
fn document(part: &str) -> Document {
    Document::new(&format!("robustness/{part}"), "docs/benchmarks.md")
}

/// Measures the sets side by side, showing progress, and joins their scores in order.
fn measure_each<'a, S: Send>(
    sets: impl IntoIterator<Item = &'a Set>,
    measure: impl Fn(&Set) -> Result<Vec<S>> + Sync,
) -> Result<Vec<S>> {
    let sets: Vec<&Set> = sets.into_iter().collect();
    let bar = progress_bar(sets.iter().map(|set| set.data.values.len() as u64).sum())?;
    let measure_one = |set: &Set| {
        if bar.is_hidden() {
            eprintln!("Measuring {}", set.name);
        }
        bar.set_message(set.name.clone());
        let scores = measure(set).with_context(|| format!("measuring {}", set.name));
        bar.inc(set.data.values.len() as u64);
        scores
    };
    let scores: Vec<Vec<S>> =
        sets.into_par_iter().with_max_len(1).map(measure_one).collect::<Result<_>>()?;
    bar.finish_and_clear();
    Ok(scores.into_iter().flatten().collect())
}
