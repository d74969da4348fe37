//! What a review finds and what it claims, with the reference labels as the reviewer.

mod accuracy;
mod calibration;
mod finding;
mod intervals;
mod reviewer;

use super::peers::Peer;
use super::sets::{Group, Set};
use super::{Arguments, measure_each};
use anyhow::Result;
use reviewer::Reviewer;
use serde::Serialize;

/// All the figures of one set.
#[derive(Serialize)]
struct Score {
    set: String,
    group: Group,
    /// The share of the errors that each way of choosing rows finds.
    found: Vec<(String, f64)>,
    accuracies: accuracy::Accuracies,
    intervals: Vec<intervals::Coverage>,
    bins: Vec<calibration::Bin>,
}

pub fn run(sets: &[Set], arguments: &Arguments) -> Result<()> {
    let peer = Peer::new("review.py", arguments.peers)?;
    let seed = arguments.first_seed;
    let scores = measure_each(sets.iter().filter(|set| set.truth.is_some()), |set| {
        let mut reviewer = Reviewer::of_set(set, seed)?;
        Ok(vec![Score {
            set: set.name.clone(),
            group: set.group,
            found: finding::measure(set, &mut reviewer, &peer)?,
            accuracies: accuracy::measure(set, seed)?,
            intervals: intervals::measure(&mut reviewer, seed)?,
            bins: calibration::measure(&mut reviewer)?,
        }])
    })?;

    let mut document = super::document("review");
    if !scores.is_empty() {
        finding::tables(&scores, &mut document);
        accuracy::table(&scores, &mut document);
        intervals::table(&scores, &mut document);
        calibration::table(&scores, &mut document);
    }
    document.save(&scores, arguments.update_docs)
}

/// Each group that has sets, with its heading and its scores.
fn by_group(scores: &[Score]) -> Vec<(String, Vec<&Score>)> {
    let of_group = |group: Group| {
        let members: Vec<&Score> = scores.iter().filter(|score| score.group == group).collect();
        (!members.is_empty()).then(|| (format!("{} {group}", members.len()), members))
    };
    Group::ALL.into_iter().filter_map(of_group).collect()
}
