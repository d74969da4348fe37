//! Project chores, run as `cargo xtask <task>`.

mod bench;
mod chart;
mod ci;
mod document;
mod files;
mod python;
mod reproduce;
mod robustness;
#[cfg(test)]
mod shared_build;
mod statistics;

use anyhow::Result;
use clap::Parser;
use files::in_project;
use indicatif::{ProgressBar, ProgressStyle};

/// Project chores.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Run the paper's experiment, and the ablations that it lacks
    Reproduce(reproduce::Arguments),
    /// Measure how well wrong labels are found and resisted, and the other benchmarks of quality
    Robustness(robustness::Arguments),
    /// Measure speed and memory beside scikit-learn
    Bench(bench::Arguments),
    /// Run the checks that continuous integration makes after the Rust tests
    Ci,
    /// Take one measurement, in a process of its own so that its peak memory can be told
    #[command(hide = true)]
    Measure { job: String },
}

fn main() -> Result<()> {
    match Task::parse() {
        Task::Reproduce(arguments) => reproduce::run(&arguments),
        Task::Robustness(arguments) => robustness::run(&arguments),
        Task::Bench(arguments) => bench::run(&arguments),
        Task::Ci => ci::run(),
        Task::Measure { job } => bench::worker::serve(&job),
    }
}

fn progress_bar(steps: u64) -> Result<ProgressBar> {
    let style = ProgressStyle::with_template("{msg:24} {wide_bar} {percent}%, {eta} left")?;
    Ok(ProgressBar::new(steps).with_style(style))
}
