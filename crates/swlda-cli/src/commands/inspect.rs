use crate::console::{counted, percent, printable, some_of, table};
use crate::{input, output};
use anyhow::Result;
use serde_json::json;
use std::path::PathBuf;
use swlda::{Model, Shrinkage};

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
    let model = input::load_model(&arguments.model)?;
    output::write_text(
        None,
        &if arguments.json { format!("{:#}\n", as_json(&model)) } else { as_text(&model) },
    )
}

fn dropped(model: &Model) -> Vec<String> {
    model
        .discriminant()
        .dropped_features()
        .into_iter()
        .map(|feature| model.feature_name(feature))
        .collect()
}

fn as_json(model: &Model) -> serde_json::Value {
    let discriminant = model.discriminant();
    json!({
        "method": model.settings().method,
        "settings": model.settings(),
        "classes": model.class_names(),
        "class_rows": model.training().class_rows,
        "priors": discriminant.priors(),
        "features": discriminant.feature_count(),
        "feature_names": model.feature_names(),
        "dropped_features": dropped(model),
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

/// What a model is and what it chose, as (topic, fact).
pub fn facts(model: &Model) -> Vec<(&'static str, String)> {
    let (settings, discriminant, training) =
        (model.settings(), model.discriminant(), model.training());
    let images = model
        .image_size()
        .map(|(width, height)| format!(" ({width}×{height} images)"))
        .unwrap_or_default();
    let scaling = if settings.standardize { "standardised" } else { "not scaled" };
    let shrinkage = match (discriminant.shrinkage(), discriminant.ridge()) {
        (Some(gamma), _) if settings.shrinkage == Some(Shrinkage::Auto) => {
            format!(
                "{gamma:.*}, chosen on held-out rows",
                (2.0 - gamma.log10().floor()).clamp(0.0, 9.0) as usize
            )
        }
        (Some(gamma), _) => gamma.to_string(),
        (None, 0.0) => "none".into(),
        (None, ridge) => format!("a ridge of {ridge:.3e}, as the within-class scatter is singular"),
    };
    let mut facts = vec![
        ("method", settings.method.to_string()),
        (
            "rows",
            format!(
                "{} in {}",
                training.class_rows.iter().map(|&rows| rows as u128).sum::<u128>(),
                counted(discriminant.class_count(), "class")
            ),
        ),
        ("features", format!("{}{images}, {scaling}", discriminant.feature_count())),
        ("dropped", some_of(dropped(model))),
        (
            "missing",
            if settings.fill_missing { "filled with the training mean" } else { "" }.into(),
        ),
        ("components", format!("{} of {}", discriminant.component_count(), discriminant.rank())),
        ("shrinkage", shrinkage),
    ];
    if settings.method.has_saliency() {
        let kinds =
            format!("{:?}, {:?} kernel", settings.graph, settings.kernel.unwrap_or_default())
                .to_lowercase();
        let neighbors = settings.neighbors.map(|k| format!(", k = {k}")).unwrap_or_default();
        let approximate = (training.approximated_classes > 0).then(|| {
            format!(", approximate for {}", counted(training.approximated_classes, "class"))
        });
        facts.push(("graph", kinds + &neighbors + &approximate.unwrap_or_default()));
    }
    if let Some(found) = &training.adaptation {
        let weights = match found.rounds {
            0 => "equal, as reweighting did not help on held-out rows".into(),
            rounds => format!("from {} of reweighting", counted(rounds, "round")),
        };
        facts.extend([
            ("weights", weights),
            ("label noise", format!("about {:.1}%", 100.0 * found.label_noise)),
            (
                "flagged",
                format!(
                    "{}, {}",
                    counted(found.wrong_labels, "wrong label"),
                    counted(found.outliers, "outlier")
                ),
            ),
            (
                "calibration",
                format!(
                    "sharpness {:.3}, doubt {:.4}",
                    discriminant.sharpness(),
                    discriminant.doubt()
                ),
            ),
        ]);
    }
    facts.retain(|fact| !fact.1.is_empty());
    facts
}

fn as_text(model: &Model) -> String {
    let discriminant = model.discriminant();
    let listing = |header: &[&str], rows: Vec<Vec<String>>| {
        let more = rows
            .len()
            .checked_sub(MOST_LINES + 1)
            .map(|more| format!("and {} more; see --json\n", more + 1));
        table(header, rows.into_iter().take(MOST_LINES)) + &more.unwrap_or_default()
    };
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
    let facts: String = facts(model)
        .into_iter()
        .map(|(topic, fact)| format!("{topic:13}{}\n", printable(&fact)))
        .collect();
    [
        facts,
        listing(&["class", "rows", "prior"], classes.collect()),
        listing(&["component", "eigenvalue", "separation"], components.collect()),
    ]
    .join("\n")
}
