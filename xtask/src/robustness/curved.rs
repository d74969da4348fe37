//! `adaptive-kernel` and `adaptive` beside an SVM and a forest.

use super::conditions::{Condition, Rows};
use super::peers::Peer;
use super::scores::{Outcome, Score, Scores, score_splits};
use super::sets::{Group, Set};
use super::splits::{Split, folds_to_test};
use super::{Arguments, measure_each};
use crate::document::{Table, percent};
use anyhow::Result;
use swlda::{Method, Settings};

const CONDITIONS: [Condition; 3] = [Condition::Clean, Condition::Flipped, Condition::Real];
/// The SVM's grid search is slow, so it is spared most folds and some rows of a large set.
const LEAST_TEST_ROWS: usize = 200;
const MOST_TRAINING_ROWS: usize = 1200;
const ON_REFERENCE_LABELS: &str = "adaptive, on the reference labels";

pub fn run(sets: &[Set], arguments: &Arguments) -> Result<()> {
    let peer = Peer::new("curved.py", arguments.peers)?;
    // Plain accuracy says little where one class is rare.
    let measured = sets.iter().filter(|set| set.truth.is_some() || !set.has_rare_class());
    let scores = measure_each(measured, |set| measure(set, &peer, arguments.first_seed))?;

    let all = Scores::all(&scores);
    let mut document = super::document("curved");
    document.table(
        "curved-summary",
        "Mean accuracy in per cent. The number of sets behind each row is in brackets.",
        summary(&all),
    );
    document.table(
        "curved-sets",
        "The same run by set: clean / flipped labels, or one figure for a set with real errors.",
        by_set(&all),
    );
    document.save(&scores, arguments.update_docs)
}

fn measure(set: &Set, peer: &Peer, seed: u64) -> Result<Vec<Score>> {
    let conditions: &[Condition] = match set.truth {
        Some(_) => &[Condition::Real],
        None => &[Condition::Clean, Condition::Flipped],
    };
    let mut scores = Vec::new();
    for &condition in conditions {
        let splits = (0..folds_to_test(LEAST_TEST_ROWS, &set.data)).map(|fold| {
            let mut split = Split::new(&set.data, condition, seed, fold)?;
            split.limit_training_rows(MOST_TRAINING_ROWS, seed);
            if let Some(truth) = &set.truth {
                split.test.relabel(truth);
            }
            Ok(split)
        });
        scores.extend(score_splits(set, splits, |split| outcomes(set, split, peer))?);
    }
    Ok(scores)
}

fn outcomes(set: &Set, split: &Split, peer: &Peer) -> Result<Vec<Outcome>> {
    let outcome = |name: &str, method, train: &Rows| {
        Outcome::of(name, Settings::new(method).fit(&train.data()?)?, split)
    };
    let mut outcomes = Vec::new();
    for method in [Method::Adaptive, Method::AdaptiveKernel] {
        outcomes.push(outcome(method.name(), method, &split.train)?);
    }
    outcomes.extend(peer.ask(split.condition, &split.train, Some(&split.test))?);
    if let Some(truth) = &set.truth {
        let mut corrected = split.train.clone();
        corrected.relabel(truth);
        outcomes.push(outcome(ON_REFERENCE_LABELS, Method::Adaptive, &corrected)?);
    }
    Ok(outcomes)
}

fn summary(all: &Scores) -> Table {
    let methods = all.methods();
    let mut table = Table::new("sets", &methods);
    for group in Group::ALL {
        for condition in CONDITIONS {
            let scores = all.in_group(group).under(condition);
            let set_count = scores.sets().len();
            if set_count > 0 {
                let cells = methods.iter().map(|method| percent(scores.of(method).accuracy(), 1));
                table.push(format!("{group}, {} ({set_count})", condition.name()), cells);
            }
        }
    }
    table
}

fn by_set(all: &Scores) -> Table {
    let mut methods = all.methods();
    methods.retain(|&method| method != ON_REFERENCE_LABELS);
    let mut table = Table::new("set", ["group"].iter().chain(&methods));
    for group in Group::ALL {
        for set in all.in_group(group).sets() {
            let mut cells = vec![group.to_string()];
            for method in &methods {
                let scores = all.on_set(set).of(method);
                let mut figures = CONDITIONS
                    .map(|condition| percent(scores.under(condition).accuracy(), 1))
                    .to_vec();
                figures.retain(|figure| !figure.is_empty());
                cells.push(figures.join(" / "));
            }
            table.push(set, cells);
        }
    }
    table
}
