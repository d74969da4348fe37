use super::training::{FoldFlags, Training};
use crate::console::{Console, percent, table};
use crate::output;
use anyhow::Result;
use clap::builder::PossibleValuesParser;
use serde_json::json;
use swlda::{Confusion, Evaluation, Method};

/// With more classes the confusion matrix is too wide for a terminal.
const MOST_MATRIX_COLUMNS: usize = 12;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  swlda evaluate faces.npz --method all
  swlda evaluate wine.csv --method lda,adaptive --folds 10 --json
  swlda evaluate trials.csv --group subject")]
pub struct Arguments {
    /// The methods to compare. A single one also gets its recalls and confusion matrix
    #[arg(long, short, value_delimiter = ',', value_name = "M,M,...|all", default_value = Method::default().name(),
          value_parser = PossibleValuesParser::new(Method::ALL.iter().map(|method| method.name()).chain(["all"])))]
    method: Vec<String>,
    /// Print JSON, with recalls and confusion matrices
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    folds: FoldFlags,
    #[command(flatten)]
    training: Training,
}

pub fn run(
    Arguments { method, json, folds, training }: &Arguments,
    console: Console,
) -> Result<()> {
    let methods: Vec<Method> = method
        .iter()
        .flat_map(|name| {
            Method::ALL.iter().filter(move |method| name == "all" || name == method.name())
        })
        .copied()
        .collect();
    let set = training.read(folds.group.as_ref(), None, console)?;
    let results = training.evaluate(&methods, folds, &set, console)?;
    if *json {
        let results: Vec<_> = results.iter().map(as_json).collect();
        let all = json!({"rows": set.row_count(), "classes": set.class_names, "folds": folds.folds, "seed": folds.seed(), "results": results});
        return output::write_text(None, &format!("{all:#}\n"));
    }
    let summary = |Evaluation { settings, confusion, fold_accuracies, .. }: &Evaluation| {
        let extremes = [f64::min, f64::max]
            .map(|pick| fold_accuracies.iter().copied().reduce(pick).unwrap_or_default());
        let shares =
            [confusion.accuracy(), confusion.balanced_accuracy(), extremes[0], extremes[1]]
                .map(percent);
        [settings.method.to_string()]
            .into_iter()
            .chain(shares)
            .chain([(confusion.rows() - confusion.correct()).to_string()])
            .collect()
    };
    let mut text = table(
        &["method", "accuracy", "balanced", "worst fold", "best fold", "errors"],
        results.iter().map(summary),
    );
    if let [only] = &results[..] {
        text = format!("{text}\n{}", by_class(&only.confusion, &set.class_names));
    }
    output::write_text(None, &text)
}

fn as_json(
    Evaluation { settings, confusion, fold_accuracies, .. }: &Evaluation,
) -> serde_json::Value {
    json!({
        "method": settings.method,
        "accuracy": confusion.accuracy(),
        "balanced_accuracy": confusion.balanced_accuracy(),
        "fold_accuracies": fold_accuracies,
        "recall": confusion.recalls(),
        "confusion": confusion.counts(),
    })
}

fn by_class(confusion: &Confusion, names: &[String]) -> String {
    let columns = if names.len() <= MOST_MATRIX_COLUMNS { names.len() } else { 0 };
    let predicted: Vec<String> = names[..columns].iter().map(|name| format!("as {name}")).collect();
    let header: Vec<&str> = ["class", "rows", "recall"]
        .into_iter()
        .chain(predicted.iter().map(String::as_str))
        .collect();
    let rows = names.iter().zip(confusion.counts()).zip(confusion.recalls()).map(
        |((name, counts), recall)| {
            let leading = [
                name.clone(),
                counts.iter().sum::<usize>().to_string(),
                recall.map(percent).unwrap_or_default(),
            ];
            leading.into_iter().chain(counts[..columns].iter().map(usize::to_string)).collect()
        },
    );
    table(&header, rows)
}
