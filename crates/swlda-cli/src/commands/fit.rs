//! `swlda fit` fits a model and saves it.

use crate::console::Console;
use crate::flags::method::method_parser;
use crate::steps::decisions::DecisionsFlag;
use crate::steps::output::write_text;
use crate::steps::training::Training;
use anyhow::Result;
use std::path::PathBuf;
use swlda::Method;
use swlda_report::counted;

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
    /// Read the whole file into memory, where lda would take a large one in batches
    #[arg(long)]
    in_memory: bool,
    #[command(flatten)]
    decisions: DecisionsFlag,
    #[command(flatten)]
    training: Training,
}

pub fn run(arguments: &Arguments, console: Console) -> Result<()> {
    let Arguments { output, method, in_memory, decisions, training } = arguments;
    training.warn_unused(&[*method]);
    let model = if training.settings(*method)?.fits_in_batches()
        && !in_memory
        && decisions.decisions.is_none()
    {
        training.fit_in_batches(output, console)?
    } else {
        let (set, decisions) = training.read_decided(decisions, Some(output), console)?;
        training.fit(*method, &set, decisions.as_deref(), console)?.model
    };
    write_text(Some(output), &model.to_json())?;
    if let Some(found) =
        model.training().adaptation.as_ref().filter(|found| found.wrong_labels + found.outliers > 0)
    {
        let labels = counted(found.wrong_labels, "label");
        let outliers = counted(found.outliers, "outlier");
        console
            .note(&format!("  {labels} in doubt and {outliers}; `swlda audit` looks more closely"));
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
