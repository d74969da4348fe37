use crate::console::{Console, warn};
use crate::steps::input::{in_file, labelled};
use crate::steps::output::write_text;
use crate::steps::training::Labelled;
use anyhow::Result;
use swlda_report::statistics_text;

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  swlda stats wine.csv\n  swlda stats penguins.csv --label species --missing drop --json"
)]
pub struct Arguments {
    /// Print JSON, with every feature and function
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    source: Labelled,
}

pub fn run(Arguments { json, source }: &Arguments, console: Console) -> Result<()> {
    let set = source.read(None, None, console)?;
    let found = labelled(&set)
        .and_then(|data| swlda::statistics(&data, source.fills_missing(), Default::default()))
        .map_err(|error| in_file(error, &source.data, &set))?;
    if set.groups.is_some() {
        warn(
            "these tests take the rows as independent, so with groups their p-values are too small; use `swlda evaluate --group COL --permutations 999`",
        );
    }
    if set.values.iter().any(|value| value.is_nan()) {
        warn(
            "filled values count as observed, which distorts these tests; --missing drop does not",
        );
    }
    write_text(
        None,
        &if *json { serde_json::to_string_pretty(&found)? + "\n" } else { statistics_text(&found) },
    )?;
    if found.reasons.contains_key("functions") {
        console.note("`swlda evaluate --permutations 999` runs the permutation test");
    }
    Ok(())
}
