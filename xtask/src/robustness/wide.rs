//! `adaptive` beside `lda` and scikit-learn's ridge classifier, on real tables of many features.

use super::peers::Peer;
use super::scores::{Outcome, Score, Scores, score_splits};
use super::sets::{Group, Set};
use super::splits::{FOLDS, Split};
use super::{Arguments, measure_each};
use crate::document::{Table, percent};
use anyhow::Result;
use swlda::{Method, Priors, Settings};

const LEAST_FEATURES: usize = 100;
/// Most such sets have few rows, so the cross-validation is repeated with this many seeds.
const REPEATS: u64 = 5;
const ADAPTIVE: &str = "`adaptive`";

pub fn run(sets: &[Set], arguments: &Arguments) -> Result<()> {
    let is_wide = |set: &&Set| set.truth.is_none() && set.data.width >= LEAST_FEATURES;
    let wide: Vec<&Set> = sets.iter().filter(is_wide).collect();
    let peer = Peer::new("ridge.py", arguments.peers)?;
    let scores = measure_each(wide.clone(), |set| measure(set, &peer, arguments.first_seed))?;

    let all = Scores::all(&scores);
    let methods = all.methods();
    let columns = ["group"].into_iter().chain(methods.clone()).chain(["labels called wrong"]);
    let mut table = Table::new("set", columns);
    let mut push = |name: String, group: String, scores: Scores| {
        let mut cells = vec![group];
        cells.extend(methods.iter().map(|method| percent(scores.of(method).accuracy(), 1)));
        cells.push(percent(scores.of(ADAPTIVE).mean(|score| score.called_wrong), 1));
        table.push(name, cells);
    };
    for set in wide {
        let name = format!("{}, {}×{}", set.name, set.data.row_count(), set.data.width);
        push(name, set.group.to_string(), all.on_set(&set.name));
    }
    for group in Group::ALL {
        push("mean".into(), group.to_string(), all.in_group(group));
    }
    let caption = format!(
        "Accuracy in per cent over {REPEATS} repeats of {FOLDS}-fold cross-validation, and the \
         share of its training labels that `adaptive` calls wrong."
    );
    let mut document = super::document("wide");
    document.table("wide", &caption, table);
    document.save(&scores, arguments.update_docs)
}

fn measure(set: &Set, peer: &Peer, first_seed: u64) -> Result<Vec<Score>> {
    score_splits(set, Split::repeated(&set.data, first_seed..first_seed + REPEATS), |split| {
        let train = split.train.data()?;
        let lda = Settings::new(Method::Lda).priors(Priors::Empirical);
        let mut outcomes = vec![
            Outcome::of(ADAPTIVE, Settings::default().fit(&train)?, split)?,
            Outcome::of("`lda`", lda.fit(&train)?, split)?,
        ];
        outcomes.extend(peer.ask(split.condition, &split.train, Some(&split.test))?);
        Ok(outcomes)
    })
}
