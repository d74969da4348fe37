//! Scores the predictions of several methods over the folds of a set, and summarises the scores.

use super::conditions::Condition;
use super::sets::{Group, Set};
use super::splits::Split;
use crate::statistics::{auroc, distinct, mean, share};
use anyhow::Result;
use serde::{Deserialize, Serialize};
use swlda::{Confusion, Fit, Reason};

/// As in scikit-learn's log-loss, one row cannot cost without bound.
const LEAST_PROBABILITY: f64 = f64::EPSILON;

/// What one method, ours or a peer's, made of one split.
#[derive(Deserialize)]
pub struct Outcome {
    method: String,
    /// The class of each test row.
    predicted: Vec<usize>,
    /// For each test row, the probability of each class. Empty if the method gives none.
    #[serde(default)]
    probabilities: Vec<Vec<f64>>,
    /// For each training row, a score that is higher for worse rows.
    suspicion: Option<Vec<f64>>,
    /// The share of the training labels that it calls wrong.
    called_wrong: Option<f64>,
    /// How many features the model uses.
    features: Option<usize>,
}

impl Outcome {
    /// Applies one of our fits to the test rows.
    pub fn of(method: &str, fit: Fit, split: &Split) -> Result<Self> {
        let Fit { model, scores, .. } = fit;
        let test = split.test.features()?;
        let class_names = &split.test.set.class_names;
        // The model numbers only the classes that had training rows.
        let classes: Vec<usize> = (0..class_names.len())
            .filter(|&class| model.class_names().contains(&class_names[class]))
            .collect();
        let mut probabilities = vec![vec![0.0; class_names.len()]; test.nrows()];
        for (row, found) in probabilities.iter_mut().zip(model.predict_proba(test)?.row_iter()) {
            for (&class, &probability) in classes.iter().zip(found.iter()) {
                row[class] = probability;
            }
        }
        let rows = || scores.as_ref().map(|scores| scores.rows.iter());
        Ok(Self {
            method: method.into(),
            predicted: model.predict_indices(test)?.iter().map(|&index| classes[index]).collect(),
            probabilities,
            suspicion: rows().map(|rows| rows.map(|row| row.suspicion).collect()),
            called_wrong: rows()
                .map(|rows| share(rows.map(|row| row.reason == Some(Reason::WrongLabel)))),
            features: Some(model.feature_count()),
        })
    }
}

/// One method's figures on one set under one condition. Those that it does not give are NaN.
#[derive(Serialize)]
pub struct Score {
    pub set: String,
    pub group: Group,
    pub condition: Condition,
    pub method: String,
    /// Over all test rows together, and balanced where the condition says so.
    pub accuracy: f64,
    pub log_loss: f64,
    /// How well the method's row scores rank the spoiled training rows first.
    pub auroc: f64,
    /// The mean share of the training labels that it calls wrong.
    pub called_wrong: f64,
    /// The mean number of features used.
    pub features: f64,
}

/// Runs `methods` on each split, and gives each method one score for all the splits together.
pub fn score_splits<'a>(
    set: &Set,
    splits: impl IntoIterator<Item = Result<Split<'a>>>,
    methods: impl Fn(&Split) -> Result<Vec<Outcome>>,
) -> Result<Vec<Score>> {
    let mut tallies: Vec<Tally> = Vec::new();
    for split in splits {
        let split = split?;
        // Every split has the same methods in the same order.
        for (index, outcome) in methods(&split)?.into_iter().enumerate() {
            if index == tallies.len() {
                tallies.push(Tally::new(&outcome.method, split.condition));
            }
            tallies[index].add(outcome, &split);
        }
    }
    tallies.into_iter().map(|tally| tally.score(set)).collect()
}

/// What one method has done on the splits so far.
struct Tally {
    method: String,
    condition: Condition,
    actual_and_predicted: Vec<(usize, usize)>,
    losses: Vec<f64>,
    aurocs: Vec<f64>,
    called_wrong: Vec<f64>,
    feature_counts: Vec<f64>,
}

impl Tally {
    fn new(method: &str, condition: Condition) -> Self {
        Self {
            method: method.into(),
            condition,
            actual_and_predicted: Vec::new(),
            losses: Vec::new(),
            aurocs: Vec::new(),
            called_wrong: Vec::new(),
            feature_counts: Vec::new(),
        }
    }

    fn add(&mut self, outcome: Outcome, split: &Split) {
        let actual = &split.test.classes;
        self.actual_and_predicted.extend(actual.iter().copied().zip(outcome.predicted));
        for (probabilities, &class) in outcome.probabilities.iter().zip(actual) {
            let probability = probabilities.get(class).copied().unwrap_or(0.0);
            self.losses.push(-probability.max(LEAST_PROBABILITY).ln());
        }
        self.aurocs.extend(outcome.suspicion.map(|scores| auroc(&scores, &split.is_spoiled)));
        self.called_wrong.extend(outcome.called_wrong);
        self.feature_counts.extend(outcome.features.map(|count| count as f64));
    }

    fn score(self, set: &Set) -> Result<Score> {
        let confusion = Confusion::new(set.data.class_names.len(), self.actual_and_predicted)?;
        let is_balanced = self.condition.is_balanced();
        Ok(Score {
            set: set.name.clone(),
            group: set.group,
            condition: self.condition,
            method: self.method,
            accuracy: if is_balanced {
                confusion.balanced_accuracy()
            } else {
                confusion.accuracy()
            },
            log_loss: mean(self.losses),
            auroc: mean(self.aurocs),
            called_wrong: mean(self.called_wrong),
            features: mean(self.feature_counts),
        })
    }
}

/// Some scores, narrowed step by step to those that a cell of a table is about.
pub struct Scores<'a>(Vec<&'a Score>);

impl<'a> Scores<'a> {
    pub fn all(scores: &'a [Score]) -> Self {
        Self(scores.iter().collect())
    }

    pub fn filter(&self, is_wanted: impl Fn(&Score) -> bool) -> Self {
        Self(self.0.iter().copied().filter(|score| is_wanted(score)).collect())
    }

    pub fn in_group(&self, group: Group) -> Self {
        self.filter(|score| score.group == group)
    }

    pub fn on_set(&self, set: &str) -> Self {
        self.filter(|score| score.set == set)
    }

    pub fn under(&self, condition: Condition) -> Self {
        self.filter(|score| score.condition == condition)
    }

    pub fn of(&self, method: &str) -> Self {
        self.filter(|score| score.method == method)
    }

    pub fn sets(&self) -> Vec<&'a str> {
        distinct(self.0.iter().map(|score| score.set.as_str()))
    }

    pub fn methods(&self) -> Vec<&'a str> {
        distinct(self.0.iter().map(|score| score.method.as_str()))
    }

    pub fn mean(&self, figure: impl Fn(&Score) -> f64) -> f64 {
        mean(self.0.iter().map(|score| figure(score)))
    }

    /// The mean accuracy.
    pub fn accuracy(&self) -> f64 {
        self.mean(|score| score.accuracy)
    }

    /// On each set where both ran, by how many points `method` is more accurate than `baseline`.
    pub fn gains(&self, method: &str, baseline: &str) -> Vec<f64> {
        let gain = |set| {
            let scores = self.on_set(set);
            100.0 * (scores.of(method).accuracy() - scores.of(baseline).accuracy())
        };
        self.sets().into_iter().map(gain).filter(|gain| !gain.is_nan()).collect()
    }
}
