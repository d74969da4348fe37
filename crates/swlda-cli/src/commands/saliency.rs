//! `swlda saliency` shows the weight that a method gives each row.

use crate::console::Console;
use crate::flags::method::method_parser;
use crate::flags::usage::BadUsage;
use crate::steps::output::{exact_number, write_csv, write_text};
use crate::steps::training::Training;
use anyhow::{Context, Result, ensure};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use swlda::Method;
use swlda_report::table;

#[derive(clap::Args)]
#[command(after_help = "\
Columns:
  saliency   the row's share of its class
  weight     the same, scaled so that 1 is typical
  suspicion  higher is worse; for adaptive, 0.69 is even odds that the row is bad
  suggested  the likeliest class for the row, by a model fitted without it
  reason     wrong label or outlier, where the evidence for that is strong
  prior      the evidence against the row that went into the graph

Examples:
  swlda saliency wine.csv --top 10
  swlda saliency photos/ -o scores.csv")]
pub struct Arguments {
    /// Where to write [default: standard output]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Only the N most suspicious rows: a readable table, or CSV with -o
    #[arg(long, value_name = "N")]
    top: Option<NonZeroUsize>,
    /// The method: adaptive, adaptive-kernel or one of swlda-ij
    #[arg(long, short, default_value_t, value_parser = method_parser(), value_name = "M")]
    #[arg(hide_possible_values = true)]
    method: Method,
    #[command(flatten)]
    training: Training,
}

pub fn run(
    Arguments { output, top, method, training }: &Arguments,
    console: Console,
) -> Result<()> {
    ensure!(
        method.has_saliency(),
        BadUsage(format!("{method} does not score rows; use adaptive, or swlda-11 to swlda-42"))
    );
    let set = training.read(output.as_deref(), console)?;
    let scores =
        training.fit(*method, &set, None, console)?.scores.context("the method gave no scores")?;
    let order: Vec<usize> = match top {
        Some(top) => scores.worst_first().into_iter().take(top.get()).collect(),
        None => (0..set.row_count()).collect(),
    };

    let readable = top.is_some() && output.is_none();
    let shown = |column: &&str| match *column {
        "saliency" | "prior" => !readable,
        "file" => set.files.is_some(),
        _ => true,
    };
    let columns =
        ["row", "label", "saliency", "weight", "suspicion", "suggested", "reason", "prior", "file"];
    let number = |value: f64| if readable { format!("{value:.3}") } else { exact_number(value) };
    let rows = order.into_iter().map(|row| {
        let score = scores.rows[row];
        let cells = [
            set.row_numbers[row].to_string(),
            set.class_names[set.classes[row]].clone(),
            number(score.saliency),
            number(score.weight),
            number(score.suspicion),
            score.suggested.map(|class| set.class_names[class].clone()).unwrap_or_default(),
            score.reason.map(|reason| reason.to_string()).unwrap_or_default(),
            number(score.prior),
            set.files.as_ref().map(|files| files[row].clone()).unwrap_or_default(),
        ];
        columns
            .iter()
            .zip(cells)
            .filter(|(column, _)| shown(column))
            .map(|(_, cell)| cell)
            .collect()
    });
    let header: Vec<&str> = columns.into_iter().filter(shown).collect();
    if readable {
        return write_text(None, &table(&header, rows));
    }
    write_csv(
        output.as_deref(),
        header.into_iter().map(String::from).collect(),
        rows.map(Ok),
        console,
    )
}
