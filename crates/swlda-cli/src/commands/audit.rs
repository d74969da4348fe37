//! `swlda audit` finds wrong labels and outliers.

use crate::console::Console;
use crate::steps::cautions::show_caution;
use crate::steps::input::{in_file, labelled};
use crate::steps::output::{exact_number, write_csv, write_text};
use crate::steps::training::Labelled;
use anyhow::Result;
use std::io::IsTerminal;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use swlda::Caution;
use swlda_report::{audit_summary, table};

const SUMMARY_ROWS: usize = 10;
const COLUMNS: [&str; 7] =
    ["row", "label", "suspicion", "confidence", "suggested", "verdict", "file"];

#[derive(clap::Args)]
#[command(after_help = "\
Columns:
  suspicion   ranks the rows; higher is worse
  confidence  the probability of the given label, by models that had not seen the row
  suggested   the likeliest class
  verdict     wrong label, doubtful, outlier or empty

Examples:
  swlda audit wine.csv
  swlda audit trials.csv --group subject -o audit.csv")]
pub struct Arguments {
    /// Where to write the CSV [default: standard output, unless that is a terminal]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Only the N most suspicious rows, worst first
    #[arg(long, value_name = "N")]
    top: Option<NonZeroUsize>,
    #[command(flatten)]
    source: Labelled,
}

pub fn run(Arguments { output, top, source }: &Arguments, console: Console) -> Result<()> {
    let set = source.read(None, output.as_deref(), console)?;
    let found = console.with_progress("views", |monitor| {
        swlda::audit_monitored(&labelled(&set)?, source.fills_missing(), monitor)
    });
    let found = found.map_err(|error| in_file(error, &source.data, &set))?;
    for caution in Caution::of_audit(&found) {
        show_caution(&caution, console);
    }

    let on_terminal = output.is_none() && std::io::stdout().is_terminal();
    let header = &COLUMNS[..COLUMNS.len() - usize::from(set.files.is_none())];
    let number = |value: f64| if on_terminal { format!("{value:.3}") } else { exact_number(value) };
    let line = |row: usize| {
        let found = found.rows[row];
        let cells = [
            set.row_numbers[row].to_string(),
            set.class_names[found.class].clone(),
            number(found.suspicion),
            number(found.confidence),
            set.class_names[found.suggested].clone(),
            found.verdict.map(|verdict| verdict.to_string()).unwrap_or_default(),
        ];
        cells
            .into_iter()
            .chain(set.files.as_ref().map(|files| files[row].clone()))
            .collect::<Vec<_>>()
    };
    let order: Vec<usize> = match top {
        Some(top) => found.worst_first().into_iter().take(top.get()).collect(),
        None => (0..set.row_count()).collect(),
    };
    let row_name = |row: usize| match &set.files {
        Some(files) => files[row].clone(),
        None => set.row_numbers[row].to_string(),
    };
    let listed = if top.is_some() { 0 } else { SUMMARY_ROWS };
    let summary = audit_summary(&found, &set.class_names, listed, &row_name);
    if on_terminal {
        let listing = top.map(|_| table(header, order.into_iter().map(line))).unwrap_or_default();
        console.note("  -o FILE saves every row's scores");
        return write_text(None, &format!("{listing}\n{summary}"));
    }
    write_csv(
        output.as_deref(),
        header.iter().map(|name| name.to_string()).collect(),
        order.into_iter().map(line).map(Ok),
        console,
    )?;
    console.note(&format!("\n{summary}"));
    Ok(())
}
