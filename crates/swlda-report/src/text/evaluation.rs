//! Cross-validation's results as tables and as JSON.

use crate::text::wording::{interval, percent, table};
use serde_json::{Value, json};
use swlda::{Confusion, Data, Evaluation};

/// With more classes the confusion matrix is too wide for a terminal.
const MOST_MATRIX_COLUMNS: usize = 12;
/// With more classes it is too large for JSON, where its cells are listed.
const MOST_MATRIX_CLASSES: usize = 2000;
const LISTED_FEATURES: usize = 30;

/// One line for each method. A single one also gets its classes, and any features that it selected.
pub fn evaluation_text(results: &[Evaluation], p_values: Option<&[f64]>, data: &Data) -> String {
    let Some(first) = results.first() else { return String::new() };
    let cells = |(at, result): (usize, &Evaluation)| -> Vec<(String, String)> {
        let (confusion, gain) = (&result.confusion, result.difference_from(first));
        let extreme =
            |pick| percent(result.fold_accuracies.iter().copied().reduce(pick).unwrap_or_default());
        let always = [
            ("method", result.settings.method.to_string()),
            ("accuracy", percent(confusion.accuracy())),
            ("balanced", percent(confusion.balanced_accuracy())),
            ("worst fold", extreme(f64::min as fn(f64, f64) -> f64)),
            ("best fold", extreme(f64::max)),
            ("errors", (confusion.rows() - confusion.correct()).to_string()),
            ("95% interval", interval(result.interval)),
            ("chance", percent(confusion.chance())),
        ];
        let difference = if at == 0 {
            String::new()
        } else {
            format!(
                "{:+.1} ({:+.1} to {:+.1})",
                100.0 * gain.value,
                100.0 * gain.interval[0],
                100.0 * gain.interval[1]
            )
        };
        let sometimes = [
            result.auc.map(|auc| {
                (
                    "AUC".into(),
                    format!("{:.3} ({:.2}–{:.2})", auc.value, auc.interval[0], auc.interval[1]),
                )
            }),
            p_values.map(|p_values| ("p".into(), format!("{:.4}", p_values[at]))),
            (results.len() > 1)
                .then(|| (format!("points over {}", first.settings.method), difference)),
        ];
        always
            .into_iter()
            .map(|(name, cell)| (name.into(), cell))
            .chain(sometimes.into_iter().flatten())
            .collect()
    };
    let lines: Vec<_> = results.iter().enumerate().map(cells).collect();
    let header: Vec<&str> = lines[0].iter().map(|cell| cell.0.as_str()).collect();
    let mut parts = vec![table(
        &header,
        lines.iter().map(|line| line.iter().map(|cell| cell.1.clone()).collect()),
    )];
    if results.len() == 1 {
        parts.push(by_class(&first.confusion, data.class_names()));
        let selected = selected_features(first, data).map(|features| {
            features
                .into_iter()
                .take(LISTED_FEATURES)
                .map(|(name, share)| vec![name, percent(share)])
        });
        parts.extend(selected.map(|rows| table(&["feature", "chosen in folds"], rows)));
    }
    parts.join("\n")
}

/// All that is known of `results[at]`. Its difference is from the first.
pub fn evaluation_json(
    results: &[Evaluation],
    at: usize,
    p_values: Option<&[f64]>,
    data: &Data,
) -> Value {
    let (result, is_small) = (&results[at], data.class_names().len() <= MOST_MATRIX_CLASSES);
    let confusion = &result.confusion;
    json!({
     "method": result.settings.method, "accuracy": confusion.accuracy(), "interval": result.interval, "chance": confusion.chance(),
     "balanced_accuracy": confusion.balanced_accuracy(), "log_loss": result.log_loss,
     "auc": result.auc.map(|auc| auc.value), "auc_interval": result.auc.map(|auc| auc.interval), "p_value": p_values.map(|p_values| p_values[at]),
     "difference": (at > 0).then(|| result.difference_from(&results[0])),
     "fold_accuracies": result.fold_accuracies, "recall": confusion.recalls(),
     "confusion": is_small.then(|| confusion.counts()), "confusion_cells": (!is_small).then(|| confusion.cells().collect::<Vec<_>>()),
     "selected": selected_features(result, data).map(|features| features.into_iter().map(|(name, share)| json!({"feature": name, "frequency": share})).collect::<Vec<_>>()),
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
