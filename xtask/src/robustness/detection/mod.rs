//! How well `audit` and its peers find the bad rows of a whole set.

mod tables;

use super::conditions::{Condition, Rows};
use super::peers::Peer;
use super::sets::{Group, Set};
use super::{Arguments, measure_each};
use crate::statistics::average_precision;
use anyhow::Result;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};
use swlda::{Data, Reason, Settings, Verdict, audit};

const AUDIT: &str = "audit";
const MADE_UP_FAULTS: [Condition; 3] =
    [Condition::Confused, Condition::Flipped, Condition::Corrupted];
/// Only small tables get made-up faults, since tuning the peers is slow.
const MOST_ROWS: usize = 1000;
const MOST_FEATURES: usize = 100;

/// What one method, ours or a peer's, says about each row.
#[derive(Deserialize)]
struct Findings {
    method: String,
    /// Scores that are higher for worse rows. cleanlab offers two such rankings.
    rankings: Vec<Vec<f64>>,
    flagged: Vec<bool>,
    /// The rows with the verdict `wrong label`. The peers have no such verdict.
    #[serde(default)]
    called_wrong: Vec<bool>,
}

/// How many rows a method marked, and how many of those are bad.
#[derive(Clone, Copy, Default, Serialize)]
struct Marks {
    count: usize,
    right: usize,
}

impl Marks {
    fn new(is_marked: &[bool], is_bad: &[bool]) -> Self {
        let marked = is_marked.iter().zip(is_bad).filter(|&(&is_marked, _)| is_marked);
        Self { count: marked.clone().count(), right: marked.filter(|&(_, &bad)| bad).count() }
    }

    /// The marks of several sets as if they were one.
    fn pooled(each: impl IntoIterator<Item = Self>) -> Self {
        each.into_iter().fold(Self::default(), |sum, marks| Self {
            count: sum.count + marks.count,
            right: sum.right + marks.right,
        })
    }

    fn precision(self) -> f64 {
        self.right as f64 / self.count as f64
    }
}

/// One method's figures on one set under one condition.
#[derive(Serialize)]
struct Score {
    set: String,
    group: Group,
    condition: Condition,
    method: String,
    rows: usize,
    bad_rows: usize,
    /// One for each of the method's rankings.
    average_precisions: Vec<f64>,
    flagged: Marks,
    called_wrong: Marks,
}

impl Score {
    fn f1(&self) -> f64 {
        2.0 * self.flagged.right as f64 / (self.flagged.count + self.bad_rows) as f64
    }
}

pub fn run(sets: &[Set], arguments: &Arguments) -> Result<()> {
    let peer = Peer::new("detection.py", arguments.peers)?;
    let measured = sets.iter().filter(|set| !conditions(set).is_empty());
    let scores = measure_each(measured, |set| {
        let mut scores = Vec::new();
        for condition in conditions(set) {
            scores.extend(measure(set, condition, &peer, arguments.first_seed)?);
        }
        Ok(scores)
    })?;
    tables::document(&scores).save(&scores, arguments.update_docs)
}

fn conditions(set: &Set) -> Vec<Condition> {
    let is_small = set.data.row_count() <= MOST_ROWS && set.data.width <= MOST_FEATURES;
    if set.truth.is_some() {
        vec![Condition::Real]
    } else if !is_small || set.has_rare_class() {
        Vec::new()
    } else {
        MADE_UP_FAULTS.into_iter().chain([Condition::Clean]).collect()
    }
}

fn measure(set: &Set, condition: Condition, peer: &Peer, seed: u64) -> Result<Vec<Score>> {
    let mut rows = Rows::of(&set.data, (0..set.data.row_count()).collect());
    let is_bad: Vec<bool> = match &set.truth {
        Some(truth) => {
            truth.iter().zip(&rows.classes).map(|(truth, given)| truth != given).collect()
        }
        None => rows.spoil(condition, &mut ChaCha8Rng::seed_from_u64(seed)),
    };
    let data = rows.data()?;
    let mut findings = vec![by_audit(&data)?, by_fit(&data)?];
    findings.extend(peer.ask(condition, &rows, None)?);

    let score = |Findings { method, rankings, flagged, called_wrong }| Score {
        set: set.name.clone(),
        group: set.group,
        condition,
        method,
        rows: is_bad.len(),
        bad_rows: is_bad.iter().filter(|&&bad| bad).count(),
        average_precisions: rankings
            .iter()
            .map(|scores| average_precision(scores, &is_bad))
            .collect(),
        flagged: Marks::new(&flagged, &is_bad),
        called_wrong: Marks::new(&called_wrong, &is_bad),
    };
    Ok(findings.into_iter().map(score).collect())
}

fn by_audit(data: &Data) -> Result<Findings> {
    let rows = audit(data)?.rows;
    Ok(Findings {
        method: AUDIT.into(),
        rankings: vec![rows.iter().map(|row| row.suspicion).collect()],
        flagged: rows.iter().map(|row| row.verdict.is_some()).collect(),
        called_wrong: rows.iter().map(|row| row.verdict == Some(Verdict::WrongLabel)).collect(),
    })
}

/// The row scores that come with a fit of `adaptive`, which `swlda saliency` prints.
fn by_fit(data: &Data) -> Result<Findings> {
    let rows = Settings::default().fit(data)?.scores.map_or(Vec::new(), |scores| scores.rows);
    Ok(Findings {
        method: "saliency".into(),
        rankings: vec![rows.iter().map(|row| row.suspicion).collect()],
        flagged: rows.iter().map(|row| row.reason.is_some()).collect(),
        called_wrong: rows.iter().map(|row| row.reason == Some(Reason::WrongLabel)).collect(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pooled_precision_weighs_each_verdict_and_not_each_set() {
        let one_right = Marks::new(&[true, false], &[true, true]);
        let three_wrong = Marks::new(&[true, true, true, false], &[false, false, false, true]);
        assert_eq!(Marks::pooled([one_right, three_wrong]).precision(), 0.25);
    }
}
