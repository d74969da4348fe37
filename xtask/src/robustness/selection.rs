//! `--select auto` beside nearest shrunken centroids, on tables with far more features than rows.

use super::peers::Peer;
use super::scores::{Outcome, Score, Scores, score_splits};
use super::sets::Set;
use super::splits::{FOLDS, Split};
use super::{Arguments, measure_each};
use crate::document::{Table, decimal, percent};
use anyhow::Result;
use swlda::{Select, Settings};

/// A set is measured if it has at least this many features for each row.
const FEATURES_PER_ROW: usize = 10;
/// Such sets have few rows, so the cross-validation is repeated with this many seeds.
const REPEATS: u64 = 5;

pub fn run(sets: &[Set], arguments: &Arguments) -> Result<()> {
    let is_wide = |set: &&Set| set.data.width >= FEATURES_PER_ROW * set.data.row_count();
    let wide: Vec<&Set> = sets.iter().filter(is_wide).collect();
    if wide.is_empty() {
        eprintln!(
            "Selection needs a set with {FEATURES_PER_ROW} features for each row; see --data"
        );
        return Ok(());
    }
    let peer = Peer::new("centroids.py", arguments.peers)?;
    let scores = measure_each(wide.clone(), |set| measure(set, &peer, arguments.first_seed))?;

    let all = Scores::all(&scores);
    let methods = all.methods();
    let mut table = Table::new("set", &methods);
    for set in wide {
        let cell = |method: &&str| {
            let scores = all.on_set(&set.name).of(method);
            let features = decimal(scores.mean(|score| score.features), 0);
            format!("{} ({features})", percent(scores.accuracy(), 1))
        };
        let name = format!("{}, {}×{}", set.name, set.data.row_count(), set.data.width);
        table.push(name, methods.iter().map(cell));
    }
    let caption = format!(
        "Accuracy in per cent over {REPEATS} repeats of {FOLDS}-fold cross-validation, with the \
         mean number of features kept in brackets."
    );
    let mut document = super::document("selection");
    document.table("selection", &caption, table);
    document.save(&scores, arguments.update_docs)
}

fn measure(set: &Set, peer: &Peer, first_seed: u64) -> Result<Vec<Score>> {
    // Wrong labels are not the subject here.
    let mut data = set.data.clone();
    if let Some(truth) = &set.truth {
        data.classes.clone_from(truth);
    }
    score_splits(set, Split::repeated(&data, first_seed..first_seed + REPEATS), |split| {
        let train = split.train.data()?;
        let with_all = Settings::default().fit(&train)?;
        let with_selected = Settings::default().select(Select::Auto).fit(&train)?;
        let mut outcomes = vec![
            Outcome::of("adaptive", with_all, split)?,
            Outcome::of("adaptive, `--select auto`", with_selected, split)?,
        ];
        outcomes.extend(peer.ask(split.condition, &split.train, Some(&split.test))?);
        Ok(outcomes)
    })
}
