//! How well `audit` and its peers find the bad rows of a whole set.

use super::sets::Set;
use super::splits::{Condition, Rows};
use super::tables::distinct;
use super::{Arguments, peers};
use crate::document::{Document, row};
use crate::statistics::{average_precision, mean};
use anyhow::Result;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use swlda::{Data, Reason, Settings, Verdict, audit};

const MADE_UP: [Condition; 4] =
    [Condition::Confusion, Condition::Flip, Condition::Junk, Condition::Clean];

#[derive(Deserialize)]
struct Finding {
    method: String,
    flagged: Vec<bool>,
    /// Higher is worse. A peer is scored by whichever is better over all the sets.
    rankings: Vec<Vec<f64>>,
    /// The rows with the verdict "wrong label".
    #[serde(default)]
    accused: Vec<bool>,
}

#[derive(Serialize)]
struct Score {
    set: String,
    condition: Condition,
    method: String,
    precisions: Vec<f64>,
    f1: f64,
    flagged: f64,
    rightly_accused: f64,
}

pub fn run(sets: &[Set], arguments: &Arguments) -> Result<()> {
    // The peers take hours on the large sets.
    let conditions = |set: &Set| match (&set.truth, set.folds()) {
        (Some(_), _) => vec![Condition::Real],
        (None, 1) => Vec::new(),
        _ => MADE_UP.to_vec(),
    };
    let jobs: Vec<_> = sets
        .iter()
        .flat_map(|set| conditions(set).into_iter().map(move |condition| (set, condition)))
        .collect();
    let scores = jobs
        .into_par_iter()
        .with_max_len(1)
        .map(|(set, condition)| score(set, condition, arguments));
    let scores: Vec<Score> = scores.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect();
    document(&scores).save(&scores, arguments.update_docs.then_some("benchmarks.md"))
}

/// `audit`, and the row scores that come with a fit.
fn our_findings(data: &Data) -> Result<Vec<Finding>> {
    let (found, scores) = (
        audit(data)?.rows,
        Settings::default().fit(data)?.scores.map_or(Vec::new(), |scores| scores.rows),
    );
    Ok(vec![
        Finding {
            method: "audit".into(),
            flagged: found.iter().map(|row| row.verdict.is_some()).collect(),
            rankings: vec![found.iter().map(|row| row.suspicion).collect()],
            accused: found.iter().map(|row| row.verdict == Some(Verdict::WrongLabel)).collect(),
        },
        Finding {
            method: "adaptive's row scores".into(),
            flagged: scores.iter().map(|row| row.reason.is_some()).collect(),
            rankings: vec![scores.iter().map(|row| row.suspicion).collect()],
            accused: scores.iter().map(|row| row.reason == Some(Reason::WrongLabel)).collect(),
        },
    ])
}

fn score(set: &Set, condition: Condition, arguments: &Arguments) -> Result<Vec<Score>> {
    let mut rows = Rows { values: set.data.values.clone(), classes: set.data.classes.clone() };
    let bad = match &set.truth {
        Some(truth) => {
            truth.iter().zip(&rows.classes).map(|(truth, given)| truth != given).collect()
        }
        None => {
            rows.spoil(&set.data, condition, &mut ChaCha8Rng::seed_from_u64(arguments.first_seed))
        }
    };
    let mut findings = our_findings(&rows.data(&set.data)?)?;
    if arguments.peers {
        findings.extend(peers::ask("detection.py", condition, &[&rows])?);
    }
    let count = |marks: &[bool]| marks.iter().filter(|&&mark| mark).count() as f64;
    let hits =
        |marks: &[bool]| marks.iter().zip(&bad).filter(|&(&mark, &bad)| mark && bad).count() as f64;
    let score = |Finding { method, flagged, rankings, accused }| Score {
        set: set.name.clone(),
        condition,
        method,
        precisions: rankings.iter().map(|ranking| average_precision(ranking, &bad)).collect(),
        f1: 2.0 * hits(&flagged) / (count(&flagged) + count(&bad)),
        flagged: count(&flagged) / bad.len() as f64,
        rightly_accused: hits(&accused) / count(&accused),
    };
    Ok(findings.into_iter().map(score).collect())
}

fn document(scores: &[Score]) -> Document {
    let methods = distinct(scores, |score| Some(&score.method));
    let of = |method: &String, condition| -> Vec<&Score> {
        scores
            .iter()
            .filter(|score| (&score.method, score.condition) == (method, condition))
            .collect()
    };
    let over = |scores: &[&Score], figure: &dyn Fn(&Score) -> f64| {
        mean(scores.iter().map(|score| figure(score)).filter(|value| value.is_finite()))
    };
    let quality = |scores: &[&Score]| {
        let by_ranking = [0, 1]
            .map(|at| over(scores, &|score| score.precisions.get(at).copied().unwrap_or(0.0)));
        format!("{:.3} / {:.3}", by_ranking[0].max(by_ranking[1]), over(scores, &|score| score.f1))
            .replace("NaN / NaN", "")
    };
    let percent = |share: f64| {
        if share.is_finite() { format!("{:.1}%", 100.0 * share) } else { String::new() }
    };
    let summary = methods.iter().map(|method| {
        let qualities = [Condition::Real, Condition::Confusion, Condition::Flip, Condition::Junk]
            .map(|condition| quality(&of(method, condition)));
        let shares = [
            over(&of(method, Condition::Clean), &|score| score.flagged),
            over(&of(method, Condition::Real), &|score| score.rightly_accused),
        ];
        row(method, qualities.into_iter().chain(shares.map(percent)))
    });
    let header = row(
        "method",
        [
            "real errors",
            "confusions",
            "random flips",
            "corrupted rows",
            "clean rows flagged",
            "`wrong label` right",
        ],
    );
    let mut document = Document::new("robustness/detection");
    document.table(
        "detection-summary",
        "Average precision of the ranking / F1 of the flags; means over sets.",
        [header].into_iter().chain(summary),
    );
    let by_set =
        distinct(scores, |score| (score.condition == Condition::Real).then_some(&score.set))
            .into_iter()
            .map(|set| {
                let cell = |method: &&String| {
                    quality(
                        &of(method, Condition::Real)
                            .into_iter()
                            .filter(|score| score.set == *set)
                            .collect::<Vec<_>>(),
                    )
                };
                row(set, methods.iter().map(cell))
            });
    document.table(
        "detection-sets",
        "Real errors by set, each peer with its better ranking there.",
        [row("set", &methods)].into_iter().chain(by_set),
    );
    document
}
