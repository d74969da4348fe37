//! `adaptive-kernel` and `adaptive` beside an SVM and a forest.

use super::contenders::Outcome;
use super::sets::Set;
use super::splits::{Condition, Rows, Split};
use super::tables::distinct;
use super::{Arguments, peers};
use crate::document::{Document, row};
use crate::statistics::mean;
use anyhow::Result;
use rayon::prelude::*;
use serde::Serialize;
use swlda::{Method, Settings};

const CONDITIONS: [Condition; 3] = [Condition::Clean, Condition::Flip, Condition::Real];

#[derive(Serialize)]
struct Score {
    set: String,
    condition: Condition,
    method: String,
    accuracy: f64,
}

pub fn run(sets: &[Set], arguments: &Arguments) -> Result<()> {
    let mut jobs = Vec::new();
    for set in sets {
        let conditions = CONDITIONS
            .into_iter()
            .filter(|&condition| (condition == Condition::Real) == set.truth.is_some());
        jobs.extend(
            conditions
                .flat_map(|condition| (0..set.folds()).map(move |fold| (set, condition, fold))),
        );
    }
    let scores = jobs
        .into_par_iter()
        .with_max_len(1)
        .map(|(set, condition, fold)| score(set, condition, fold, arguments));
    let scores: Vec<Score> = scores.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect();
    document(&scores).save(&scores, arguments.update_docs.then_some("benchmarks.md"))
}

fn score(
    set: &Set,
    condition: Condition,
    fold: usize,
    arguments: &Arguments,
) -> Result<Vec<Score>> {
    let mut split = Split::new(&set.data, condition, arguments.first_seed, fold)?;
    let fit = |method, rows: &Rows| anyhow::Ok(Settings::new(method).fit(&rows.data(&set.data)?)?);
    let mut outcomes = Vec::new();
    for method in [Method::Adaptive, Method::AdaptiveKernel] {
        outcomes.push(Outcome::of(method.name(), fit(method, &split.train)?, &split)?);
    }
    if arguments.peers {
        outcomes.extend(peers::ask("curved.py", condition, &[&split.train, &split.test])?);
    }
    if let Some(truth) = &set.truth {
        split.test.classes = split.test_rows.iter().map(|&row| truth[row]).collect();
        split.train.classes = split.train_rows.iter().map(|&row| truth[row]).collect();
        outcomes.push(Outcome::of(
            "adaptive, on the reference labels",
            fit(Method::Adaptive, &split.train)?,
            &split,
        )?);
    }
    let score = |Outcome { method, predicted, .. }| {
        let right = predicted.iter().zip(&split.test.classes).map(|(a, b)| f64::from(a == b));
        Score { set: set.name.clone(), condition, method, accuracy: mean(right) }
    };
    Ok(outcomes.into_iter().map(score).collect())
}

fn document(scores: &[Score]) -> Document {
    let (sets, methods) =
        (distinct(scores, |score| Some(&score.set)), distinct(scores, |score| Some(&score.method)));
    let on_set = |set: &String, method: &String, condition| {
        let matching = scores.iter().filter(|score| {
            (&score.set, &score.method, score.condition) == (set, method, condition)
        });
        Some(100.0 * mean(matching.map(|score| score.accuracy))).filter(|value| value.is_finite())
    };
    let shown = |value: f64| if value.is_finite() { format!("{value:.1}") } else { String::new() };
    let summary = methods.iter().map(|method| {
        row(
            method,
            CONDITIONS.map(|condition| {
                shown(mean(sets.iter().filter_map(|set| on_set(set, method, condition))))
            }),
        )
    });
    let mut document = Document::new("robustness/curved");
    let header = row("method", ["clean", "20% flipped", "real errors"]);
    document.table(
        "curved-summary",
        "Accuracy in per cent; means over sets.",
        [header].into_iter().chain(summary),
    );
    let contenders: Vec<_> =
        methods.iter().filter(|method| !method.contains("reference")).collect();
    let by_set = sets.iter().map(|set| {
        let cell = |method: &&&String| {
            CONDITIONS
                .iter()
                .filter_map(|&condition| on_set(set, method, condition))
                .map(shown)
                .collect::<Vec<_>>()
                .join(" / ")
        };
        row(set, contenders.iter().map(cell))
    });
    document.table(
        "curved-sets",
        "By set: clean / flipped, or with its real errors.",
        [row("set", &contenders)].into_iter().chain(by_set),
    );
    document
}
