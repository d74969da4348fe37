//! An audit in words.

use crate::text::wording::{counted, printable, some_of, table};
use swlda::{Audit, Verdict};

const LISTED_MISTAKES: usize = 5;
const OVERLAP: &str = "Where classes overlap, many doubtful rows are rightly labelled, and some \
                       wrong labels look sound.\n";

/// One sentence on how many rows need a look, such as "Review 12 of 300 rows: …".
pub(crate) fn review_sentence(audit: &Audit) -> String {
    let wrong = audit.count(Verdict::WrongLabel);
    let doubtful = audit.count(Verdict::Doubtful);
    let outliers = audit.count(Verdict::Outlier);
    let total = wrong + doubtful + outliers;
    let kinds = [
        (wrong, format!("{wrong} probably mislabelled")),
        (doubtful, format!("{doubtful} doubtful")),
        (outliers, counted(outliers, "outlier")),
    ];
    let kinds: Vec<String> =
        kinds.into_iter().filter(|(count, _)| *count > 0).map(|(_, text)| text).collect();
    match (total, audit.separates) {
        (0, true) => format!("None of the {} rows stands out.", audit.rows.len()),
        (0, false) => {
            "The labels cannot be checked against the features, and no row is an outlier.".into()
        }
        _ => format!("Review {total} of {} rows: {}.", audit.rows.len(), kinds.join(", ")),
    }
}

/// Says how many rows to review, lists the `listed` worst, and shows which classes are mistaken for
/// which. `row_name` says how a row is known to the reader.
pub fn audit_summary(
    audit: &Audit,
    classes: &[String],
    listed: usize,
    row_name: &dyn Fn(usize) -> String,
) -> String {
    let mut parts = vec![review_sentence(audit) + "\n"];
    let line = |row: usize| {
        let found = audit.rows[row];
        vec![
            row_name(row),
            classes[found.class].clone(),
            classes[found.suggested].clone(),
            format!("{:.2}", found.confidence),
            found.verdict.map(|verdict| verdict.to_string()).unwrap_or_default(),
        ]
    };
    let worst: Vec<_> = audit.flagged().into_iter().take(listed).map(line).collect();
    if !worst.is_empty() {
        parts.push(table(&["row", "label", "suggested", "confidence", "verdict"], worst));
    }
    let mistakes = audit.mistakes();
    let pairs = mistakes.iter().take(LISTED_MISTAKES).map(|mistake| {
        vec![
            classes[mistake.given].clone(),
            classes[mistake.suggested].clone(),
            mistake.rows.to_string(),
        ]
    });
    if !mistakes.is_empty() {
        parts.push(table(&["labelled", "looks like", "rows"], pairs));
    }
    if audit.count(Verdict::Doubtful) > 0 {
        parts.push(OVERLAP.into());
    }
    if !audit.unchecked_classes.is_empty() {
        let names = some_of(audit.unchecked_classes.iter().map(|&at| printable(&classes[at])));
        parts.push(format!("Not checked, as they have only one row or group: {names}.\n"));
    }
    parts.join("\n")
}
