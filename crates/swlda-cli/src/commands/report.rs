use super::training::{FoldFlags, Training};
use crate::console::{Console, warn};
use crate::method_flags::method_parser;
use crate::{output, report};
use anyhow::Result;
use std::path::PathBuf;
use swlda::Method;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  swlda report wine.csv -o report.html
  swlda report photos/ --resize 30x40 -o report.html")]
pub struct Arguments {
    /// Where to write the page
    #[arg(long, short, value_name = "REPORT.html")]
    output: PathBuf,
    /// The method that is drawn; every method is cross-validated
    #[arg(long, short, default_value_t, value_parser = method_parser(), value_name = "M")]
    method: Method,
    #[command(flatten)]
    folds: FoldFlags,
    #[command(flatten)]
    training: Training,
}

pub fn run(
    Arguments { output, method, folds, training }: &Arguments,
    console: Console,
) -> Result<()> {
    let set = training.read(folds.group.as_ref(), Some(output), console)?;
    let fit = training.fit(*method, &set, console)?;
    let evaluations =
        training.evaluate(Method::ALL, folds, &set, console).map_err(|error| error.to_string());
    if let Err(cause) = &evaluations {
        warn(&format!("the report has no held-out accuracy: {cause}"));
    }
    let title = training.data.file_name().unwrap_or(training.data.as_os_str()).to_string_lossy();
    output::write_text(Some(output), &report::page(&title, &set, &fit, &evaluations)?)?;
    console.note(&format!("saved {}", output.display()));
    Ok(())
}
