//! Puts the page together.

use crate::error::{ReportError, drawing};
use crate::page::findings::{Findings, Subject};
use crate::page::sections::{comparison, confusions, plane_section, suspects, weights_section};
use crate::page::verdict::{shows_signal, verdict};
use crate::text::facts::model_facts;
use crate::text::statistics::{ASSUMPTIONS, Panel, feature_panels, test_panels};
use crate::text::wording::printable;
use serde_json::{Value, json};
use swlda::{Folds, Monitor, Settings};

/// The audit has already spoken of these, and knows better.
const FIT_DOUBTS: [&str; 2] = ["flagged", "label noise"];

/// A self-contained HTML page: a verdict in plain words, the plane, the suspect rows, the
/// confusions, the statistics, and every method's accuracy.
///
/// `settings` are those that the subject's model was asked for. Without `folds` the page says why it
/// has no accuracy.
///
/// # Errors
/// If the data cannot be audited or does not fit the model, or the monitor cancels.
pub fn page(
    subject: &Subject,
    settings: &Settings,
    folds: std::result::Result<Folds, swlda::Error>,
    monitor: Monitor,
) -> std::result::Result<String, ReportError> {
    swlda::Error::check_length(
        "features",
        subject.data.rows().width(),
        subject.model.offered_count(),
    )?;
    let findings = Findings::new(subject, settings, folds, monitor)?;
    let (signal, statistics) = (shows_signal(&findings), findings.statistics.as_ref());
    let context = json!({
     "title": printable(subject.title),
     "verdict": verdict(subject, &findings),
     "notes": subject.notes.iter().map(|note| printable(note)).collect::<Vec<_>>(),
     "signal": signal,
     "plane": plane_section(subject, &findings.audit, signal)?,
     "suspects": suspects(subject, &findings.audit)?,
     "flagged": findings.audit.flagged().len(),
     "confusions": findings.own().map(|own| confusions(&own.confusion, subject.data.class_names())).transpose()?,
     "weights": weights_section(subject)?.filter(|_| signal),
     "assumptions": ASSUMPTIONS,
     "is_grouped": subject.data.groups().is_some(),
     "tests": statistics.map(|found| panel_values(test_panels(found))),
     "details": statistics.filter(|_| subject.model.image_size().is_none()).map(|found| panel_values(feature_panels(found))),
     "facts": model_facts(subject.model).into_iter().filter(|fact| !FIT_DOUBTS.contains(&fact.0)).map(|(topic, fact)| (topic, printable(&fact))).collect::<Vec<_>>(),
     "folds": findings.own().map(|own| own.fold_accuracies.len()),
     "comparison": findings.evaluations.as_deref().ok().map(comparison),
    });
    let mut templates = minijinja::Environment::new();
    templates.add_template("page.html", include_str!("page.html")).map_err(drawing)?;
    templates
        .get_template("page.html")
        .and_then(|template| template.render(minijinja::value::Serde(context)))
        .map_err(drawing)
}

fn panel_values(panels: Vec<Panel>) -> Vec<Value> {
    let clean = |row: &Vec<String>| row.iter().map(|cell| printable(cell)).collect::<Vec<_>>();
    panels.iter().map(|panel| json!({"title": printable(&panel.title), "header": panel.header, "rows": panel.rows.iter().map(clean).collect::<Vec<_>>()})).collect()
}
