//! `cargo xtask robustness`: detection and accuracy under wrong labels, corrupted rows and imbalance.

mod accuracy;
mod contenders;
mod curved;
mod detection;
mod peers;
mod sets;
mod splits;
mod tables;

use crate::python;
use anyhow::Result;
use std::path::PathBuf;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Part {
    /// How well `audit` finds bad rows
    Detection,
    /// `adaptive-kernel` beside an SVM and a forest, and both methods under real errors
    Curved,
    /// `adaptive` beside other linear models
    Accuracy,
}

#[derive(clap::Args)]
pub struct Arguments {
    /// Run only these parts
    #[arg(long, value_delimiter = ',', value_name = "PARTS")]
    only: Vec<Part>,
    /// A folder of data files to add to the bundled sets; a variable `truth` holds reference labels
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
    /// Also run scikit-learn and cleanlab, installed into a virtual environment under target/
    #[arg(long)]
    peers: bool,
    /// How many seeds the accuracy part runs; the others run the first
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u64).range(1..))]
    seeds: u64,
    /// The first seed. Develop on others than those reported
    #[arg(long, default_value_t = 0)]
    first_seed: u64,
    /// Refresh the tables and chart in docs/
    #[arg(long, requires = "peers")]
    update_docs: bool,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    if arguments.peers {
        // Installs once, before the splits run side by side.
        python::peer("robustness.py", 1)?;
    }
    let sets = sets::load(arguments.data.as_deref())?;
    for part in [Part::Detection, Part::Curved, Part::Accuracy] {
        if arguments.only.is_empty() || arguments.only.contains(&part) {
            match part {
                Part::Detection => detection::run(&sets, arguments)?,
                Part::Curved => curved::run(&sets, arguments)?,
                Part::Accuracy => accuracy::run(&sets, arguments)?,
            }
        }
    }
    Ok(())
}
