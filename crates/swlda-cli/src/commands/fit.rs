//! `swlda fit` fits a model and saves it.

use crate::console::Console;
use crate::flags::method::method_parser;
use crate::steps::decisions::DecisionsFlag;
use crate::steps::output::write_text;
use crate::steps::training::Training;
use anyhow::{Result, anyhow, bail, ensure};
use std::path::PathBuf;
use swlda::{Method, Model};
use swlda_io::ReadError;
use swlda_report::counted;

const PASSES_NEED: &str = "a fit in passes needs delimited text, ARFF, Parquet or .npy, with a \
     sample in each row, few enough features, and no --text, --categories or table of \
     --labels; Parquet cannot come from a pipe";

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  swlda fit wine.csv -o model.json
  swlda fit photos/ --resize 30x40 --method swlda-42 --graph knn -o model.json
  swlda fit survey.xlsx --label outcome --ignore id --missing mean -o model.json")]
pub struct Arguments {
    /// Where to save the model
    #[arg(long, short, value_name = "MODEL.json")]
    output: PathBuf,
    /// The method
    #[arg(long, short, default_value_t, value_parser = method_parser(), value_name = "M")]
    method: Method,
    /// Read the whole file into memory, and never fit it in passes
    #[arg(long)]
    in_memory: bool,
    #[command(flatten)]
    decisions: DecisionsFlag,
    #[command(flatten)]
    training: Training,
}

/// Plain `lda` loses nothing in batches, so it always takes them. Other fits do so only if the data
/// proves to be past the limit on memory.
fn fit(arguments: &Arguments, console: Console) -> Result<Model> {
    let Arguments { output, method, in_memory, decisions, training } = arguments;
    let is_too_large = |error: &anyhow::Error| {
        error.downcast_ref::<ReadError>().is_some_and(|error| error.is_too_large)
    };
    let in_passes = || {
        let model = training.fit_in_passes(*method, output, console);
        model.map_err(
            |error| if is_too_large(&error) { anyhow!("{error}; {PASSES_NEED}") } else { error },
        )
    };
    let may_take_batches = !in_memory && decisions.decisions.is_none();
    if may_take_batches && training.settings(*method)?.fits_in_batches() {
        return in_passes();
    }
    match training.read_decided(decisions, Some(output), console) {
        Ok((set, decisions)) => {
            Ok(training.fit(*method, &set, decisions.as_deref(), console)?.model)
        }
        Err(error) if !in_memory && is_too_large(&error) => {
            ensure!(may_take_batches, "{error}; a fit with --decisions needs all the rows at once");
            if let Some(reason) = training.bar_to_passes(*method)? {
                bail!("{error}; {reason}");
            }
            console.note("the data is past the limit on memory, so it is fitted in passes");
            in_passes()
        }
        Err(error) => Err(error),
    }
}

pub fn run(arguments: &Arguments, console: Console) -> Result<()> {
    let Arguments { output, method, training, .. } = arguments;
    training.warn_unused(&[*method]);
    let model = fit(arguments, console)?;
    write_text(Some(output), &model.to_json())?;
    if let Some(found) =
        model.training().adaptation.as_ref().filter(|found| found.wrong_labels + found.outliers > 0)
    {
        let labels = counted(found.wrong_labels, "label");
        let outliers = counted(found.outliers, "outlier");
        console.note(&format!(
            "  {labels} called wrong and {outliers}; `swlda audit` looks more closely"
        ));
    }
    if model.text().is_some() {
        console.note("  the model contains words of the data");
    }
    console.note(&format!(
        "saved {} ({method}, {})",
        output.display(),
        counted(model.transform_components(), "component")
    ));
    Ok(())
}
