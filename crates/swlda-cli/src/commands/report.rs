//! `swlda report` writes one HTML page about a data set.

use crate::console::{Console, warn, warn_unused};
use crate::flags::folds::FoldFlags;
use crate::flags::method::method_parser;
use crate::steps::cautions::show_caution;
use crate::steps::decisions::{DecisionsFlag, decided};
use crate::steps::output::write_text;
use crate::steps::training::Training;
use anyhow::Result;
use std::path::PathBuf;
use swlda::{Caution, Method};
use swlda_report::{Subject, counted, page};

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
    decisions: DecisionsFlag,
    #[command(flatten)]
    training: Training,
}

pub fn run(
    Arguments { output, method, folds, decisions, training }: &Arguments,
    console: Console,
) -> Result<()> {
    let path = &training.source.data;
    let mut options = training.options();
    options.names_rows = true;
    let (set, decisions) =
        training.source.read_decided(options, decisions, Some(output), console)?;
    let model = training.fit(*method, &set, decisions.as_deref(), console)?.model;
    let data = decided(&set, decisions.as_deref())?;
    let settings = training.settings(*method)?;
    warn_unused(&folds.unused(false, false), "the rows are not dealt into folds");
    let folds = folds.protocol().folds(&data);
    if let Err(cause) = &folds {
        warn(&format!("the report has no held-out accuracy: {cause}"));
    }
    if let Some(caution) = Caution::of_order(&data) {
        show_caution(&caution, console);
    }
    let title = path.file_name().unwrap_or(path.as_os_str()).to_string_lossy();
    let mut subject = Subject::new(&title, &data, &model);
    subject.row_numbers = Some(&set.row_numbers);
    subject.files = set.files.as_deref();
    subject.row_names = set.row_names.as_deref();
    subject.notes = [&set.warnings[..], &set.notes].concat();
    if let Some(decisions) = &decisions {
        let answers = counted(decisions.len(), "answer");
        subject.notes.push(format!("the labels and the weights follow a review with {answers}"));
    }
    let html =
        console.with_progress("fits", |monitor| page(&subject, &settings, folds, monitor))?;
    write_text(Some(output), &html)?;
    console.note(&format!("saved {}", output.display()));
    Ok(())
}
