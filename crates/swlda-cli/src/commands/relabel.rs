//! `swlda relabel` writes a corrected copy of the data, or a file of its corrected labels.

use crate::console::Console;
use crate::steps::decisions::{file_names, keep_identities, load_existing};
use crate::steps::destinations::{check_destinations, check_is_text};
use crate::steps::output::{write_csv, write_output};
use crate::steps::training::Labelled;
use anyhow::Result;
use flate2::write::GzEncoder;
use std::collections::HashSet;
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
    check_is_text(Some(output))?;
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
    // Names let the labels be joined to data that was sorted since, but only kept rows have them.
    let are_distinct =
        |names: &Vec<String>| names.iter().collect::<HashSet<_>>().len() == names.len();
    let ids = set.row_names.clone().filter(|names| set.dropped_rows == 0 && are_distinct(names));
    let by_file = file_names(set, source).map(|files| ("file".to_string(), files));
    let named = by_file.or(set.id_column.clone().zip(ids));
    let rows = if named.is_some() { 0 } else { set.row_count() + set.dropped_rows };
    let mut lines: Vec<Vec<String>> =
        (1..=rows).map(|number| vec![number.to_string(), String::new()]).collect();
    for (row, label) in labels.iter().enumerate() {
        let class = label.map(|class| set.class_names[class].clone()).unwrap_or_default();
        match &named {
            Some((_, names)) => lines.push(vec![names[row].clone(), class]),
            None => lines[set.row_numbers[row] - 1][1] = class,
        }
    }
    let has_blanks = lines.iter().any(|line| line[1].is_empty());
    let header = [named.as_ref().map_or("row", |(heading, _)| heading), "label"];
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
