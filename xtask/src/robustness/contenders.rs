//! Runs our methods on one split.

use super::splits::{Condition, Split};

use anyhow::Result;
use serde::Deserialize;

use swlda::{Ablation, Method, Monitor, Priors, Settings, Shrinkage, fit_each, matrix};

pub const ADAPTIVE: &str = "adaptive";
pub const CEILING: &str = "ceiling";

/// What one method made of one split.
#[derive(Deserialize)]
pub struct Outcome {
    pub method: String,
    pub predicted: Vec<usize>,
    /// The probability given to each test row's true class.
    #[serde(default)]
    pub true_probabilities: Vec<f64>,
    /// One for each training row, higher for worse.
    pub suspicion: Option<Vec<f64>>,
}

pub fn ours(split: &Split) -> Result<Vec<Outcome>> {
    let priors =
        if split.condition == Condition::Imbalance { Priors::Equal } else { Priors::Empirical };
    let method = |method| Settings::new(method).priors(priors.clone());
    let tuned = method(Method::Lda).shrinkage(Shrinkage::Auto);
    let contenders = [
        (ADAPTIVE, method(Method::Adaptive)),
        ("adaptive, no graph", method(Method::Adaptive).ablation(Ablation::NoGraph)),
        ("adaptive, uniform weights", method(Method::Adaptive).ablation(Ablation::UniformWeights)),
        ("lda, tuned shrinkage", tuned.clone()),
        ("swlda-41", method(Method::Swlda41)),
    ];
    let data = split.train.data(split.set)?;
    let settings: Vec<Settings> = contenders.iter().map(|contender| contender.1.clone()).collect();
    let mut fits = fit_each(&data, &settings, Monitor::default())?;
    let sound = split.bad.iter().map(|&bad| f64::from(!bad)).collect();
    fits.push(tuned.fit(&data.with_weights(sound)?)?);

    let outcome = |(method, fit)| Outcome::of(method, fit, split);
    contenders.iter().map(|contender| contender.0).chain([CEILING]).zip(fits).map(outcome).collect()
}

impl Outcome {
    pub fn of(method: &str, fit: swlda::Fit, split: &Split) -> Result<Self> {
        let (test, names) = (matrix(&split.test.values, split.set.width)?, &split.set.class_names);
        let known: Vec<usize> = fit
            .model
            .class_names()
            .iter()
            .filter_map(|known| names.iter().position(|name| name == known))
            .collect();
        let probabilities = fit.model.predict_proba(test)?;
        let of_truth = |(row, class): (usize, &usize)| {
            known.binary_search(class).map_or(0.0, |column| probabilities[(row, column)])
        };
        Ok(Self {
            method: method.into(),
            predicted: fit
                .model
                .predict_indices(test)?
                .into_iter()
                .map(|class| known[class])
                .collect(),
            true_probabilities: split.test.classes.iter().enumerate().map(of_truth).collect(),
            suspicion: fit
                .scores
                .map(|scores| scores.rows.iter().map(|score| score.suspicion).collect()),
        })
    }
}
