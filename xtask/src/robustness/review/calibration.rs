//! How often the rows without an answer are wrong, beside how often the review says they are.

use super::reviewer::Reviewer;
use super::{Score, by_group};
use crate::document::{Document, Table, percent};
use crate::statistics::range;
use anyhow::Result;
use serde::Serialize;

const ANSWERS: usize = 100;
/// The upper ends of the bins.
const ENDS: [f64; 6] = [0.05, 0.1, 0.25, 0.5, 0.75, 1.0];
/// A set's own rate is part of a bin's range only if it has this many rows there.
const FEWEST_ROWS: f64 = 20.0;

#[derive(Clone, Copy, Default, Serialize)]
pub(super) struct Bin {
    rows: f64,
    expected: f64,
    wrong: f64,
}

pub(super) fn measure(reviewer: &mut Reviewer) -> Result<Vec<Bin>> {
    let mut bins = vec![Bin::default(); ENDS.len()];
    if reviewer.truth.len() > ANSWERS {
        reviewer.check(ANSWERS, 10, 0.2)?;
        for row in reviewer.review.next(usize::MAX) {
            let risk = reviewer.review.error_probabilities()[row];
            let bin = &mut bins[ENDS.partition_point(|&end| end < risk)];
            bin.rows += 1.0;
            bin.expected += risk;
            bin.wrong += f64::from(reviewer.is_wrong(row));
        }
    }
    Ok(bins)
}

pub(super) fn table(scores: &[Score], document: &mut Document) {
    let mut table = Table::new("sets", ["probability", "rows", "its mean", "rows that are wrong"]);
    for (heading, members) in by_group(scores) {
        for (at, end) in ENDS.into_iter().enumerate() {
            let bins = || members.iter().map(|score| score.bins[at]);
            let rows: f64 = bins().map(|bin| bin.rows).sum();
            let rate = |count: fn(Bin) -> f64| percent(bins().map(count).sum::<f64>() / rows, 0);
            let own_rates =
                bins().filter(|bin| bin.rows >= FEWEST_ROWS).map(|bin| bin.wrong / bin.rows);
            let [least, most] = range(own_rates).map(|share| percent(share, 0));
            let cells = [
                format!("up to {}%", percent(end, 0)),
                rows.to_string(),
                rate(|bin| bin.expected) + "%",
                format!("{}% ({least}–{most}%)", rate(|bin| bin.wrong)),
            ];
            table.push(&heading, cells);
        }
    }
    let caption = format!(
        "The probabilities of the unchecked rows after {ANSWERS} answers, of which a fifth were \
         spot checks. The rows of all sets are pooled, and brackets give the range over the sets \
         that have {FEWEST_ROWS} rows or more in the bin."
    );
    document.table("review-calibration", &caption, table);
}
