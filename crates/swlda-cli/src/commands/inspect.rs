//! `swlda inspect` describes a saved model.

use crate::steps::destinations::check_destinations;
use crate::steps::input::load_model;
use crate::steps::output::write_text;
use anyhow::Result;
use serde_json::json;
use std::path::PathBuf;
use swlda::{Model, Unskewing};
use swlda_report::{model_facts, percent, printable, table};

const MOST_LINES: usize = 50;

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  swlda inspect model.json\n  swlda inspect model.json --json")]
pub struct Arguments {
    /// A model saved by `swlda fit`
    model: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    check_destinations(&[], [&arguments.model])?;
    let model = load_model(&arguments.model)?;
    let text = if arguments.json { format!("{:#}\n", as_json(&model)) } else { as_text(&model) };
    write_text(None, &text)
}

fn as_json(model: &Model) -> serde_json::Value {
    let discriminant = model.discriminant();
    let dropped: Vec<String> =
        model.dropped_features().into_iter().map(|feature| model.feature_name(feature)).collect();
    let landmarks = model
        .landmarks()
        .map(|landmarks| json!({"count": landmarks.count(), "width": landmarks.width()}));
    let text = model.text().map(|text| {
        let (columns, features, terms) = (text.columns(), text.width(), text.term_count());
        json!({"columns": columns, "features": features, "terms": terms})
    });
    let unskewed = model.unskewing().map(Unskewing::features).unwrap_or_default();
    let unskewed: Vec<String> = unskewed.into_iter().map(|at| model.feature_name(at)).collect();
    json!({
        "method": model.settings().method,
        "settings": model.settings(),
        "classes": model.class_names(),
        "class_rows": model.training().class_rows,
        "priors": discriminant.priors(),
        "features": model.feature_count(),
        "feature_names": model.feature_names(),
        "dropped_features": dropped,
        "selection": model.selection(),
        "unskewed_features": unskewed,
        "landmarks": landmarks,
    "text": text,
        "typicality": discriminant.has_typicality(),
        "image_size": model.image_size(),
        "components": discriminant.component_count(),
        "rank": discriminant.rank(),
        "eigenvalues": discriminant.eigenvalues(),
        "explained_variance_ratio": discriminant.explained_variance_ratio(),
        "ridge": discriminant.ridge(),
        "shrinkage": discriminant.shrinkage(),
        "sharpness": discriminant.sharpness(),
        "doubt": discriminant.doubt(),
        "approximated_classes": model.training().approximated_classes,
        "adaptation": model.training().adaptation,
    })
}

fn as_text(model: &Model) -> String {
    let discriminant = model.discriminant();
    let classes =
        model.class_names().iter().zip(&model.training().class_rows).zip(discriminant.priors());
    let classes = classes
        .map(|((name, rows), prior)| vec![name.clone(), rows.to_string(), format!("{prior:.4}")]);
    let components = discriminant
        .eigenvalues()
        .into_iter()
        .zip(discriminant.explained_variance_ratio())
        .zip(1..);
    let components = components.map(|((eigenvalue, share), number)| {
        vec![format!("LD{number}"), format!("{eigenvalue:.6}"), percent(share)]
    });
    let selected = model.selection().map(|selection| {
        selection
            .features
            .iter()
            .enumerate()
            .map(|(at, &feature)| {
                vec![model.feature_name(at), percent(selection.frequencies[feature])]
            })
            .collect()
    });
    let facts: String = model_facts(model)
        .into_iter()
        .map(|(topic, fact)| format!("{topic:13}{}\n", printable(&fact)))
        .collect();
    let mut parts = vec![
        facts,
        listing(&["class", "rows", "prior"], classes.collect()),
        listing(&["component", "eigenvalue", "separation"], components.collect()),
    ];
    parts.extend(selected.map(|rows| listing(&["feature", "chosen in inner folds"], rows)));
    parts.join("\n")
}

/// A table of the first rows, and how many more there are.
fn listing(header: &[&str], rows: Vec<Vec<String>>) -> String {
    let more = rows.len().saturating_sub(MOST_LINES);
    let shown = table(header, rows.into_iter().take(MOST_LINES));
    if more == 0 { shown } else { format!("{shown}and {more} more; see --json\n") }
}
