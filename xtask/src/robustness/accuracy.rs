//! `adaptive` beside other linear models, with the training rows spoiled in several ways.

use super::contenders::{self, Outcome};
use super::sets::Set;
use super::splits::{Condition, Split};
use super::tables::{self, Score};
use super::{Arguments, peers};
use crate::progress_bar;
use crate::statistics::{auroc, mean};
use anyhow::{Context, Result};
use rayon::prelude::*;
use swlda::Confusion;

/// As in scikit-learn's log-loss, one row cannot cost without bound.
const LEAST_PROBABILITY: f64 = f64::EPSILON;

pub fn run(sets: &[Set], arguments: &Arguments) -> Result<()> {
    let mut jobs = Vec::new();
    for seed in arguments.first_seed..arguments.first_seed + arguments.seeds {
        for whole in sets.iter().filter(|set| set.truth.is_none()) {
            let (name, set, folds) = (&whole.name, &whole.data, whole.folds());
            jobs.extend((0..folds).flat_map(|fold| {
                Condition::ALL.map(|condition| (name, set, condition, seed, fold))
            }));
        }
    }
    let bar = progress_bar(jobs.iter().map(|job| job.1.values.len() as u64).sum())?;
    let scores = jobs.into_par_iter().with_max_len(1).map(|(name, set, condition, seed, fold)| {
        let split = Split::new(set, condition, seed, fold)?;
        let ours =
            contenders::ours(&split).with_context(|| format!("{name}, {}", condition.name()))?;
        let peers = if arguments.peers {
            peers::ask("robustness.py", condition, &[&split.train, &split.test])?
        } else {
            Vec::new()
        };
        bar.set_message(name.clone());
        bar.inc(set.values.len() as u64);
        let score = |(outcome, is_peer): (Outcome, bool)| {
            let confusion = Confusion::new(
                set.class_names.len(),
                split.test.classes.iter().copied().zip(outcome.predicted),
            )?;
            Ok(Score {
                set: name.clone(),
                condition,
                seed,
                fold,
                method: outcome.method,
                is_peer,
                accuracy: if condition == Condition::Imbalance {
                    confusion.balanced_accuracy()
                } else {
                    confusion.accuracy()
                },
                log_loss: mean(
                    outcome
                        .true_probabilities
                        .iter()
                        .map(|probability| -probability.max(LEAST_PROBABILITY).ln()),
                ),
                auroc: outcome.suspicion.and_then(|suspicion| auroc(&suspicion, &split.bad)),
            })
        };
        let outcomes = ours
            .into_iter()
            .map(|outcome| (outcome, false))
            .chain(peers.into_iter().map(|outcome| (outcome, true)));
        outcomes.map(score).collect::<Result<Vec<Score>>>()
    });
    let scores: Vec<Score> = scores.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect();
    bar.finish_and_clear();
    tables::document(&scores)?.save(&scores, arguments.update_docs.then_some("benchmarks.md"))
}
