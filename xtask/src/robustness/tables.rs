use super::contenders::{ADAPTIVE, CEILING};
use super::splits::Condition;
use crate::chart::{Dot, Panel, dot_chart};
use crate::document::{Document, percent, row};
use crate::statistics::{deviation, mean};
use anyhow::Result;
use serde::Serialize;

/// One method's scores on one split.
#[derive(Serialize)]
pub struct Score {
    pub set: String,
    pub condition: Condition,
    pub seed: u64,
    pub fold: usize,
    pub method: String,
    pub is_peer: bool,
    /// Balanced, under imbalance.
    pub accuracy: f64,
    pub log_loss: f64,
    pub auroc: Option<f64>,
}

pub fn distinct<'a, S, T: PartialEq>(scores: &'a [S], key: impl Fn(&'a S) -> Option<T>) -> Vec<T> {
    let mut keys = Vec::new();
    for key in scores.iter().filter_map(key) {
        if !keys.contains(&key) {
            keys.push(key);
        }
    }
    keys
}

pub(super) fn document(scores: &[Score]) -> Result<Document> {
    let (sets, seeds) =
        (distinct(scores, |score| Some(&score.set)), distinct(scores, |score| Some(score.seed)));
    let methods = distinct(scores, |score| Some(score.method.clone()));
    let peers = distinct(scores, |score| score.is_peer.then_some(&score.method));
    // Each set counts equally, however many folds it had.
    let over_sets = |method: &str, condition, figure: &dyn Fn(&Score) -> Option<f64>| {
        let on_set = |set: &&String| {
            let matching = scores.iter().filter(|score| {
                (&score.set, score.method.as_str(), score.condition) == (*set, method, condition)
            });
            Some(mean(matching.filter_map(figure))).filter(|value| value.is_finite())
        };
        Some(mean(sets.iter().filter_map(on_set))).filter(|value| value.is_finite())
    };
    let accuracy = |method: &str, condition, among: &dyn Fn(&Score) -> bool| {
        over_sets(method, condition, &|score| among(score).then_some(score.accuracy))
            .unwrap_or_default()
    };
    let three_places =
        |value: Option<f64>| value.map_or_else(String::new, |value| format!("{value:.3}"));

    let mut document = Document::new("robustness/accuracy");
    let conditions = Condition::ALL.map(Condition::name);
    let header = row(
        "method",
        conditions.iter().map(String::as_str).chain([
            "AUROC, flips",
            "AUROC, junk",
            "log-loss, clean",
        ]),
    );
    let summary = methods.iter().map(|method| {
        let accuracies =
            Condition::ALL.map(|condition| percent(accuracy(method, condition, &|_| true)));
        let finding = [Condition::Flip, Condition::Junk]
            .map(|condition| over_sets(method, condition, &|score| score.auroc));
        let log_loss = over_sets(method, Condition::Clean, &|score| Some(score.log_loss));
        row(
            method,
            accuracies.into_iter().chain(finding.into_iter().chain([log_loss]).map(three_places)),
        )
    });
    let caption =
        format!("Accuracy in per cent; means over {} sets and {} seeds.", sets.len(), seeds.len());
    document.table("accuracy-summary", &caption, [header].into_iter().chain(summary));

    let by_set = sets.iter().map(|&set| {
        let cell = |condition| {
            let of = |method: &str| accuracy(method, condition, &|score| score.set == *set);
            let best_peer = peers.iter().map(|peer| of(peer)).reduce(f64::max);
            let figures = [of(ADAPTIVE), of(CEILING)].into_iter().chain(best_peer);
            figures.map(|figure| format!("{:.1}", 100.0 * figure)).collect::<Vec<_>>().join(" / ")
        };
        row(set, Condition::ALL.map(cell))
    });
    let caption = format!(
        "By set: `adaptive` / ceiling{}.",
        if peers.is_empty() { "" } else { " / the best peer on that set" }
    );
    document.table("accuracy-sets", &caption, [row("set", &conditions)].into_iter().chain(by_set));

    let panels = Condition::ALL.map(|condition| {
        let dot = |method: &String| {
            let by_seed: Vec<f64> = seeds
                .iter()
                .map(|&seed| 100.0 * accuracy(method, condition, &|score| score.seed == seed))
                .collect();
            Dot {
                margin: deviation(&by_seed).unwrap_or(0.0),
                value: mean(by_seed),
                reference: None,
            }
        };
        Panel { title: condition.name(), dots: methods.iter().map(dot).collect() }
    });
    let caption = format!(
        "Mean accuracy (%) over {} sets, ± one standard deviation between seeds",
        sets.len()
    );
    document.chart(dot_chart(&caption, &methods, &panels)?);
    Ok(document)
}
