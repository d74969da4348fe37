//! `swlda audit` finds wrong labels, outliers and copies.

use crate::console::Console;
use crate::steps::cautions::show_caution;
use crate::steps::decisions::{DecisionsFlag, decided};
use crate::steps::evidence::Evidence;
use crate::steps::output::{exact_number, write_csv, write_text};
use crate::steps::training::Labelled;
use anyhow::Result;
use std::collections::HashSet;
use std::io::IsTerminal;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use swlda::{Answer, Audit, AuditOptions, Caution, Monitor, Verdict};
use swlda_io::Dataset;
use swlda_report::{audit_summary, table};

const SUMMARY_ROWS: usize = 10;
const COLUMNS: [&str; 10] = [
    "row",
    "label",
    "suspicion",
    "confidence",
    "suggested",
    "verdict",
    "file",
    "id",
    "outlier_score",
    "first_copy",
];

#[derive(clap::Args)]
#[command(after_help = "\
Columns:
  suspicion      ranks the rows; higher is worse
  confidence     the probability of the given label, by models that had not seen the row
  suggested      the likeliest class
  verdict        wrong label, doubtful, outlier or empty
These follow where there is something to put in them, or with --all-columns:
  file, id       the row's image file, and its name in the table
  outlier_score  ranks the rows by how far they are from every class; outliers are above 0
  first_copy     the first row of those that this one is an exact or near copy of

Examples:
  swlda audit wine.csv
  swlda audit trials.csv --group subject -o audit.csv
  swlda audit trials.csv --list outliers
  swlda audit trials.csv --probabilities held-out.csv")]
pub struct Arguments {
    /// Where to write the CSV [default: standard output, unless that is a terminal]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Only the N most suspicious rows, worst first, or the first N of --list
    #[arg(long, value_name = "N")]
    top: Option<NonZeroUsize>,
    /// Only one kind of finding, worst first
    #[arg(long, value_name = "KIND")]
    list: Option<List>,
    /// Write every column, even one with nothing to report
    #[arg(long)]
    all_columns: bool,
    #[command(flatten)]
    evidence: Evidence,
    #[command(flatten)]
    decisions: DecisionsFlag,
    #[command(flatten)]
    source: Labelled,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum List {
    /// The rows that have a verdict, and for which another class is suggested
    Labels,
    /// The rows that are unlike every class
    Outliers,
    /// The sets of copies, first those whose labels differ
    #[value(alias = "duplicates")]
    Copies,
}

pub fn run(arguments: &Arguments, console: Console) -> Result<()> {
    let Arguments { source, output, evidence, .. } = arguments;
    let mut options = source.options(None);
    options.names_rows = true;
    let (set, decisions) =
        source.read_decided(options, &arguments.decisions, output.as_deref(), console)?;
    let data = decided(&set, decisions.as_deref())?;
    let audit =
        |options: &AuditOptions, monitor: Monitor| swlda::audit_with(&data, options, monitor);
    let found = evidence.run(&set, source, output.as_deref(), console, audit)?;
    for caution in [Caution::of_labels(&data), Caution::of_audit(&found)].concat() {
        show_caution(&caution, console);
    }

    let on_terminal = arguments.output.is_none() && std::io::stdout().is_terminal();
    let number = |value: f64| if on_terminal { format!("{value:.3}") } else { exact_number(value) };
    let is_shown = COLUMNS.map(|name| arguments.all_columns || has_content(name, &set, &found));
    let header = shown(COLUMNS, is_shown);
    let dropped = decisions.iter().flatten().filter(|decision| decision.answer == Answer::Drop);
    let dropped: HashSet<usize> = dropped.map(|decision| decision.row).collect();
    let is_kept = |row: &usize| !dropped.contains(row);
    let chosen = chosen_rows(arguments, &found, is_kept);
    let listed = if chosen.is_some() { 0 } else { SUMMARY_ROWS };
    let summary = audit_summary(&found, &set.class_names, listed, &|row| row_name(&set, row));
    let line = |row: usize| shown(cells(&set, &found, row, number), is_shown);
    if on_terminal {
        let listing = chosen.map(|rows| table(&header, rows.into_iter().map(line)));
        console.note("  -o FILE saves every row's scores");
        return write_text(None, &format!("{}\n{summary}", listing.unwrap_or_default()));
    }
    let rows = chosen.unwrap_or_else(|| (0..set.row_count()).filter(is_kept).collect());
    let header = header.into_iter().map(String::from).collect();
    write_csv(arguments.output.as_deref(), header, rows.into_iter().map(line).map(Ok), console)?;
    console.note(&format!("\n{summary}"));
    Ok(())
}

/// The rows that were asked for in their order, or `None` if all are wanted as they stand.
fn chosen_rows(
    Arguments { list, top, .. }: &Arguments,
    found: &Audit,
    is_kept: impl Fn(&usize) -> bool,
) -> Option<Vec<usize>> {
    let is_doubted = |row: &usize| found.rows[*row].suggested != found.rows[*row].class;
    let mut rows: Vec<usize> = match list {
        Some(List::Labels) => found.flagged().into_iter().filter(is_doubted).collect(),
        Some(List::Outliers) => found.outliers(),
        Some(List::Copies) => found.copies().into_iter().flat_map(|set| set.rows).collect(),
        None => top.map(|_| found.worst_first())?,
    };
    rows.retain(is_kept);
    rows.truncate(top.map_or(usize::MAX, NonZeroUsize::get));
    Some(rows)
}

fn has_content(column: &str, set: &Dataset, found: &Audit) -> bool {
    match column {
        "file" => set.files.is_some(),
        "id" => set.row_names.is_some(),
        "outlier_score" => found.count(Verdict::Outlier) > 0,
        "first_copy" => found.rows.iter().any(|row| row.first_copy.is_some()),
        _ => true,
    }
}

fn shown<T>(cells: [T; COLUMNS.len()], is_shown: [bool; COLUMNS.len()]) -> Vec<T> {
    cells
        .into_iter()
        .zip(is_shown)
        .filter_map(|(cell, is_shown)| is_shown.then_some(cell))
        .collect()
}

fn cells(
    set: &Dataset,
    found: &Audit,
    row: usize,
    number: impl Fn(f64) -> String,
) -> [String; COLUMNS.len()] {
    let found = found.rows[row];
    [
        set.row_numbers[row].to_string(),
        set.class_names[found.class].clone(),
        number(found.suspicion),
        number(found.confidence),
        set.class_names[found.suggested].clone(),
        found.verdict.map(|verdict| verdict.to_string()).unwrap_or_default(),
        set.files.as_ref().map(|files| files[row].clone()).unwrap_or_default(),
        set.row_names.as_ref().map(|names| names[row].clone()).unwrap_or_default(),
        number(found.outlier_score),
        found.first_copy.map(|first| set.row_numbers[first].to_string()).unwrap_or_default(),
    ]
}

/// How the summary names a row.
fn row_name(set: &Dataset, row: usize) -> String {
    let number = set.row_numbers[row].to_string();
    match (&set.files, &set.row_names) {
        (Some(files), _) => files[row].clone(),
        (None, Some(names)) if names[row] != number => format!("{number} ({})", names[row]),
        _ => number,
    }
}
