//! `swlda stats` prints the statistics of classical LDA.

use crate::console::Console;
use crate::steps::cautions::show_caution;
use crate::steps::input::{in_file, labelled};
use crate::steps::output::write_text;
use crate::steps::training::Labelled;
use anyhow::Result;
use swlda::{Caution, Monitor};
use swlda_report::statistics_text;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  swlda stats wine.csv
  swlda stats penguins.csv --label species --missing drop --json")]
pub struct Arguments {
    /// Print JSON, with every feature and function
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    source: Labelled,
}

pub fn run(Arguments { json, source }: &Arguments, console: Console) -> Result<()> {
    let set = source.read(None, None, console)?;
    let placed = |error| in_file(error, &source.data, &set);
    let data = labelled(&set).map_err(placed)?;
    let found =
        swlda::statistics(&data, source.fills_missing(), Monitor::default()).map_err(placed)?;
    for caution in Caution::of_statistics(&data) {
        show_caution(&caution, console);
    }
    let text =
        if *json { serde_json::to_string_pretty(&found)? + "\n" } else { statistics_text(&found) };
    write_text(None, &text)?;
    if found.reasons.contains_key("functions") {
        console.note("`swlda evaluate --permutations 999` runs the permutation test");
    }
    Ok(())
}
