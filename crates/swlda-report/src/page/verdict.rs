//! The page's opening, in plain words.

use crate::page::findings::{Findings, Subject};
use crate::page::sections::row_number;
use crate::text::audit::{alike_sentence, copies_sentence, review_sentence};
use crate::text::statistics::ranked_tests;
use crate::text::wording::{counted, interval, printable};
use serde_json::{Value, json};
use swlda::{Caution, Method};

const NAMED_FEATURES: usize = 4;
const NAMED_ROWS: usize = 5;
/// An accuracy whose interval starts this far above chance shows a signal by itself.
const CLEAR_LEAD: f64 = 0.1;

/// Whether held-out rows show any difference between the classes.
pub(crate) fn shows_signal(findings: &Findings) -> bool {
    // Folds share their training rows, so on noise the interval misses chance too often to decide
    // without a margin.
    findings.separates
        || findings.own().is_some_and(|own| own.interval[0] > own.confusion.chance() + CLEAR_LEAD)
}

/// A headline, and a sentence on each topic about which there is something to say.
pub(crate) fn verdict(subject: &Subject, findings: &Findings) -> Value {
    let curved = curved_sentence(findings);
    let headline = headline(findings, curved.is_some());
    let topics = [
        ("How well", accuracy_sentence(findings)),
        ("Rare classes", rare_sentence(subject, findings)),
        ("Order of the rows", order_sentence(subject)),
        ("Skew", findings.skew.as_ref().map(|caution| format!("Here {caution} (--unskew auto)."))),
        ("Curved boundary", curved),
        ("By which features", features_sentence(subject, findings)),
        ("Rows to check", Some(rows_sentence(subject, findings))),
        ("Copies", copies_sentence(&findings.audit.copies())),
        ("Classes that are alike", alike_sentence(&findings.audit, subject.data.class_names())),
    ];
    let points: Vec<_> =
        topics.into_iter().filter_map(|(topic, text)| Some((topic, text?))).collect();
    json!({"headline": headline, "points": points})
}

fn headline(findings: &Findings, curved_is_better: bool) -> &'static str {
    let Some(own) = findings.own() else {
        return "How well the classes can be told apart was not measured.";
    };
    let beats_chance = shows_signal(findings) && own.interval[0] > own.confusion.chance();
    let is_accurate = own.confusion.accuracy() >= 0.9 && own.confusion.balanced_accuracy() >= 0.8;
    if beats_chance && is_accurate {
        "The classes can be told apart well."
    } else if beats_chance {
        "The classes can be told apart, but they overlap."
    } else if curved_is_better {
        "The classes can be told apart, but not by a straight boundary."
    } else if findings.separates {
        "The classes differ, but this model is not clearly better than always naming the largest."
    } else {
        "There is no clear evidence that the classes can be told apart."
    }
}

fn accuracy_sentence(findings: &Findings) -> Option<String> {
    let Some(own) = findings.own() else {
        return findings.evaluations.as_ref().err().map(|cause| format!("Not measured: {cause}."));
    };
    let mut sentence = format!(
        "For {:.1}% of rows that it had not seen, the model named the given label (95% interval \
         {}). Always naming the largest class gives {:.1}%.",
        100.0 * own.confusion.accuracy(),
        interval(own.interval),
        100.0 * own.confusion.chance(),
    );
    if findings.straddling_copies > 0 {
        let rows = counted(findings.straddling_copies, "row");
        sentence += &format!(" This may be too hopeful: {rows} have a copy in another fold.");
    }
    Some(sentence)
}

fn rare_sentence(subject: &Subject, findings: &Findings) -> Option<String> {
    let caution = printable(&findings.own()?.caution(subject.data)?.to_string());
    Some(format!("Here {caution}. Equal priors (--priors equal) give each class the same say."))
}

fn order_sentence(subject: &Subject) -> Option<String> {
    let caution = Caution::of_order(subject.data)?;
    let remedy = match caution {
        Caution::NeighborsAlike => " Hold out whole runs (--group) or stretches (--contiguous).",
        _ => "",
    };
    Some(format!("Here {caution}.{remedy}"))
}

/// Recommends the kernel method, if it is surely better than the model's and by a point or more.
fn curved_sentence(findings: &Findings) -> Option<String> {
    let evaluations = findings.evaluations.as_ref().ok()?;
    let curved =
        evaluations.iter().find(|result| result.settings.method == Method::AdaptiveKernel)?;
    let gain = curved.difference_from(findings.own()?);
    let [least_gain, most_gain] = gain.interval;
    let is_better = shows_signal(findings) && least_gain > 0.0 && gain.value >= 0.01;
    is_better.then(|| {
        format!(
            "A curved boundary is clearly better: the method adaptive-kernel reaches {:.1}%, which \
             is {:.1} to {:.1} points more.",
            100.0 * curved.confusion.accuracy(),
            100.0 * least_gain,
            100.0 * most_gain
        )
    })
}

fn features_sentence(subject: &Subject, findings: &Findings) -> Option<String> {
    if findings.words.iter().flatten().any(|words| !words.is_empty()) {
        return Some("The words that mark each class are listed below.".into());
    }
    let statistics = findings.statistics.as_ref()?;
    let differing: Vec<_> =
        ranked_tests(statistics).into_iter().filter(|test| test.adjusted_p < 0.05).collect();
    if differing.is_empty() {
        let none = "No single feature differs between the classes by more than chance would give.";
        return Some(none.into());
    }
    if !shows_signal(findings) {
        return None;
    }
    if subject.model.image_size().is_some() {
        return Some("The pictures below show which pixels weigh most.".into());
    }
    let names = differing.iter().map(|test| printable(&statistics.features[test.feature]));
    let strongest = names.take(NAMED_FEATURES).collect::<Vec<_>>().join(", ");
    // The tests take the rows to be independent, so with groups their count would be too high.
    if subject.data.groups().is_some() {
        return Some(format!("Taken singly, these differ most between the classes: {strongest}."));
    }
    Some(format!(
        "Taken singly, {} of {} features differ between the classes, most of all {strongest}.",
        differing.len(),
        statistics.feature_tests.len()
    ))
}

fn rows_sentence(subject: &Subject, findings: &Findings) -> String {
    let worst = findings.audit.flagged().into_iter().take(NAMED_ROWS);
    let numbers: Vec<String> = worst.map(|row| row_number(subject, row).to_string()).collect();
    let where_to_start = match &numbers[..] {
        [] => String::new(),
        [only] => format!(" It is row {only}."),
        several => format!(" Start with rows {}.", several.join(", ")),
    };
    review_sentence(&findings.audit) + &where_to_start
}
