//! What `--unskew` gains and costs.

use super::conditions::Condition;
use super::scores::{Outcome, Score, Scores, score_splits};
use super::sets::Set;
use super::splits::{FOLDS, Split};
use super::{Arguments, measure_each};
use crate::document::{Table, percent};
use anyhow::Result;
use swlda::{Monitor, Settings, Unskew, fit_each};

const CHOICES: [(&str, Unskew); 3] =
    [("no", Unskew::No), ("auto", Unskew::Auto), ("yes", Unskew::Yes)];

pub fn run(sets: &[Set], arguments: &Arguments) -> Result<()> {
    let tables = sets
        .iter()
        .filter(|set| set.truth.is_none() && set.data.width < 300 && !set.has_rare_class());
    let scores = measure_each(tables, |set| measure(set, arguments.first_seed))?;
    let all = Scores::all(&scores);
    let mut table = Table::new("set", ["group", "no", "auto", "yes"]);
    for set in sets.iter().filter(|set| all.sets().contains(&set.name.as_str())) {
        let cells = CHOICES.map(|(name, _)| percent(all.on_set(&set.name).of(name).accuracy(), 1));
        table.push(&set.name, [set.group.to_string()].into_iter().chain(cells));
    }
    let mut document = super::document("skew");
    document.table(
        "skew",
        "Accuracy of `adaptive` in per cent, for each value of `--unskew`.",
        table,
    );
    document.save(&scores, arguments.update_docs)
}

fn measure(set: &Set, seed: u64) -> Result<Vec<Score>> {
    let settings = CHOICES.map(|(_, unskew)| Settings::default().unskew(unskew));
    let splits = (0..FOLDS).map(|fold| Split::new(&set.data, Condition::Clean, seed, fold));
    score_splits(set, splits, |split| {
        let fits = fit_each(&split.train.data()?, &settings, Monitor::default())?;
        CHOICES.iter().zip(fits).map(|((name, _), fit)| Outcome::of(name, fit, split)).collect()
    })
}
