//! An audit in words.

use crate::text::wording::{counted, printable, some_of, table};
use swlda::{Audit, Copies, Verdict};

const LISTED_MISTAKES: usize = 5;
/// Given probabilities that agree with fewer labels than this may be out of order.
const LOW_AGREEMENT: f64 = 0.6;
const CAVEAT: &str = "A verdict is a reason to look at a row. Where classes overlap, many flagged \
                      rows are rightly labelled, and some wrong labels look sound.\n";

/// One sentence on how many rows need a look, such as "Review 12 of 300 rows: …".
pub(crate) fn review_sentence(audit: &Audit) -> String {
    let wrong = audit.count(Verdict::WrongLabel);
    let doubtful = audit.count(Verdict::Doubtful);
    let outliers = audit.count(Verdict::Outlier);
    let total = wrong + doubtful + outliers;
    let kinds = [
        (wrong, format!("{wrong} far more like another class (wrong label)")),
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

/// One sentence on the rows that are copies, if there are any.
pub(crate) fn copies_sentence(copies: &[Copies]) -> Option<String> {
    let rows: usize = copies.iter().map(|set| set.rows.len()).sum();
    let labels = match copies.iter().filter(|set| set.labels_differ).count() {
        0 => "whose labels agree".into(),
        differing => format!("and the labels differ in {differing}"),
    };
    let sets = counted(copies.len(), "set");
    (rows > 0).then(|| format!("{rows} rows are exact or near copies, in {sets}, {labels}."))
}

/// One sentence on the classes that cannot be told apart, if there are any.
pub(crate) fn alike_sentence(audit: &Audit, classes: &[String]) -> Option<String> {
    let pair = |&(first, second): &(usize, usize)| {
        format!("{} and {}", printable(&classes[first]), printable(&classes[second]))
    };
    (!audit.alike_classes.is_empty()).then(|| {
        format!(
            "These classes cannot be told apart by the features, and may be one class under two \
             names: {}.",
            some_of(audit.alike_classes.iter().map(pair))
        )
    })
}

/// Says how many rows to review, and which classes are mistaken for which. It lists up to `listed`
/// of the doubted labels, of the outliers, and of the copies whose labels differ. `row_name` says
/// how a row is known to the reader.
pub fn audit_summary(
    audit: &Audit,
    classes: &[String],
    listed: usize,
    row_name: &dyn Fn(usize) -> String,
) -> String {
    let lists = Lists { audit, classes, listed, row_name };
    let copies = audit.copies();
    let has_doubts = audit.count(Verdict::Doubtful) + audit.count(Verdict::WrongLabel) > 0;
    let line = |sentence: String| sentence + "\n";
    let parts = [
        Some(line(review_sentence(audit))),
        lists.doubted_labels(),
        lists.mistakes(),
        has_doubts.then(|| CAVEAT.into()),
        lists.outliers(),
        copies_sentence(&copies).map(line),
        lists.differing_copies(&copies),
        alike_sentence(audit, classes).map(line),
        unchecked_sentence(audit, classes).map(line),
        probabilities_sentence(audit).map(line),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join("\n")
}

fn unchecked_sentence(audit: &Audit, classes: &[String]) -> Option<String> {
    let names = some_of(audit.unchecked_classes.iter().map(|&at| printable(&classes[at])));
    (!audit.unchecked_classes.is_empty()).then(|| {
        format!("Not checked, as they have only one row, group or set of copies: {names}.")
    })
}

fn probabilities_sentence(audit: &Audit) -> Option<String> {
    let (weight, agreement) = audit.probabilities_weight.zip(audit.probabilities_agreement)?;
    let advice = if agreement == 1.0 {
        " Make sure that they were held out: a model that has seen the rows hides wrong labels."
    } else if agreement < LOW_AGREEMENT {
        " If you expected more, check the order of their rows and columns."
    } else {
        ""
    };
    Some(format!(
        "The given probabilities agree with {:.1}% of the labels, and got {:.0}% of the weight \
         among the audit's models.{advice}",
        100.0 * agreement,
        100.0 * weight
    ))
}

/// Makes the summary's tables. Each is `None` if it would be empty.
struct Lists<'a> {
    audit: &'a Audit,
    classes: &'a [String],
    listed: usize,
    row_name: &'a dyn Fn(usize) -> String,
}

impl Lists<'_> {
    fn label(&self, row: usize) -> String {
        self.classes[self.audit.rows[row].class].clone()
    }

    fn doubted_labels(&self) -> Option<String> {
        let line = |row: usize| {
            let found = self.audit.rows[row];
            let verdict = found.verdict.filter(|&verdict| verdict != Verdict::Outlier)?;
            Some(vec![
                (self.row_name)(row),
                self.label(row),
                self.classes[found.suggested].clone(),
                format!("{:.2}", found.confidence),
                verdict.to_string(),
            ])
        };
        let lines = self.audit.flagged().into_iter().filter_map(line);
        first_lines(&["row", "label", "suggested", "confidence", "verdict"], lines, self.listed)
    }

    fn mistakes(&self) -> Option<String> {
        let lines = self.audit.mistakes().into_iter().map(|mistake| {
            let [given, suggested] = [mistake.given, mistake.suggested].map(|at| &self.classes[at]);
            vec![given.clone(), suggested.clone(), mistake.rows.to_string()]
        });
        first_lines(&["labelled", "looks like", "rows"], lines, LISTED_MISTAKES)
    }

    fn outliers(&self) -> Option<String> {
        let lines = self.audit.outliers().into_iter().map(|row| {
            let found = self.audit.rows[row];
            let suggested = self.classes[found.suggested].clone();
            let score = format!("{:.2}", found.outlier_score);
            vec![(self.row_name)(row), self.label(row), suggested, score]
        });
        first_lines(&["outlier", "label", "suggested", "outlier score"], lines, self.listed)
    }

    fn differing_copies(&self, copies: &[Copies]) -> Option<String> {
        let lines = copies.iter().filter(|set| set.labels_differ).map(|set| {
            let rows = || set.rows.iter().copied();
            vec![some_of(rows().map(self.row_name)), some_of(rows().map(|row| self.label(row)))]
        });
        first_lines(&["copies", "labels"], lines, self.listed)
    }
}

/// A table of the first `count` lines, which says how many more there are.
fn first_lines(
    header: &[&str],
    mut lines: impl Iterator<Item = Vec<String>>,
    count: usize,
) -> Option<String> {
    let first: Vec<Vec<String>> = lines.by_ref().take(count).collect();
    (!first.is_empty()).then(|| match lines.count() {
        0 => table(header, first),
        more => format!("{}and {more} more\n", table(header, first)),
    })
}
