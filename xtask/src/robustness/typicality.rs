//! How often typicality flags ordinary new rows, and how well it finds rows of no known class.

use super::conditions::Condition;
use super::sets::{Group, Set};
use super::splits::{Split, folds_to_test};
use super::{Arguments, measure_each};
use crate::document::{Table, decimal, percent};
use crate::statistics::{auroc, mean, range, share};
use anyhow::Result;
use serde::Serialize;
use swlda::faer::MatRef;
use swlda::{Model, Settings, matrix};

/// A row is flagged if its typicality is under this level.
const LEVEL: f64 = 0.05;
/// Folds are held out in turn until this many rows, or all, have been tested.
const LEAST_TEST_ROWS: usize = 400;

#[derive(Serialize)]
struct Score {
    set: String,
    group: Group,
    /// The share of the held-out rows that are flagged, which should be near [`LEVEL`].
    flagged: f64,
    unknown: Option<UnknownScore>,
}

/// How the rows of no known class stand out from the held-out rows.
#[derive(Serialize)]
struct UnknownScore {
    flagged: f64,
    auroc_of_typicality: f64,
    auroc_of_top_probability: f64,
}

/// Two measures of how much at home some rows are in a model.
#[derive(Default)]
struct Familiarity {
    typicality: Vec<f64>,
    top_probability: Vec<f64>,
}

impl Familiarity {
    fn add(&mut self, model: &Model, rows: MatRef<'_, f64>) -> Result<()> {
        self.typicality.extend(model.typicality(rows)?);
        for probabilities in model.predict_proba(rows)?.row_iter() {
            self.top_probability.push(probabilities.iter().copied().fold(0.0, f64::max));
        }
        Ok(())
    }

    fn flagged(&self) -> f64 {
        share(self.typicality.iter().map(|&typicality| typicality < LEVEL))
    }
}

pub fn run(sets: &[Set], arguments: &Arguments) -> Result<()> {
    let without_real_errors = sets.iter().filter(|set| set.truth.is_none());
    let scores =
        measure_each(without_real_errors, |set| Ok(vec![measure(set, arguments.first_seed)?]))?;
    let mut document = super::document("typicality");
    document.table(
        "typicality-ordinary",
        &format!("The share of held-out rows with a typicality under {LEVEL}, in per cent."),
        ordinary_rows(&scores),
    );
    document.table(
        "typicality-unknown",
        "Rows of no known class against held-out rows, in the same run.",
        unknown_rows(&scores),
    );
    document.save(&scores, arguments.update_docs)
}

fn measure(set: &Set, seed: u64) -> Result<Score> {
    let mut ordinary = Familiarity::default();
    let mut unknown = Familiarity::default();
    for fold in 0..folds_to_test(LEAST_TEST_ROWS, &set.data) {
        let split = Split::new(&set.data, Condition::Clean, seed, fold)?;
        let model = Settings::default().fit(&split.train.data()?)?.model;
        ordinary.add(&model, split.test.features()?)?;
        if let Some(values) = &set.unknown_rows {
            unknown.add(&model, matrix(values, set.data.width)?)?;
        }
    }
    let unknown = set.unknown_rows.is_some().then(|| UnknownScore {
        flagged: unknown.flagged(),
        auroc_of_typicality: separation(&ordinary.typicality, &unknown.typicality),
        auroc_of_top_probability: separation(&ordinary.top_probability, &unknown.top_probability),
    });
    Ok(Score { set: set.name.clone(), group: set.group, flagged: ordinary.flagged(), unknown })
}

/// The chance that an ordinary row has a higher value than an unknown one.
fn separation(ordinary: &[f64], unknown: &[f64]) -> f64 {
    let values = [ordinary, unknown].concat();
    let is_ordinary: Vec<bool> = (0..values.len()).map(|row| row < ordinary.len()).collect();
    auroc(&values, &is_ordinary)
}

fn ordinary_rows(scores: &[Score]) -> Table {
    let mut table = Table::new("sets", ["mean", "least", "most"]);
    for group in Group::ALL {
        let scores: Vec<&Score> = scores.iter().filter(|score| score.group == group).collect();
        if scores.is_empty() {
            continue;
        }
        let shares = scores.iter().map(|score| score.flagged);
        let with_its_set = |share: f64| {
            let score = scores.iter().find(|score| score.flagged == share);
            format!("{} ({})", percent(share, 1), score.map_or("", |score| &score.set))
        };
        let [least, most] = range(shares.clone()).map(with_its_set);
        table.push(format!("{} {group}", scores.len()), [percent(mean(shares), 1), least, most]);
    }
    table
}

fn unknown_rows(scores: &[Score]) -> Table {
    let columns = [
        "AUROC of typicality",
        "AUROC of the top probability",
        "unknown rows flagged",
        "held-out rows flagged",
    ];
    let mut table = Table::new("set", columns);
    for score in scores {
        let Some(unknown) = &score.unknown else { continue };
        let cells = [
            decimal(unknown.auroc_of_typicality, 3),
            decimal(unknown.auroc_of_top_probability, 3),
            percent(unknown.flagged, 1) + "%",
            percent(score.flagged, 1) + "%",
        ];
        table.push(&score.set, cells);
    }
    table
}
