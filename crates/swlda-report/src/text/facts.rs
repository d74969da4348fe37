//! A model in words.

use crate::text::wording::{counted, some_of};
#[doc(inline)]
pub use swlda::internal::NO_SIGNAL;
use swlda::{Adaptation, Model, Shrinkage};

/// A topic, and what there is to say about it.
type Fact = (&'static str, String);

/// What a model is and what it chose, as (topic, fact).
pub fn model_facts(model: &Model) -> Vec<(&'static str, String)> {
    let settings = model.settings();
    let discriminant = model.discriminant();
    // The counts come from a file, so their sum could overflow a narrower type.
    let rows: u128 = model.training().class_rows.iter().map(|&rows| rows as u128).sum();
    let mut facts = vec![
        ("method", settings.method.to_string()),
        ("rows", format!("{rows} in {}", counted(discriminant.class_count(), "class"))),
        ("features", describe_features(model)),
    ];
    if let Some(text) = model.text() {
        let columns = some_of(text.columns().iter().cloned());
        let (features, terms) =
            (counted(text.width(), "feature"), counted(text.term_count(), "term"));
        facts.push((
            "text",
            format!("{features} of {columns}; the model holds {terms} of the data"),
        ));
    }
    if model.selection().is_some() {
        let names = (0..model.feature_count()).map(|feature| model.feature_name(feature));
        facts.push(("selected", format!("of {}: {}", model.offered_count(), some_of(names))));
    }
    if let Some(unskewing) = model.unskewing() {
        let names = unskewing.features().into_iter().map(|feature| model.feature_name(feature));
        facts.push(("unskewed", some_of(names)));
    }
    if let Some(landmarks) = model.landmarks() {
        let shape = match landmarks.width() {
            Some(_) => "curved",
            None => "straight, as a curved one did no better",
        };
        let held = counted(landmarks.count(), "training row");
        facts.push(("boundary", format!("{shape}; the model holds {held}")));
    }
    let dropped = model.dropped_features();
    if !dropped.is_empty() {
        facts.push(("dropped", some_of(dropped.iter().map(|&at| model.feature_name(at)))));
    }
    if settings.fill_missing {
        facts.push(("missing", "filled with the training mean".into()));
    }
    let components = discriminant.component_count();
    facts.push(("components", format!("{components} of {}", discriminant.rank())));
    facts.push(("shrinkage", describe_shrinkage(model)));
    if settings.method.has_saliency() {
        facts.push(("graph", describe_graph(model)));
    }
    if let Some(found) = &model.training().adaptation {
        facts.extend(adaptation_facts(found));
        let sharpness = discriminant.sharpness();
        let doubt = discriminant.doubt();
        facts.push(("calibration", format!("sharpness {sharpness:.3}, doubt {doubt:.4}")));
    }
    facts
}

fn describe_features(model: &Model) -> String {
    let mut text = model.feature_count().to_string();
    if let Some((width, height)) = model.image_size() {
        text += &format!(" ({width}×{height} images)");
    }
    text += if model.settings().standardize { ", standardised" } else { ", not scaled" };
    if model.settings().choose_scaling {
        text += " (chosen on held-out rows)";
    }
    text
}

fn describe_shrinkage(model: &Model) -> String {
    let ridge = model.discriminant().ridge();
    match model.discriminant().shrinkage() {
        Some(gamma) if model.settings().shrinkage == Some(Shrinkage::Auto) => {
            // This shows three significant digits.
            let decimals = (2.0 - gamma.log10().floor()).clamp(0.0, 9.0) as usize;
            format!("{gamma:.decimals$}, chosen on held-out rows")
        }
        Some(gamma) => gamma.to_string(),
        None if ridge == 0.0 => "none".into(),
        None => format!("a ridge of {ridge:.3e}, as the within-class scatter is singular"),
    }
}

fn describe_graph(model: &Model) -> String {
    let settings = model.settings();
    let kernel = settings.kernel.unwrap_or_default();
    let mut text = format!("{:?}, {kernel:?} kernel", settings.graph).to_lowercase();
    if let Some(neighbors) = settings.neighbors {
        text += &format!(", k = {neighbors}");
    }
    let approximated = model.training().approximated_classes;
    if approximated > 0 {
        text += &format!(", approximate for {}", counted(approximated, "class"));
    }
    text
}

fn adaptation_facts(found: &Adaptation) -> [Fact; 3] {
    let weights = match found.rounds {
        0 => "equal, as reweighting did not help on held-out rows".into(),
        rounds => format!("from {} of reweighting", counted(rounds, "round")),
    };
    let noise_or_signal = if found.separates {
        let noise = 100.0 * found.label_noise;
        let text =
            format!("at least about {noise:.1}%; mistakes between similar classes are not counted");
        ("label noise", text)
    } else {
        ("signal", NO_SIGNAL.into())
    };
    let wrong_labels = counted(found.wrong_labels, "wrong label");
    let outliers = counted(found.outliers, "outlier");
    [("weights", weights), noise_or_signal, ("flagged", format!("{wrong_labels}, {outliers}"))]
}
