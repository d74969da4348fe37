//! A model in words.

use crate::text::wording::{counted, some_of};
use swlda::{Model, Shrinkage};

/// What to say of a fit or an audit that found no signal.
pub const NO_SIGNAL: &str =
    "held-out rows give no clear evidence that the features separate the classes";

/// What a model is and what it chose, as (topic, fact).
pub fn model_facts(model: &Model) -> Vec<(&'static str, String)> {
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
        (
            "features",
            format!(
                "{}{images}, {scaling}{}",
                model.feature_count(),
                if settings.choose_scaling { " (chosen on held-out rows)" } else { "" }
            ),
        ),
        (
            "selected",
            model
                .selection()
                .map(|_| {
                    format!(
                        "of {}: {}",
                        model.offered_count(),
                        some_of(
                            (0..model.feature_count()).map(|feature| model.feature_name(feature))
                        )
                    )
                })
                .unwrap_or_default(),
        ),
        (
            "boundary",
            model
                .landmarks()
                .map(|landmarks| {
                    format!(
                        "{}; the model holds {}",
                        if landmarks.width().is_some() {
                            "curved"
                        } else {
                            "straight, as a curved one did no better"
                        },
                        counted(landmarks.count(), "training row")
                    )
                })
                .unwrap_or_default(),
        ),
        (
            "dropped",
            some_of(
                model.dropped_features().into_iter().map(|feature| model.feature_name(feature)),
            ),
        ),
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
            ("signal", if found.separates { "" } else { NO_SIGNAL }.into()),
            (
                "label noise",
                if found.separates {
                    format!(
                        "at least about {:.1}%; mistakes between similar classes are not counted",
                        100.0 * found.label_noise
                    )
                } else {
                    String::new()
                },
            ),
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
