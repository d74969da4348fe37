//! `adaptive` beside other linear models, with the training rows spoiled in several ways.

mod tables;

use super::conditions::Condition;
use super::peers::Peer;
use super::scores::{Outcome, Score, score_splits};
use super::sets::{Group, Set};
use super::splits::{FOLDS, Split};
use super::{Arguments, measure_each};
use anyhow::Result;
use swlda::{Ablation, Method, Monitor, Priors, Settings, Shrinkage, fit_each};

const CONDITIONS: [Condition; 4] =
    [Condition::Clean, Condition::Flipped, Condition::Corrupted, Condition::Imbalanced];

/// Wider sets are left out: the time of scikit-learn's shrunk LDA grows as the width cubed.
const MOST_FEATURES: usize = 2000;

const ADAPTIVE: &str = "adaptive";
const TUNED_LDA: &str = "lda, tuned shrinkage";
/// Tuned LDA, told which rows were spoiled.
const ORACLE: &str = "oracle";
/// The peer that gains are measured from. `peers/linear.py` gives it this name.
const SHRUNK_PEER: &str = "scikit-learn LDA, shrunk";

pub fn run(sets: &[Set], arguments: &Arguments) -> Result<()> {
    let peer = Peer::new("linear.py", arguments.peers)?;
    let measured = sets.iter().filter(|set| {
        set.truth.is_none() && set.data.width <= MOST_FEATURES && !set.has_rare_class()
    });
    let scores = measure_each(measured, |set| measure(set, &peer, arguments))?;
    tables::document(&scores, arguments.seeds)?.save(&scores, arguments.update_docs)
}

fn measure(set: &Set, peer: &Peer, arguments: &Arguments) -> Result<Vec<Score>> {
    let folds = if set.is_large() { 1 } else { FOLDS };
    let seeds = arguments.first_seed..arguments.first_seed + arguments.seeds;
    let mut scores = Vec::new();
    for condition in CONDITIONS {
        let splits = seeds.clone().flat_map(|seed| {
            (0..folds).map(move |fold| Split::new(&set.data, condition, seed, fold))
        });
        scores.extend(score_splits(set, splits, |split| {
            let mut outcomes = our_outcomes(split, set.group)?;
            outcomes.extend(peer.ask(condition, &split.train, Some(&split.test))?);
            Ok(outcomes)
        })?);
    }
    Ok(scores)
}

fn our_outcomes(split: &Split, group: Group) -> Result<Vec<Outcome>> {
    let priors = if split.condition.is_balanced() { Priors::Equal } else { Priors::Empirical };
    let settings_of = |method| Settings::new(method).priors(priors.clone());
    let adaptive = settings_of(Method::Adaptive);
    let tuned_lda = settings_of(Method::Lda).shrinkage(Shrinkage::Auto);

    let mut methods = vec![(ADAPTIVE, adaptive.clone())];
    // The ablations inform the design, so they stay off the unseen sets.
    if group == Group::Development {
        methods.push(("adaptive, no graph", adaptive.clone().ablation(Ablation::NoGraph)));
        methods.push(("adaptive, uniform weights", adaptive.ablation(Ablation::UniformWeights)));
    }
    methods.push((TUNED_LDA, tuned_lda.clone()));
    methods.push(("swlda-42", settings_of(Method::Swlda42)));
    let (mut names, settings): (Vec<&str>, Vec<Settings>) = methods.into_iter().unzip();

    let data = split.train.data()?;
    let mut fits = fit_each(&data, &settings, Monitor::default())?;
    if split.is_spoiled.contains(&true) {
        let weights = split.is_spoiled.iter().map(|&is_spoiled| f64::from(!is_spoiled)).collect();
        names.push(ORACLE);
        fits.push(tuned_lda.fit(&data.with_weights(weights)?)?);
    }
    names.into_iter().zip(fits).map(|(name, fit)| Outcome::of(name, fit, split)).collect()
}
