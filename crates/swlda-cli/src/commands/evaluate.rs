//! `swlda evaluate` compares methods on held-out rows.

use crate::console::{Console, warn_unused};
use crate::flags::folds::FoldFlags;
use crate::steps::cautions::show_caution;
use crate::steps::decisions::{DecisionsFlag, decided};
use crate::steps::destinations::check_destinations;
use crate::steps::input::in_file;
use crate::steps::output::{exact_number, write_csv, write_text};
use crate::steps::test_set::append_test_set;
use crate::steps::training::Training;
use anyhow::{Result, anyhow};
use clap::builder::PossibleValuesParser;
use serde_json::json;
use std::path::{Path, PathBuf};
use swlda::{Answer, Comparison, Data, Decision, Holdout, Method, Settings};
use swlda_io::Dataset;
use swlda_report::{evaluation_json, evaluation_text};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  swlda evaluate faces.npz --method all
  swlda evaluate wine.csv --method lda,adaptive --folds 10 --json
  swlda evaluate trials.csv --group subject --permutations 999")]
pub struct Arguments {
    /// The methods to compare; all is the 13 linear ones. A single one also gets its confusion
    /// matrix
    #[arg(long, short, value_delimiter = ',', value_name = "M,M,...|all")]
    #[arg(default_value = Method::default().name(), value_parser = method_names())]
    method: Vec<String>,
    /// Print JSON, with recalls and confusion matrices
    #[arg(long)]
    json: bool,
    /// Shuffle the labels this many times, refitting everything, for a p-value
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    #[arg(conflicts_with = "decisions")]
    permutations: Option<u32>,
    /// Train on all of DATA and test on this file, in place of folds
    #[arg(long, value_name = "FILE", conflicts_with = "folds")]
    test: Option<PathBuf>,
    /// The test set's labels, where they are in a file of their own [default: as --labels]
    #[arg(long, value_name = "FILE", requires = "test")]
    test_labels: Option<PathBuf>,
    /// Write each row's held-out prediction as CSV
    #[arg(long, value_name = "FILE")]
    predictions: Option<PathBuf>,
    #[command(flatten)]
    folds: FoldFlags,
    #[command(flatten)]
    decisions: DecisionsFlag,
    #[command(flatten)]
    training: Training,
}

fn method_names() -> PossibleValuesParser {
    PossibleValuesParser::new(Method::every().map(Method::name).chain(["all"]))
}

pub fn run(arguments: &Arguments, console: Console) -> Result<()> {
    let path = &arguments.training.source.data;
    let settings = settings_of_methods(arguments)?;
    let Sets { set, decisions, first_test_row } = read_sets(arguments, console)?;
    let data = decided(&set, decisions.as_deref()).map_err(|error| in_file(error, path, &set))?;
    if decisions.is_some() {
        console.note("  mostly doubtful labels get checked, so the accuracy may be too hopeful");
    }
    let mut protocol = arguments.folds.protocol();
    protocol.permutations = arguments.permutations.map(|count| count as usize);
    let unused = arguments.folds.unused(first_test_row.is_some(), arguments.permutations.is_some());
    warn_unused(&unused, "the rows are not dealt into folds");
    if let Some(first_test_row) = first_test_row {
        protocol.holdout = Holdout::TestFrom(first_test_row);
    }

    let comparison = console
        .with_stages(&["fits", "permutations"], |monitor, bar| {
            let warn = |caution| bar.suspend(|| show_caution(&caution, console));
            protocol.evaluate(&data, &settings, monitor, warn)
        })
        .map_err(|error| anyhow!("{}: {error}", path.display()))?;
    if let Some(destination) = &arguments.predictions {
        write_predictions(destination, &set, &data, &comparison, console)?;
    }

    let results = &comparison.results;
    let p_values = comparison.p_values.as_deref();
    if !arguments.json {
        return write_text(None, &evaluation_text(results, p_values, &data));
    }
    let described: Vec<_> =
        (0..results.len()).map(|at| evaluation_json(results, at, p_values, &data)).collect();
    let all = json!({
        "rows": results[0].confusion.rows(),
        "classes": set.class_names,
        "folds": comparison.folds.count(),
        "seed": protocol.seed,
        "permutations": protocol.permutations,
        "results": described,
    });
    write_text(None, &format!("{all:#}\n"))
}

fn settings_of_methods(arguments: &Arguments) -> Result<Vec<Settings>> {
    let mut methods: Vec<Method> = Vec::new();
    for name in &arguments.method {
        if name == "all" { methods.extend(Method::ALL) } else { methods.push(name.parse()?) }
    }
    arguments.training.warn_unused(&methods);
    methods.into_iter().map(|method| arguments.training.settings(method)).collect()
}

struct Sets {
    /// The training rows, followed by any test set.
    set: Dataset,
    /// The answers about the training rows.
    decisions: Option<Vec<Decision>>,
    first_test_row: Option<usize>,
}

fn read_sets(arguments: &Arguments, console: Console) -> Result<Sets> {
    let Arguments { training, test, test_labels, predictions, .. } = arguments;
    check_destinations(&[predictions.as_deref()], test.iter().chain(test_labels))?;
    let (mut set, mut decisions) =
        training.read_decided(&arguments.decisions, predictions.as_deref(), console)?;
    let Some(test) = test else { return Ok(Sets { set, decisions, first_test_row: None }) };
    let first_test_row = set.row_count();
    let mut options = training.source.options(None);
    options.labels_file = test_labels.clone().or(options.labels_file);
    let training_classes = set.class_names.clone();
    let files = append_test_set(&mut set, test, options, console)?;
    // A class that only the test set has may have shifted the others.
    for decision in decisions.iter_mut().flatten() {
        if let Answer::Class(class) = &mut decision.answer {
            *class = set
                .class_names
                .iter()
                .take_while(|name| **name != training_classes[*class])
                .count();
        }
    }
    check_destinations(&[predictions.as_deref()], files.iter().flatten())?;
    Ok(Sets { set, decisions, first_test_row: Some(first_test_row) })
}

fn write_predictions(
    path: &Path,
    set: &Dataset,
    data: &Data,
    comparison: &Comparison,
    console: Console,
) -> Result<()> {
    let header = ["row", "label", "predicted", "probability", "fold", "method"];
    let lines = comparison.results.iter().flat_map(|result| {
        (0..set.row_count()).filter_map(move |row| {
            Some(Ok(vec![
                set.row_numbers[row].to_string(),
                set.class_names[data.classes()[row]].clone(),
                set.class_names[result.predicted[row]?].clone(),
                exact_number(result.probabilities[row]?),
                (comparison.folds.assignment()[row]? + 1).to_string(),
                result.settings.method.to_string(),
            ]))
        })
    });
    write_csv(Some(path), header.map(String::from).into(), lines, console)
}
