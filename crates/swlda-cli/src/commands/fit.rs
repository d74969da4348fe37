use super::training::Training;
use crate::console::{Console, counted};
use crate::method_flags::method_parser;
use crate::output;
use anyhow::Result;
use std::path::PathBuf;
use swlda::Method;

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
    #[command(flatten)]
    training: Training,
}

pub fn run(arguments: &Arguments, console: Console) -> Result<()> {
    let Arguments { output, method, training } = arguments;
    let model = training.fit(*method, &training.read(None, Some(output), console)?, console)?.model;
    output::write_text(Some(output), &model.to_json())?;
    if let Some(found) =
        model.training().adaptation.as_ref().filter(|found| found.wrong_labels + found.outliers > 0)
    {
        let (labels, outliers) =
            (counted(found.wrong_labels, "label"), counted(found.outliers, "outlier"));
        console.note(&format!(
            "  {labels} in doubt and {outliers}; `swlda saliency --top 10` lists the worst"
        ));
    }
    console.note(&format!(
        "saved {} ({method}, {})",
        output.display(),
        counted(model.transform_components(), "component")
    ));
    Ok(())
}
