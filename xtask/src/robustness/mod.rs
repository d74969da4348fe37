//! `cargo xtask robustness`: accuracy under wrong labels, corrupted rows and imbalance.

mod contenders;
mod splits;
mod tables;

use crate::statistics::{auroc, mean};
use crate::{entries_below, file_name, in_project, progress_bar, python};
use anyhow::{Context, Result};
use contenders::Outcome;
use rayon::prelude::*;
use serde::Serialize;
use splits::{Condition, FOLDS, Split};
use std::path::{Path, PathBuf};
use swlda::Confusion;
use swlda_io::Dataset;

const BUNDLED: [&str; 3] = ["digits.csv", "orl.npz", "wine.csv"];
const EXTENSIONS: [&str; 6] = ["csv", "tsv", "gz", "npz", "mat", "xlsx"];
/// Above this many values a set gets one fold for each seed, since the peers take minutes on it.
const LARGE_SET: usize = 1_000_000;
/// As in scikit-learn's log-loss, one row cannot cost without bound.
const LEAST_PROBABILITY: f64 = f64::EPSILON;

#[derive(clap::Args)]
pub struct Arguments {
    /// A folder of data files to add to the bundled sets
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
    /// Also run scikit-learn and cleanlab, installed into a virtual environment under target/
    #[arg(long)]
    peers: bool,
    /// How many seeded splits to run
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u64).range(1..))]
    seeds: u64,
    /// The first seed. Develop on others than those reported
    #[arg(long, default_value_t = 0)]
    first_seed: u64,
    /// Refresh the tables and chart in docs/adaptive.md
    #[arg(long, requires = "peers")]
    update_docs: bool,
}

/// One method's scores on one split.
#[derive(Serialize)]
struct Score {
    set: String,
    condition: Condition,
    seed: u64,
    fold: usize,
    method: String,
    is_peer: bool,
    /// Balanced, under imbalance.
    accuracy: f64,
    log_loss: f64,
    auroc: Option<f64>,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let sets = load_sets(arguments.data.as_deref())?;
    if arguments.peers {
        // Installs once, before the splits run side by side.
        python::peer("robustness.py", 1)?;
    }
    let mut jobs = Vec::new();
    for seed in arguments.first_seed..arguments.first_seed + arguments.seeds {
        for (name, set) in &sets {
            let folds = if set.values.len() > LARGE_SET { 1 } else { FOLDS };
            jobs.extend((0..folds).flat_map(|fold| {
                Condition::ALL.map(|condition| (name, set, condition, seed, fold))
            }));
        }
    }
    let bar = progress_bar(jobs.iter().map(|job| job.1.values.len() as u64).sum())?;
    let scores = jobs.into_par_iter().with_max_len(1).map(|(name, set, condition, seed, fold)| {
        let split = Split::new(set, condition, seed, fold)?;
        let ours =
            contenders::ours(&split).with_context(|| format!("{name}, {}", condition.name()))?;
        let peers = if arguments.peers { contenders::peers(&split)? } else { Vec::new() };
        bar.set_message(name.clone());
        bar.inc(set.values.len() as u64);
        let score = |(outcome, is_peer): (Outcome, bool)| {
            let confusion = Confusion::new(
                set.class_names.len(),
                split.test.classes.iter().copied().zip(outcome.predicted),
            )?;
            Ok(Score {
                set: name.clone(),
                condition,
                seed,
                fold,
                method: outcome.method,
                is_peer,
                accuracy: if condition == Condition::Imbalance {
                    confusion.balanced_accuracy()
                } else {
                    confusion.accuracy()
                },
                log_loss: mean(
                    outcome
                        .true_probabilities
                        .iter()
                        .map(|probability| -probability.max(LEAST_PROBABILITY).ln()),
                ),
                auroc: outcome.suspicion.and_then(|suspicion| auroc(&suspicion, &split.bad)),
            })
        };
        let outcomes = ours
            .into_iter()
            .map(|outcome| (outcome, false))
            .chain(peers.into_iter().map(|outcome| (outcome, true)));
        outcomes.map(score).collect::<Result<Vec<Score>>>()
    });
    let scores: Vec<Score> = scores.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect();
    bar.finish_and_clear();
    tables::document(&scores)?.save(&scores, arguments.update_docs.then_some("adaptive.md"))
}

/// The bundled sets, and those in `folder` that are not copies of them.
fn load_sets(folder: Option<&Path>) -> Result<Vec<(String, Dataset)>> {
    let mut paths = BUNDLED.map(|name| in_project("tests/data").join(name)).to_vec();
    if let Some(folder) = folder {
        let is_data = |path: &PathBuf| {
            path.extension().is_some_and(|found| {
                EXTENSIONS.iter().any(|known| found.eq_ignore_ascii_case(known))
            })
        };
        paths.extend(entries_below(folder, 3)?.into_iter().filter(is_data));
    }
    let mut sets: Vec<(String, Dataset)> = Vec::new();
    for path in paths {
        let set = swlda_io::read(&path, &Default::default())?;
        if sets
            .iter()
            .all(|(_, known)| (&known.values, &known.classes) != (&set.values, &set.classes))
        {
            let name = file_name(&path.with_extension(""));
            sets.push((
                if sets.iter().any(|known| known.0 == name) {
                    path.display().to_string()
                } else {
                    name
                },
                set,
            ));
        }
    }
    Ok(sets)
}
