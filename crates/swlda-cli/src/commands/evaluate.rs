use crate::console::{Console, warn};
use crate::flags::folds::FoldFlags;
use crate::steps::destinations::check_destinations;
use crate::steps::input::{in_file, labelled};
use crate::steps::output::{exact_number, write_csv, write_text};
use crate::steps::test_set::append_test_set;
use crate::steps::training::{Training, note_approximation};
use anyhow::{Result, anyhow};
use clap::builder::PossibleValuesParser;
use serde_json::json;
use std::path::{Path, PathBuf};
use swlda::{Data, Evaluation, Folds, Method, cross_validate, permutation_test};
use swlda_io::Dataset;
use swlda_report::{counted, evaluation_json, evaluation_text, some_of};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  swlda evaluate faces.npz --method all
  swlda evaluate wine.csv --method lda,adaptive --folds 10 --json
  swlda evaluate trials.csv --group subject --permutations 999")]
pub struct Arguments {
    /// The methods to compare; all is the 13 linear ones. A single one also gets its confusion matrix
    #[arg(long, short, value_delimiter = ',', value_name = "M,M,...|all", default_value = Method::default().name(),
          value_parser = PossibleValuesParser::new(Method::every().map(Method::name).chain(["all"])))]
    method: Vec<String>,
    /// Print JSON, with recalls and confusion matrices
    #[arg(long)]
    json: bool,
    /// Shuffle the labels this many times, refitting everything, for a p-value
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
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
    training: Training,
}

pub fn run(arguments: &Arguments, console: Console) -> Result<()> {
    let (training, path) = (&arguments.training, &arguments.training.source.data);
    let named = |name: &String| {
        if name == "all" { Method::ALL.to_vec() } else { name.parse().into_iter().collect() }
    };
    let settings = arguments
        .method
        .iter()
        .flat_map(named)
        .map(|method| training.settings(method))
        .collect::<Result<Vec<_>>>()?;
    let (set, first_test_row) = read_sets(arguments, console)?;
    let data = labelled(&set).map_err(|error| in_file(error, path, &set))?;
    let folds = first_test_row
        .map_or_else(|| arguments.folds.split(&data), |first| Folds::test_from(&data, first))
        .map_err(|error| in_file(error, path, &set))?;
    warn_of_folds(
        &set,
        &data,
        &folds,
        arguments.folds.count().filter(|_| first_test_row.is_none()),
    );

    let results = console
        .with_progress("fits", |monitor| cross_validate(&data, &settings, &folds, monitor))
        .map_err(|error| anyhow!("{}: {error}", path.display()))?;
    note_approximation(
        results.iter().map(|result| result.approximated_classes).max().unwrap_or(0),
        console,
    );
    let shuffle = |count: u32| {
        console.with_progress("permutations", |monitor| {
            permutation_test(
                &data,
                &results,
                &folds,
                count as usize,
                arguments.folds.seed().unwrap_or(0),
                monitor,
            )
        })
    };
    let p_values = arguments.permutations.map(shuffle).transpose()?;
    if let Some(destination) = &arguments.predictions {
        write_predictions(destination, &set, &folds, &results, console)?;
    }
    if !arguments.json {
        return write_text(None, &evaluation_text(&results, p_values.as_deref(), &data));
    }
    let described: Vec<_> = (0..results.len())
        .map(|at| evaluation_json(&results, at, p_values.as_deref(), &data))
        .collect();
    let all = json!({"rows": results[0].confusion.rows(), "classes": set.class_names, "folds": folds.count(), "seed": arguments.folds.seed(), "permutations": arguments.permutations, "results": described});
    write_text(None, &format!("{all:#}\n"))
}

/// The data, then any test set, and where that starts.
fn read_sets(
    Arguments { training, test, test_labels, predictions, .. }: &Arguments,
    console: Console,
) -> Result<(Dataset, Option<usize>)> {
    check_destinations(&[predictions.as_deref()], test.iter().chain(test_labels))?;
    let mut set = training.read(predictions.as_deref(), console)?;
    let Some(test) = test else { return Ok((set, None)) };
    let (first_test_row, mut options) = (set.row_count(), training.source.options(None));
    options.labels_file = test_labels.clone().or(options.labels_file);
    let files = append_test_set(&mut set, test, options, console)?;
    check_destinations(&[predictions.as_deref()], files.iter().flatten())?;
    Ok((set, Some(first_test_row)))
}

fn warn_of_folds(set: &Dataset, data: &Data, folds: &Folds, count: Option<usize>) {
    let mut sizes = vec![0; set.class_names.len()];
    set.classes.iter().for_each(|&class| sizes[class] += 1);
    let small = set.class_names.iter().zip(sizes).filter(|&(_, size)| Some(size) < count);
    let small = some_of(small.map(|(name, size)| format!("{name:?} ({})", counted(size, "row"))));
    if !small.is_empty() {
        warn(&format!(
            "classes with fewer rows than the {} folds are absent from some: {small}",
            folds.count()
        ));
    }
    let copies = folds.straddling_copies(data);
    if copies > 0 {
        warn(&format!(
            "{copies} rows are exact copies (duplicates) that straddle folds, which flatters the accuracy; remove the copies, or keep them together with --group"
        ));
    }
}

fn write_predictions(
    path: &Path,
    set: &Dataset,
    folds: &Folds,
    results: &[Evaluation],
    console: Console,
) -> Result<()> {
    let lines = results.iter().flat_map(|result| {
        (0..set.row_count()).filter_map(move |row| {
            let (label, predicted) =
                (&set.class_names[set.classes[row]], &set.class_names[result.predicted[row]?]);
            Some(Ok(vec![
                set.row_numbers[row].to_string(),
                label.clone(),
                predicted.clone(),
                exact_number(result.probabilities[row]?),
                (folds.assignment()[row]? + 1).to_string(),
                result.settings.method.to_string(),
            ]))
        })
    });
    write_csv(
        Some(path),
        ["row", "label", "predicted", "probability", "fold", "method"].map(String::from).into(),
        lines,
        console,
    )
}
