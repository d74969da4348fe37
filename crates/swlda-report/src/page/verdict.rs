//! The page's opening, in plain words.

use crate::page::findings::{Findings, Subject};
use crate::page::sections::row_number;
use crate::text::audit::review_sentence;
use crate::text::statistics::ranked_tests;
use crate::text::wording::{counted, interval, printable};
use serde_json::{Value, json};
use swlda::{Evaluation, Method};

const NAMED_FEATURES: usize = 4;
const CLEAR_LEAD: f64 = 0.1;
const NAMED_ROWS: usize = 5;

/// Whether held-out rows show any difference between the classes.
pub(crate) fn shows_signal(findings: &Findings) -> bool {
    // Folds share their training rows, so on noise the interval misses chance too often to decide alone.
    findings.separates
        || findings.own().is_some_and(|own| own.interval[0] > own.confusion.chance() + CLEAR_LEAD)
}

pub(crate) fn verdict(subject: &Subject, findings: &Findings) -> Value {
    let beats_chance =
        |own: &Evaluation| shows_signal(findings) && own.interval[0] > own.confusion.chance();
    let curved = curved_sentence(findings);
    let headline = match findings.own() {
        Some(own)
            if beats_chance(own)
                && own.confusion.accuracy() >= 0.9
                && own.confusion.balanced_accuracy() >= 0.8 =>
        {
            "The classes can be told apart well."
        }
        Some(own) if beats_chance(own) => "The classes can be told apart, but they overlap.",
        Some(_) if curved.is_some() => {
            "The classes can be told apart, but not by a straight boundary."
        }
        Some(_) if findings.separates => {
            "The classes differ, but this model is not clearly better than always naming the largest."
        }
        Some(_) => "There is no clear evidence that the classes can be told apart.",
        None => "How well the classes can be told apart was not measured.",
    };
    let points = [
        ("How well", accuracy_sentence(findings)),
        ("Curved boundary", curved),
        ("By which features", features_sentence(subject, findings)),
        ("Rows to check", Some(rows_sentence(subject, findings))),
    ];
    json!({"headline": headline, "points": points.into_iter().filter_map(|(topic, text)| Some((topic, text?))).collect::<Vec<_>>()})
}

fn accuracy_sentence(findings: &Findings) -> Option<String> {
    let Some(own) = findings.own() else {
        return findings.evaluations.as_ref().err().map(|cause| format!("Not measured: {cause}."));
    };
    let copies = (findings.straddling_copies > 0).then(|| {
        format!(
            " This may be too hopeful: {} have an exact copy in another fold.",
            counted(findings.straddling_copies, "row")
        )
    });
    Some(format!(
        "For {:.1}% of rows that it had not seen, the model named the given label (95% interval {}). Always naming the largest class gives {:.1}%.{}",
        100.0 * own.confusion.accuracy(),
        interval(own.interval),
        100.0 * own.confusion.chance(),
        copies.unwrap_or_default()
    ))
}

fn curved_sentence(findings: &Findings) -> Option<String> {
    let curved = findings
        .evaluations
        .as_ref()
        .ok()?
        .iter()
        .find(|result| result.settings.method == Method::AdaptiveKernel)?;
    let gain = curved.difference_from(findings.own()?);
    (shows_signal(findings) && gain.interval[0] > 0.0 && gain.value >= 0.01).then(|| format!(
  "A curved boundary is clearly better: the method adaptive-kernel reaches {:.1}%, which is {:.1} to {:.1} points more.", 100.0 * curved.confusion.accuracy(), 100.0 * gain.interval[0], 100.0 * gain.interval[1]
 ))
}

fn features_sentence(subject: &Subject, findings: &Findings) -> Option<String> {
    let found = findings.statistics.as_ref()?;
    let differing: Vec<_> =
        ranked_tests(found).into_iter().filter(|test| test.adjusted_p < 0.05).collect();
    let strongest: Vec<String> = differing
        .iter()
        .take(NAMED_FEATURES)
        .map(|test| printable(&found.features[test.feature]))
        .collect();
    let count = format!("{} of {}", differing.len(), found.feature_tests.len());
    Some(match (subject.model.image_size(), subject.data.groups()) {
        _ if differing.is_empty() => {
            "No single feature differs between the classes by more than chance would give.".into()
        }
        _ if !shows_signal(findings) => return None,
        (Some(_), _) => "The pictures below show which pixels weigh most.".into(),
        (_, Some(_)) => format!(
            "Taken singly, these differ most between the classes: {}.",
            strongest.join(", ")
        ),
        _ => format!(
            "Taken singly, {count} features differ between the classes, most of all {}.",
            strongest.join(", ")
        ),
    })
}

fn rows_sentence(subject: &Subject, findings: &Findings) -> String {
    let first: Vec<String> = findings
        .audit
        .flagged()
        .into_iter()
        .take(NAMED_ROWS)
        .map(|row| row_number(subject, row).to_string())
        .collect();
    let start = match first.len() {
        0 => String::new(),
        1 => format!(" It is row {}.", first[0]),
        _ => format!(" Start with rows {}.", first.join(", ")),
    };
    review_sentence(&findings.audit) + &start
}
