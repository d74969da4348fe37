//! Free text beside TF-IDF with a tuned logistic regression, on sets with wrong labels.

use super::Arguments;
use super::peers::Peer;
use super::sets::classes_as_in;
use super::splits::FOLDS;
use crate::document::{Table, decimal, percent};
use crate::files::{entries_below, file_name, labelled};
use crate::statistics::{average_precision, range, share};
use anyhow::{Context, Result};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use serde_json::json;
use std::path::{Path, PathBuf};
use swlda::{Folds, Monitor, Settings, audit, cross_validate};
use swlda_io::ReadOptions;

/// What one method, ours or a peer's, says about each row.
#[derive(Deserialize)]
struct Outcome {
    method: String,
    predicted: Vec<usize>,
    /// Scores that are higher for worse rows. cleanlab offers two such rankings.
    rankings: Vec<Vec<f64>>,
    flagged: Vec<bool>,
}

#[derive(Serialize)]
struct Score {
    set: String,
    method: String,
    by_given: f64,
    by_reference: f64,
    average_precision: f64,
    f1: f64,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let below = arguments.data.as_deref().map(|folder| entries_below(folder, 3)).transpose()?;
    let paths: Vec<PathBuf> =
        below.into_iter().flatten().filter(|path| file_name(path).ends_with(".csv.gz")).collect();
    if paths.is_empty() {
        eprintln!("Text needs .csv.gz files with the columns text, label and truth; see --data");
        return Ok(());
    }
    let peer = Peer::new("text.py", arguments.peers)?;
    let measure_one = |path: &PathBuf| {
        measure(path, &peer, arguments.first_seed).with_context(|| path.display().to_string())
    };
    let scores: Vec<Vec<Score>> = paths.par_iter().map(measure_one).collect::<Result<_>>()?;
    let columns =
        ["method", "accuracy, given labels", "accuracy, reference", "average precision", "F1"];
    let mut table = Table::new("set", columns);
    for score in scores.iter().flatten() {
        table.push(
            &score.set,
            [
                score.method.clone(),
                percent(score.by_given, 1),
                percent(score.by_reference, 1),
                decimal(score.average_precision, 3),
                decimal(score.f1, 3),
            ],
        );
    }
    let caption = format!(
        "Accuracy in per cent under {FOLDS}-fold cross-validation on the given labels, and how \
         well `audit` or cleanlab finds the wrong ones. cleanlab has the better of its rankings."
    );
    let mut document = super::document("text");
    document.table("text", &caption, table);
    document.save(&scores, arguments.update_docs)
}

fn measure(path: &Path, peer: &Peer, seed: u64) -> Result<Vec<Score>> {
    let read = |label: &str, other: &str| {
        let mut options = ReadOptions::default();
        options.label = Some(label.into());
        options.ignore = vec![other.into()];
        swlda_io::read(path, &options)
    };
    let set = read("label", "truth")?;
    let truth = classes_as_in(&set, &read("truth", "label")?)?;
    let data = labelled(&set)?;
    let folds = Folds::stratified(&data, FOLDS, Some(seed))?;
    let evaluation = cross_validate(&data, &[Settings::default()], &folds, Monitor::default())?;
    let findings = audit(&data)?.rows;
    let mut outcomes = vec![Outcome {
        method: "swlda".into(),
        predicted: evaluation[0].predicted.iter().flatten().copied().collect(),
        rankings: vec![findings.iter().map(|row| row.suspicion).collect()],
        flagged: findings.iter().map(|row| row.verdict.is_some()).collect(),
    }];
    let question =
        json!({"texts": data.texts(), "labels": set.classes, "folds": folds.assignment()});
    outcomes.extend(peer.ask_in_json(&question)?);

    let is_bad: Vec<bool> = truth.iter().zip(&set.classes).map(|(a, b)| a != b).collect();
    let count = |marks: &[bool]| marks.iter().filter(|&&mark| mark).count() as f64;
    let score = |Outcome { method, predicted, rankings, flagged }| {
        let accuracy = |labels: &[usize]| share(predicted.iter().zip(labels).map(|(a, b)| a == b));
        let found: Vec<bool> = flagged.iter().zip(&is_bad).map(|(a, b)| a & b).collect();
        Score {
            set: file_name(path).replace(".csv.gz", ""),
            method,
            by_given: accuracy(&set.classes),
            by_reference: accuracy(&truth),
            average_precision: range(
                rankings.iter().map(|scores| average_precision(scores, &is_bad)),
            )[1],
            f1: 2.0 * count(&found) / (count(&flagged) + count(&is_bad)),
        }
    };
    Ok(outcomes.into_iter().map(score).collect())
}
