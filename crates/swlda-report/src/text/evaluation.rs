//! Cross-validation's results as tables and as JSON.

use crate::text::wording::{interval, percent, table};
use serde_json::{Value, json};
use swlda::{Confusion, Data, Evaluation};

/// With more classes the confusion matrix is too wide for a terminal.
const MOST_MATRIX_COLUMNS: usize = 12;
/// With more classes it is too large for JSON, where its cells are listed.
const MOST_MATRIX_CLASSES: usize = 2000;
const LISTED_FEATURES: usize = 30;

/// A table with one line for each method. A single method also gets a table of its classes, and
/// one of any features that it selected.
pub fn evaluation_text(results: &[Evaluation], p_values: Option<&[f64]>, data: &Data) -> String {
    let Some(first) = results.first() else { return String::new() };
    let lines: Vec<_> = (0..results.len()).map(|at| method_line(results, at, p_values)).collect();
    let header: Vec<&str> = lines[0].iter().map(|(heading, _)| heading.as_str()).collect();
    let rows = lines.iter().map(|line| line.iter().map(|(_, cell)| cell.clone()).collect());
    let mut parts = vec![table(&header, rows)];
    if results.len() == 1 {
        parts.push(by_class(&first.confusion, data.class_names()));
        if let Some(features) = selected_features(first, data) {
            let listed = features.into_iter().take(LISTED_FEATURES);
            let rows = listed.map(|(name, share)| vec![name, percent(share)]);
            parts.push(table(&["feature", "chosen in folds"], rows));
        }
    }
    parts.join("\n")
}

/// The cells of the line for `results[at]`, each with its heading.
fn method_line(
    results: &[Evaluation],
    at: usize,
    p_values: Option<&[f64]>,
) -> Vec<(String, String)> {
    let result = &results[at];
    let confusion = &result.confusion;
    let folds = || result.fold_accuracies.iter().copied();
    let mut cells = vec![
        ("method".into(), result.settings.method.to_string()),
        ("accuracy".into(), percent(confusion.accuracy())),
        ("balanced".into(), percent(confusion.balanced_accuracy())),
        ("worst fold".into(), percent(folds().reduce(f64::min).unwrap_or_default())),
        ("best fold".into(), percent(folds().reduce(f64::max).unwrap_or_default())),
        ("errors".into(), (confusion.rows() - confusion.correct()).to_string()),
        ("95% interval".into(), interval(result.interval)),
        ("chance".into(), percent(confusion.chance())),
    ];
    if let Some(auc) = result.auc {
        let [low, high] = auc.interval;
        cells.push(("AUC".into(), format!("{:.3} ({low:.2}–{high:.2})", auc.value)));
    }
    if let Some((_, curves)) = &result.curves {
        cells.push(("avg. precision".into(), format!("{:.3}", curves.average_precision)));
    }
    if let Some(p_values) = p_values {
        cells.push(("p".into(), format!("{:.4}", p_values[at])));
    }
    if results.len() > 1 {
        let gain = result.difference_from(&results[0]);
        let points = 100.0 * gain.value;
        let [low, high] = gain.interval.map(|share| 100.0 * share);
        let cell =
            if at == 0 { String::new() } else { format!("{points:+.1} ({low:+.1} to {high:+.1})") };
        cells.push((format!("points over {}", results[0].settings.method), cell));
    }
    cells
}

/// All that is known of `results[at]`, as JSON. Its `difference` is from the first result.
pub fn evaluation_json(
    results: &[Evaluation],
    at: usize,
    p_values: Option<&[f64]>,
    data: &Data,
) -> Value {
    let result = &results[at];
    let confusion = &result.confusion;
    let is_small = data.class_names().len() <= MOST_MATRIX_CLASSES;
    let describe = |(name, share)| json!({"feature": name, "frequency": share});
    let selected: Option<Vec<Value>> = selected_features(result, data)
        .map(|features| features.into_iter().map(describe).collect());
    json!({
        "method": result.settings.method,
        "accuracy": confusion.accuracy(),
        "interval": result.interval,
        "chance": confusion.chance(),
        "balanced_accuracy": confusion.balanced_accuracy(),
        "log_loss": result.log_loss,
        "auc": result.auc.map(|auc| auc.value),
        "auc_interval": result.auc.map(|auc| auc.interval),
        "average_precision": result.curves.as_ref().map(|(_, curves)| curves.average_precision),
        "p_value": p_values.map(|p_values| p_values[at]),
        "difference": (at > 0).then(|| result.difference_from(&results[0])),
        "fold_accuracies": result.fold_accuracies,
        "recall": confusion.recalls(),
        "confusion": is_small.then(|| confusion.counts()),
        "confusion_cells": (!is_small).then(|| confusion.cells().collect::<Vec<_>>()),
        "selected": selected,
    })
}

/// The features that any fold chose, the most often chosen first.
fn selected_features(result: &Evaluation, data: &Data) -> Option<Vec<(String, f64)>> {
    let shares =
        result.selection_frequencies.as_ref()?.iter().enumerate().filter(|share| *share.1 > 0.0);
    let mut features: Vec<(String, f64)> =
        shares.map(|(feature, &share)| (data.feature_name(feature), share)).collect();
    features.sort_by(|a, b| b.1.total_cmp(&a.1));
    Some(features)
}

fn by_class(confusion: &Confusion, names: &[String]) -> String {
    let columns = if names.len() <= MOST_MATRIX_COLUMNS { names.len() } else { 0 };
    let predicted: Vec<String> = names[..columns].iter().map(|name| format!("as {name}")).collect();
    let header: Vec<&str> = ["class", "rows", "recall"]
        .into_iter()
        .chain(predicted.iter().map(String::as_str))
        .collect();
    let rows = confusion.class_rows().into_iter().zip(confusion.recalls()).enumerate().map(
        |(class, (rows, recall))| {
            let leading =
                [names[class].clone(), rows.to_string(), recall.map(percent).unwrap_or_default()];
            leading
                .into_iter()
                .chain((0..columns).map(|column| confusion.counts()[class][column].to_string()))
                .collect()
        },
    );
    table(&header, rows)
}
