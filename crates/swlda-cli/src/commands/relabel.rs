//! `swlda relabel` writes a corrected copy of the data, or a file of its corrected labels.

use crate::console::Console;
use crate::flags::usage::BadUsage;
use crate::steps::decisions::{file_names, keep_identities, load_existing};
use crate::steps::destinations::check_destinations;
use crate::steps::output::{write_csv, write_output};
use crate::steps::training::Labelled;
use anyhow::{Result, ensure};
use flate2::write::GzEncoder;
use std::io::Write;
use std::path::{Path, PathBuf};
use swlda::Answer;
use swlda_io::{Dataset, relabelled};

#[derive(clap::Args)]
#[command(after_help = "\
Delimited text is copied with only its labels changed and its dropped rows left out. Any other data
gets a CSV file of labels, which --labels reads.

Examples:
  swlda relabel trials.csv --decisions decisions.csv -o corrected.csv
  swlda relabel photos/ --decisions decisions.csv -o labels.csv")]
pub struct Arguments {
    /// The answers that `swlda review` saved
    #[arg(long, value_name = "FILE")]
    decisions: PathBuf,
    /// Where to write the copy, or the labels
    #[arg(long, short, value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    source: Labelled,
}

pub fn run(Arguments { decisions, output, source }: &Arguments, console: Console) -> Result<()> {
    check_destinations(&[Some(output)], [decisions])?;
    let mut options = source.options(None);
    keep_identities(&mut options);
    let set = source.read_with(&options, Some(output), console)?;
    let mut labels: Vec<Option<usize>> = set.classes.iter().copied().map(Some).collect();
    for decision in load_existing(decisions, &set, &source.data, console)? {
        match decision.answer {
            Answer::Class(class) => labels[decision.row] = Some(class),
            Answer::Drop => labels[decision.row] = None,
            _ => {}
        }
    }

    let Some(copy) = relabelled(&source.data, &set, &labels, &options)? else {
        return write_labels(output, &set, &source.data, &labels, console);
    };
    write_output(Some(output), |out| {
        if output.extension().is_none_or(|extension| extension != "gz") {
            return out.write_all(&copy);
        }
        let mut packer = GzEncoder::new(out, flate2::Compression::default());
        packer.write_all(&copy)?;
        packer.try_finish()
    })?;
    console.note(&format!("saved {}", output.display()));
    Ok(())
}

/// Every row of the input gets a line. A row that was dropped, or was not read, has no label.
fn write_labels(
    output: &Path,
    set: &Dataset,
    source: &Path,
    labels: &[Option<usize>],
    console: Console,
) -> Result<()> {
    let is_text = |extension: &std::ffi::OsStr| {
        ["csv", "txt"].iter().any(|text| extension.eq_ignore_ascii_case(text))
    };
    ensure!(
        output.extension().is_none_or(is_text),
        BadUsage(
            "only delimited text that holds its labels can be copied; for this data, name a \
                  .csv file to receive the labels"
                .into()
        )
    );
    let files = file_names(set, source);
    let rows = if files.is_some() { 0 } else { set.row_count() + set.dropped_rows };
    let mut lines: Vec<Vec<String>> =
        (1..=rows).map(|number| vec![number.to_string(), String::new()]).collect();
    for (row, label) in labels.iter().enumerate() {
        let name = label.map(|class| set.class_names[class].clone()).unwrap_or_default();
        match &files {
            Some(files) => lines.push(vec![files[row].clone(), name]),
            None => lines[set.row_numbers[row] - 1][1] = name,
        }
    }
    let has_blanks = lines.iter().any(|line| line[1].is_empty());
    let header = [if files.is_some() { "file" } else { "row" }, "label"];
    write_csv(Some(output), header.map(String::from).into(), lines.into_iter().map(Ok), console)?;

    let mut flags = format!("--labels {}", output.display());
    if let Some(column) = &set.label_column {
        flags += &format!(" --ignore {column}");
    }
    if has_blanks {
        flags += " --missing drop";
    }
    console.note(&format!("saved the labels; read the data with them by passing {flags}"));
    Ok(())
}
