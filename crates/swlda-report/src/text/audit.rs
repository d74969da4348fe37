//! An audit in words.

use crate::text::wording::{counted, printable, some_of, table};
use swlda::{Audit, Verdict};

const LISTED_MISTAKES: usize = 5;

/// "Review 12 of 300 rows: …".
pub(crate) fn review_sentence(audit: &Audit) -> String {
    let [wrong, doubtful, outliers] = [Verdict::WrongLabel, Verdict::Doubtful, Verdict::Outlier]
        .map(|verdict| audit.count(verdict));
    let total = wrong + doubtful + outliers;
    let kinds = [
        (wrong, format!("{wrong} probably mislabelled")),
        (doubtful, format!("{doubtful} doubtful")),
        (outliers, counted(outliers, "outlier")),
    ];
    let kinds: Vec<String> =
        kinds.into_iter().filter(|kind| kind.0 > 0).map(|kind| kind.1).collect();
    match (total, audit.separates) {
        (0, true) => format!("None of the {} rows stands out.", audit.rows.len()),
        (0, false) => {
            "The labels cannot be checked against the features, and no row is an outlier.".into()
        }
        _ => format!("Review {total} of {} rows: {}.", audit.rows.len(), kinds.join(", ")),
    }
}

/// How many rows to review, the `listed` worst, and which classes are mistaken for which. `row_name`
/// says how a row is known.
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
    parts.extend(
        (!worst.is_empty())
            .then(|| table(&["row", "label", "suggested", "confidence", "verdict"], worst)),
    );
    let mistakes = audit.mistakes();
    let pairs = mistakes.iter().take(LISTED_MISTAKES).map(|mistake| {
        vec![
            classes[mistake.given].clone(),
            classes[mistake.suggested].clone(),
            mistake.rows.to_string(),
        ]
    });
    parts.extend((!mistakes.is_empty()).then(|| table(&["labelled", "looks like", "rows"], pairs)));
    parts.extend((audit.count(Verdict::Doubtful) > 0).then(|| "Where classes overlap, many doubtful rows are rightly labelled, and some wrong labels look sound.\n".into()));
    let unchecked =
        some_of(audit.unchecked_classes.iter().map(|&class| printable(&classes[class])));
    parts.extend(
        (!unchecked.is_empty())
            .then(|| format!("Not checked, as they have only one row or group: {unchecked}.\n")),
    );
    parts.join("\n")
}
