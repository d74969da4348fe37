//! Runs our methods, and the peers, on one split.

use super::splits::{Condition, Split};
use crate::{in_project, python};
use anyhow::Result;
use serde::Deserialize;
use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use swlda::{Ablation, Data, Method, Monitor, Priors, Settings, Shrinkage, fit_each, matrix};

pub const ADAPTIVE: &str = "adaptive";
pub const CEILING: &str = "ceiling";

/// What one method made of one split.
#[derive(Deserialize)]
pub struct Outcome {
    pub method: String,
    pub predicted: Vec<usize>,
    /// The probability given to each test row's true class.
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
    let (width, names) = (split.set.width, &split.set.class_names);
    let data = Data::from_classes(
        matrix(&split.train.values, width)?,
        split.train.classes.clone(),
        names.clone(),
    )?;
    let settings: Vec<Settings> = contenders.iter().map(|contender| contender.1.clone()).collect();
    let mut fits = fit_each(&data, &settings, Monitor::default())?;
    let sound = split.bad.iter().map(|&bad| f64::from(!bad)).collect();
    fits.push(tuned.fit(&data.with_weights(sound)?)?);

    let test = matrix(&split.test.values, width)?;
    let outcome = |(method, fit): (&str, swlda::Fit)| {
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
        Ok(Outcome {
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
    };
    contenders.iter().map(|contender| contender.0).chain([CEILING]).zip(fits).map(outcome).collect()
}

/// The peers are slow, so their answers are kept under `target/`, keyed by the rows and the script.
pub fn peers(split: &Split) -> Result<Vec<Outcome>> {
    let mut key = DefaultHasher::new();
    include_str!("../../peers/robustness.py").hash(&mut key);
    split.condition.name().hash(&mut key);
    for rows in [&split.train, &split.test] {
        rows.classes.hash(&mut key);
        rows.values.iter().for_each(|value| value.to_bits().hash(&mut key));
    }
    let folder = in_project("target/peers/answers");
    let answer = folder.join(format!("{:016x}.json", key.finish()));
    if !answer.exists() {
        fs::create_dir_all(&folder)?;
        let scratch = tempfile::tempdir_in(&folder)?;
        for (name, rows) in [("train", &split.train), ("test", &split.test)] {
            python::write_numbers(&scratch.path().join(name), rows.values.iter().copied())?;
            python::write_numbers(
                &scratch.path().join(format!("{name}-labels")),
                rows.classes.iter().map(|&class| class as f64),
            )?;
        }
        python::run(
            python::peer("robustness.py", 1)?.arg(scratch.path()).arg(split.condition.name()),
        )?;
        fs::rename(scratch.path().join("answer.json"), &answer)?;
    }
    Ok(serde_json::from_str(&fs::read_to_string(answer)?)?)
}
