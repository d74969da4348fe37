//! What `adaptive` and `audit` claim about tables whose features say nothing about the labels.

use super::Arguments;
use crate::document::{Table, decimal, percent};
use crate::statistics::{mean, share};
use anyhow::{Context, Result};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use rayon::prelude::*;
use serde::Serialize;
use swlda::{Data, Settings, audit, matrix};

/// The numbers of rows and features.
const SHAPES: [(usize, usize); 2] = [(40, 2000), (200, 20)];
const TABLES_PER_SHAPE: u64 = 100;
const NEW_ROWS: usize = 200;

/// What was claimed about one table.
#[derive(Serialize)]
struct Score {
    rows: usize,
    features: usize,
    fit_finds_signal: bool,
    /// The share of the labels that the fit calls wrong.
    called_wrong: f64,
    log_loss: f64,
    audit_finds_signal: bool,
    /// The share of the rows that get any verdict from the audit.
    flagged: f64,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let columns = [
        "`adaptive` finds a signal",
        "labels that it calls wrong",
        "its log-loss on new rows",
        "`audit` finds a signal",
        "rows that it flags",
    ];
    let mut table = Table::new("shape", columns);
    let mut all_scores = Vec::new();
    for (rows, features) in SHAPES {
        let scores: Vec<Score> = (0..TABLES_PER_SHAPE)
            .into_par_iter()
            .map(|number| measure(rows, features, arguments.first_seed, number))
            .collect::<Result<_>>()?;
        let cells = [
            percent(share(scores.iter().map(|score| score.fit_finds_signal)), 0) + "% of tables",
            percent(mean(scores.iter().map(|score| score.called_wrong)), 2) + "%",
            decimal(mean(scores.iter().map(|score| score.log_loss)), 3),
            percent(share(scores.iter().map(|score| score.audit_finds_signal)), 0) + "% of tables",
            percent(mean(scores.iter().map(|score| score.flagged)), 2) + "%",
        ];
        table.push(format!("{rows}×{features}"), cells);
        all_scores.extend(scores);
    }
    let caption = format!(
        "Means over {TABLES_PER_SHAPE} tables of each shape. Guessing even odds has a log-loss of \
         {:.3}.",
        std::f64::consts::LN_2
    );
    let mut document = super::document("noise");
    document.table("noise", &caption, table);
    document.save(&all_scores, arguments.update_docs)
}

/// Draws standard normal features, and gives the rows two classes in turn.
fn measure(rows: usize, features: usize, seed: u64, number: u64) -> Result<Score> {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    random.set_stream(number);
    let values: Vec<f64> =
        (0..(rows + NEW_ROWS) * features).map(|_| random.sample(StandardNormal)).collect();
    let (training_rows, new_rows) = matrix(&values, features)?.split_at_row(rows);
    let labels: Vec<usize> = (0..rows).map(|row| row % 2).collect();
    let data = Data::new(training_rows, &labels)?;

    let model = Settings::default().fit(&data)?.model;
    let adaptation = model.training().adaptation.as_ref().context("the fit is not `adaptive`")?;
    let log_probabilities = model.predict_log_proba(new_rows)?;
    let audited = audit(&data)?;
    Ok(Score {
        rows,
        features,
        fit_finds_signal: adaptation.separates,
        called_wrong: adaptation.wrong_labels as f64 / rows as f64,
        log_loss: mean((0..NEW_ROWS).map(|row| -log_probabilities[(row, row % 2)])),
        audit_finds_signal: audited.separates,
        flagged: audited.flagged().len() as f64 / rows as f64,
    })
}
