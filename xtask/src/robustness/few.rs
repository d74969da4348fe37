//! `adaptive` beside scikit-learn's shrunk LDA, with very few training rows.

use super::conditions::Condition;
use super::peers::Peer;
use super::scores::{Outcome, Score, Scores, score_splits};
use super::sets::{Group, Set};
use super::splits::{FOLDS, Split};
use super::{Arguments, measure_each};
use crate::document::{Table, signed};
use crate::statistics::{margin, mean};
use anyhow::Result;
use swlda::Settings;

const SIZES: [usize; 3] = [15, 25, 50];
const DRAWS: usize = 30;
const MOST_CLASSES: usize = 4;
const ADAPTIVE: &str = "adaptive";
const PEER: &str = "scikit-learn LDA, shrunk";

pub fn run(sets: &[Set], arguments: &Arguments) -> Result<()> {
    let peer = Peer::new("linear.py", arguments.peers)?;
    let suits = |set: &&Set| {
        set.truth.is_none()
            && set.data.width < 300
            && set.data.class_names.len() <= MOST_CLASSES
            && !set.has_rare_class()
    };
    let mut table = Table::new("training rows", Group::ALL.map(|group| format!("{group} sets")));
    let mut every_score = Vec::new();
    for size in SIZES {
        let scores = measure_each(sets.iter().filter(suits), |set| {
            measure(set, size, &peer, arguments.first_seed)
        })?;
        let cell = |group| {
            let gains = Scores::all(&scores).in_group(group).gains(ADAPTIVE, PEER);
            format!("{} ({})", signed(mean(gains.iter().copied()), margin(&gains), 1), gains.len())
        };
        table.push(size, Group::ALL.map(cell));
        every_score.extend(scores);
    }
    let caption = format!(
        "Points of accuracy that `adaptive` gains over scikit-learn's shrunk LDA, in {DRAWS} \
         draws: the mean over the sets ± a 95% interval, and their number."
    );
    let mut document = super::document("few");
    document.table("few", &caption, table);
    document.save(&every_score, arguments.update_docs)
}

fn measure(set: &Set, size: usize, peer: &Peer, first_seed: u64) -> Result<Vec<Score>> {
    let draw = |seed: u64| {
        let mut split = Split::new(&set.data, Condition::Clean, seed, seed as usize % FOLDS)?;
        split.limit_training_rows(size, seed);
        Ok(split)
    };
    let has_every_class = |split: &Split| {
        let rows_of = |class| split.train.classes.iter().filter(|&&own| own == class).count();
        (0..set.data.class_names.len()).all(|class| rows_of(class) >= 2)
    };
    let seeds = first_seed..first_seed + 10 * DRAWS as u64;
    let splits = seeds
        .map(draw)
        .filter(|split: &Result<Split>| split.as_ref().map_or(true, has_every_class));
    score_splits(set, splits.take(DRAWS), |split| {
        let fit = Settings::default().fit(&split.train.data()?)?;
        let mut outcomes = vec![Outcome::of(ADAPTIVE, fit, split)?];
        outcomes.extend(peer.ask(Condition::Clean, &split.train, Some(&split.test))?);
        Ok(outcomes)
    })
}
