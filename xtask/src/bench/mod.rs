//! `cargo xtask bench`: speed and memory, as ratios to peers measured in the same run.
//!
//! Each [`Part`] has a module, which asks the [`Timer`] for measurements and makes tables of them.

mod approximation;
mod extremes;
mod fit_file;
mod from_python;
mod graphs;
mod past_memory;
mod reading;
mod review;
mod scaling;
mod searches;
mod shapes;
mod speed;
mod text;
mod timer;
pub mod worker;

use crate::document::{Document, Table};
use anyhow::Result;
use clap::ValueEnum;
use std::num::NonZeroUsize;
use timer::Timer;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Part {
    /// Fit, predict and memory beside scikit-learn
    Speed,
    /// The paper's method on exact and k-NN graphs
    Graphs,
    /// `lda` through the Python package, which this builds
    Python,
    /// `audit` beside cleanlab, and `adaptive-kernel` beside an SVM
    Searches,
    /// From an answer in a review to the next row
    Review,
    /// The audit of 100,000 short texts
    Text,
    /// 100,000 rows against 1,000,000
    Scaling,
    /// Very many features, and very many classes
    Extremes,
    /// Approximate graphs against exact ones
    Approximation,
    /// A 100 MB CSV file beside pandas, and the same as Parquet beside pyarrow
    Reading,
    /// `adaptive` in passes over a file, and the audit of 1,000 classes
    PastMemory,
}

#[derive(clap::Args)]
pub struct Arguments {
    /// Run only these parts
    #[arg(long, value_delimiter = ',', value_name = "PARTS")]
    only: Vec<Part>,
    /// Threads for us and for the peers [default: all]
    #[arg(long)]
    threads: Option<NonZeroUsize>,
    /// Refresh the tables in docs/performance.md
    #[arg(long)]
    update_docs: bool,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let threads = arguments.threads.map_or_else(rayon::current_num_threads, usize::from);
    let mut timer = Timer::new(threads);
    let mut document = Document::new("bench", "docs/performance.md");
    let mut machine = Table::new("processor", ["threads", "peers"]);
    machine.push(processor(), [threads.to_string(), timer.peer_versions()?]);
    document.table("machine", "Measured on:", machine);

    let parts = if arguments.only.is_empty() { Part::value_variants() } else { &arguments.only };
    for part in parts {
        match part {
            Part::Speed => speed::run(&mut timer, &mut document)?,
            Part::Graphs => graphs::run(&mut timer, &mut document)?,
            Part::Python => from_python::run(&mut timer, &mut document)?,
            Part::PastMemory => past_memory::run(&mut timer, &mut document)?,
            Part::Searches => searches::run(&mut timer, &mut document)?,
            Part::Review => review::run(&mut timer, &mut document)?,
            Part::Text => text::run(&mut timer, &mut document)?,
            Part::Scaling => scaling::run(&mut timer, &mut document)?,
            Part::Extremes => extremes::run(&mut timer, &mut document)?,
            Part::Approximation => approximation::run(&mut document)?,
            Part::Reading => reading::run(&mut timer, &mut document)?,
        }
    }
    document.save(&timer.log, arguments.update_docs)
}

/// The processor's name where Linux gives it, and otherwise its architecture.
fn processor() -> String {
    let description = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model =
        description.lines().find_map(|line| line.strip_prefix("model name")?.split_once(": "));
    model.map_or(std::env::consts::ARCH, |(_, name)| name).into()
}

/// A time to three significant digits, and at most five decimal places.
fn seconds(value: f64) -> String {
    let places = (2.0 - value.log10().floor()).clamp(0.0, 5.0) as usize;
    format!("{value:.places$}")
}

/// Our time, and in brackets how many times as fast as theirs it is.
fn beside(ours: f64, theirs: f64) -> String {
    format!("{} ({:.1}×)", seconds(ours), theirs / ours)
}
