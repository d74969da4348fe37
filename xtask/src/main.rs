//! Project chores, run as `cargo xtask <task>`.

mod bench;
mod chart;
mod ci;
mod document;
mod python;
mod reproduce;
mod robustness;
mod statistics;

use anyhow::Result;
use clap::Parser;
use indicatif::{ProgressBar, ProgressStyle};
use std::path::{Path, PathBuf};
use swlda::Data;
use swlda_io::Dataset;

/// Project chores.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Run the paper's experiment, and the ablations that it lacks
    Reproduce(reproduce::Arguments),
    /// Measure accuracy under wrong labels, corrupted rows and imbalance
    Robustness(robustness::Arguments),
    /// Measure speed and memory beside scikit-learn
    Bench(bench::Arguments),
    /// Run the checks that continuous integration makes after the Rust tests
    Ci,
    /// One measurement, in a process of its own so that its peak memory can be told
    #[command(hide = true)]
    Measure { job: String },
}

fn main() -> Result<()> {
    match Task::parse() {
        Task::Reproduce(arguments) => reproduce::run(&arguments),
        Task::Robustness(arguments) => robustness::run(&arguments),
        Task::Bench(arguments) => bench::run(&arguments),
        Task::Ci => ci::run(),
        Task::Measure { job } => bench::measure::serve(&job),
    }
}

/// A path inside the repository.
fn in_project(path: impl AsRef<Path>) -> PathBuf {
    let manifest = Path::new(env!("CARGO_MANIFEST_DIR"));
    manifest.parent().unwrap_or(manifest).join(path)
}

/// Everything below `folder`, shallowest first, to the given depth.
fn entries_below(folder: &Path, depth: usize) -> Result<Vec<PathBuf>> {
    let visible = |entry: &walkdir::DirEntry| {
        entry.depth() == 0 || !entry.file_name().to_string_lossy().starts_with('.')
    };
    let walk =
        walkdir::WalkDir::new(folder).max_depth(depth).follow_links(true).sort_by_file_name();
    let mut entries = walk.into_iter().filter_entry(visible).collect::<Result<Vec<_>, _>>()?;
    entries.sort_by_key(walkdir::DirEntry::depth);
    Ok(entries.into_iter().map(walkdir::DirEntry::into_path).collect())
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into()
}

fn labelled(set: &Dataset) -> Result<Data<'_>> {
    Ok(Data::from_classes(
        swlda::matrix(&set.values, set.width)?,
        set.classes.clone(),
        set.class_names.clone(),
    )?)
}

fn progress_bar(steps: u64) -> Result<ProgressBar> {
    Ok(ProgressBar::new(steps)
        .with_style(ProgressStyle::with_template("{msg:24} {wide_bar} {percent}%, {eta} left")?))
}
