//! Every method, and balanced logistic regression, on tables that come with a rare class.

use super::conditions::Condition;
use super::peers::Peer;
use super::scores::{Outcome, Score, Scores, score_splits};
use super::sets::Set;
use super::splits::{FOLDS, Split};
use super::{Arguments, measure_each};
use crate::document::{Table, percent, signed};
use crate::statistics::{margin, mean};
use anyhow::Result;
use swlda::{Ablation, Method, Monitor, Priors, Settings, fit_each};

/// A class may have under twenty rows, so the cross-validation is repeated with this many seeds.
const REPEATS: u64 = 3;
const ADAPTIVE: &str = "adaptive";
const SHOWN_BY_SET: [&str; 5] =
    [ADAPTIVE, "adaptive-kernel", "swlda-42", "scikit-learn LDA, shrunk", "balanced logistic"];

pub fn run(sets: &[Set], arguments: &Arguments) -> Result<()> {
    let rare: Vec<&Set> =
        sets.iter().filter(|set| set.truth.is_none() && set.has_rare_class()).collect();
    if rare.is_empty() {
        eprintln!("No set has two classes of which one is rare; see --data");
        return Ok(());
    }
    let peers =
        [Peer::new("linear.py", arguments.peers)?, Peer::new("balanced.py", arguments.peers)?];
    let scores = measure_each(rare, |set| measure(set, &peers, arguments.first_seed))?;
    let all = Scores::all(&scores);
    let mut document = super::document("rare");
    let caption = format!(
        "Balanced accuracy in per cent with equal priors: means over {} sets and {REPEATS} seeds. \
 The lead has its 95% interval over the sets.",
        all.sets().len()
    );
    document.table("rare-methods", &caption, by_method(&all));
    document.table("rare-sets", "The same run by set.", by_set(&all));
    document.save(&scores, arguments.update_docs)
}

fn measure(set: &Set, peers: &[Peer], first_seed: u64) -> Result<Vec<Score>> {
    let mut methods: Vec<(String, Settings)> = Method::every()
        .map(|method| (method.to_string(), Settings::new(method).priors(Priors::Equal)))
        .collect();
    let uniform = Settings::new(Method::Swlda42).ablation(Ablation::UniformWeights);
    methods.push(("swlda-42, uniform weights".into(), uniform));
    let (names, settings): (Vec<String>, Vec<Settings>) = methods.into_iter().unzip();
    let splits = (first_seed..first_seed + REPEATS).flat_map(|seed| {
        (0..FOLDS).map(move |fold| Split::new(&set.data, Condition::Rare, seed, fold))
    });
    score_splits(set, splits, |split| {
        let fits = fit_each(&split.train.data()?, &settings, Monitor::default())?;
        let mut outcomes = Vec::new();
        for (name, fit) in names.iter().zip(fits) {
            outcomes.push(Outcome::of(name, fit, split)?);
        }
        for peer in peers {
            outcomes.extend(peer.ask(Condition::Rare, &split.train, Some(&split.test))?);
        }
        Ok(outcomes)
    })
}

fn by_method(scores: &Scores) -> Table {
    let mut table =
        Table::new("method", ["balanced accuracy", "lead of `adaptive`", "its least lead"]);
    for method in scores.methods() {
        let mut cells =
            vec![percent(scores.of(method).accuracy(), 1), String::new(), String::new()];
        if method != ADAPTIVE {
            let leads = scores.gains(ADAPTIVE, method);
            cells[1] = signed(mean(leads.iter().copied()), margin(&leads), 1);
            cells[2] = format!("{:+.1}", leads.into_iter().fold(f64::INFINITY, f64::min));
        }
        table.push(method, cells);
    }
    table
}

fn by_set(scores: &Scores) -> Table {
    let mut table = Table::new("set", SHOWN_BY_SET);
    for set in scores.sets() {
        table.push(
            set,
            SHOWN_BY_SET.map(|method| percent(scores.on_set(set).of(method).accuracy(), 1)),
        );
    }
    table
}
