//! How well `audit` and its peers find the bad rows of a whole set.

mod tables;
mod trials;

use super::conditions::Condition;
use super::peers::Peer;
use super::sets::{Group, Set};
use super::{Arguments, measure_each};
use crate::statistics::average_precision;
use anyhow::Result;
use serde::{Deserialize, Serialize};
use swlda::{Data, Finding, Reason, Settings, Verdict, audit};
use trials::Trial;

const AUDIT: &str = "audit";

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
    /// For each row, whether it is marked and whether it is bad.
    fn new(rows: impl IntoIterator<Item = (bool, bool)>) -> Self {
        let marked = rows.into_iter().filter(|&(is_marked, _)| is_marked);
        Self::pooled(marked.map(|(_, is_bad)| Self { count: 1, right: is_bad.into() }))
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
    trial: Trial,
    method: String,
    rows: usize,
    bad_rows: usize,
    /// One for each of the method's rankings.
    average_precisions: Vec<f64>,
    flagged: Marks,
    called_wrong: Marks,
}

impl Score {
    /// One score for each method, from its scores in all the `draws` of a fault. The counts are
    /// added up, and the average precisions are averaged.
    fn over_draws(mut draws: Vec<Vec<Self>>) -> Vec<Self> {
        let count = draws.len() as f64;
        let mut totals = draws.pop().unwrap_or_default();
        for draw in draws {
            for (total, score) in totals.iter_mut().zip(draw) {
                total.rows += score.rows;
                total.bad_rows += score.bad_rows;
                total.flagged = Marks::pooled([total.flagged, score.flagged]);
                total.called_wrong = Marks::pooled([total.called_wrong, score.called_wrong]);
                for (sum, one) in total.average_precisions.iter_mut().zip(score.average_precisions)
                {
                    *sum += one;
                }
            }
        }
        for sum in totals.iter_mut().flat_map(|total| &mut total.average_precisions) {
            *sum /= count;
        }
        totals
    }

    fn f1(&self) -> f64 {
        2.0 * self.flagged.right as f64 / (self.flagged.count + self.bad_rows) as f64
    }
}

pub fn run(sets: &[Set], arguments: &Arguments) -> Result<()> {
    let peer = Peer::new("detection.py", arguments.peers)?;
    let measured = sets.iter().filter(|set| !Trial::of(set).is_empty());
    let scores = measure_each(measured, |set| {
        let mut scores = Vec::new();
        for trial in Trial::of(set) {
            let seeds = (arguments.first_seed..).take(trial.draws());
            let draws = seeds.map(|seed| measure(set, trial, &peer, seed));
            scores.extend(Score::over_draws(draws.collect::<Result<_>>()?));
        }
        Ok(scores)
    })?;
    tables::document(&scores).save(&scores, arguments.update_docs)
}

fn measure(set: &Set, trial: Trial, peer: &Peer, seed: u64) -> Result<Vec<Score>> {
    let (rows, is_bad) = trial.rows(set, seed);
    let data = rows.data()?;
    let mut findings = vec![by_audit(&data, trial)?, by_fit(&data)?];
    if trial.has_peers() {
        findings.extend(peer.ask(Condition::Clean, &rows, None)?);
    }

    let scored = trial.scored_rows(&rows.classes);
    let marks = |is_marked: &[bool]| {
        Marks::new(scored.iter().filter_map(|&row| Some((*is_marked.get(row)?, is_bad[row]))))
    };
    let score = |Findings { method, rankings, flagged, called_wrong }| Score {
        set: set.name.clone(),
        group: set.audit_group(),
        trial,
        method,
        rows: scored.len(),
        bad_rows: is_bad.iter().filter(|&&bad| bad).count(),
        average_precisions: rankings
            .iter()
            .map(|scores| average_precision(scores, &is_bad))
            .collect(),
        flagged: marks(&flagged),
        called_wrong: marks(&called_wrong),
    };
    Ok(findings.into_iter().map(score).collect())
}

fn by_audit(data: &Data, trial: Trial) -> Result<Findings> {
    let rows = audit(data)?.rows;
    let rank = |row: &Finding| match trial {
        Trial::Corruption => row.outlier_score,
        _ => row.suspicion,
    };
    Ok(Findings {
        method: AUDIT.into(),
        rankings: vec![rows.iter().map(rank).collect()],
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
        let one_right = Marks::new([(true, true), (false, true)]);
        let three_wrong = Marks::new([(true, false), (true, false), (true, false), (false, true)]);
        assert_eq!(Marks::pooled([one_right, three_wrong]).precision(), 0.25);
    }
}
