//! Puts the page together.

use crate::error::{ReportError, drawing};
use crate::page::findings::{Findings, Subject};
use crate::page::sections::{
    comparison, confusions, curves_section, plane_section, suspects, weights_section, words_section,
};
use crate::page::verdict::{shows_signal, verdict};
use crate::text::facts::model_facts;
use crate::text::statistics::{ASSUMPTIONS, Panel, feature_panels, test_panels};
use crate::text::wording::printable;
use serde_json::{Value, json};
use swlda::{Caution, Folds, Monitor, Settings};

/// The topics of the model's facts that the page leaves out, because the audit covers them better.
const FIT_DOUBTS: [&str; 2] = ["flagged", "label noise"];

/// A self-contained HTML page: a verdict in plain words, the plane, the suspect rows, the
/// confusions, the statistics, and every method's accuracy.
///
/// `settings` are those that the subject's model was fitted with. If `folds` is an error, the page
/// shows that in place of an accuracy.
///
/// # Errors
/// If the data cannot be audited or does not fit the model, or the monitor cancels.
pub fn page(
    subject: &Subject,
    settings: &Settings,
    folds: std::result::Result<Folds, swlda::Error>,
    monitor: Monitor,
) -> std::result::Result<String, ReportError> {
    let encoded = subject.model.encode_data(subject.data)?;
    let data = encoded.data();
    swlda::Error::check_length("features", data.rows().width(), subject.model.offered_count())?;
    let given = subject.data;
    let subject = &Subject { data: &data, ..subject.clone() };
    let findings = Findings::new(subject, given, settings, folds, monitor)?;
    let context = template_values(subject, &findings)?;
    let mut templates = minijinja::Environment::new();
    templates.add_template("page.html", include_str!("page.html")).map_err(drawing)?;
    templates
        .get_template("page.html")
        .and_then(|template| template.render(minijinja::value::Serde(context)))
        .map_err(drawing)
}

/// Everything that `page.html` refers to.
fn template_values(subject: &Subject, findings: &Findings) -> Result<Value, ReportError> {
    let signal = shows_signal(findings);
    let statistics = findings.statistics.as_ref();
    // A table with a row for each pixel would help no one.
    let by_feature = statistics.filter(|_| subject.model.image_size().is_none());
    let class_names = subject.data.class_names();
    let confusions = findings.own().map(|own| confusions(&own.confusion, class_names));
    let curves = findings.own().map(|own| curves_section(own, class_names));
    let facts: Vec<_> = model_facts(subject.model)
        .into_iter()
        .filter(|(topic, _)| !FIT_DOUBTS.contains(topic))
        .map(|(topic, fact)| (topic, printable(&fact)))
        .collect();
    Ok(json!({
        "title": printable(subject.title),
        "verdict": verdict(subject, findings),
        "notes": all_printable(&subject.notes),
        "signal": signal,
        "plane": plane_section(subject, &findings.audit, signal)?,
        "suspects": suspects(subject, findings)?,
    "words": words_section(subject, findings),
        "flagged": findings.audit.flagged().len(),
        "confusions": confusions.transpose()?,
        "curves": curves.transpose()?.flatten(),
        "weights": weights_section(subject)?.filter(|_| signal),
        "assumptions": ASSUMPTIONS,
        "is_grouped": subject.data.groups().is_some(),
        "has_fills": Caution::of_statistics(subject.data).contains(&Caution::TestsCountFills),
        "tests": statistics.map(|found| panel_values(test_panels(found))),
        "details": by_feature.map(|found| panel_values(feature_panels(found))),
        "facts": facts,
        "folds": findings.own().map(|own| own.fold_accuracies.len()),
        "comparison": findings.evaluations.as_deref().ok().map(comparison),
    }))
}

fn panel_values(panels: Vec<Panel>) -> Vec<Value> {
    let describe = |panel: Panel| {
        let rows: Vec<_> = panel.rows.iter().map(|row| all_printable(row)).collect();
        json!({"title": printable(&panel.title), "header": panel.header, "rows": rows})
    };
    panels.into_iter().map(describe).collect()
}

fn all_printable(texts: &[String]) -> Vec<String> {
    texts.iter().map(|text| printable(text)).collect()
}
