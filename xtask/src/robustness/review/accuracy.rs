//! How well a fit predicts the reference labels once a fifth of its rows are reviewed.

use super::reviewer::{ROUNDS, Reviewer};
use super::{Score, by_group};
use crate::document::{Document, Table, percent};
use crate::robustness::conditions::Condition;
use crate::robustness::sets::Set;
use crate::robustness::splits::{Split, folds_to_test};
use crate::statistics::{mean, share};
use anyhow::{Context, Result};
use swlda::{Data, Settings};

const TESTED_ROWS: usize = 1500;
const FITS: [&str; 5] = [
    "no review",
    "the fixed list's corrections",
    "`review`'s corrections",
    "`fit --decisions`",
    "the reference labels",
];

/// One for each of [`FITS`].
pub(super) type Accuracies = [f64; FITS.len()];

pub(super) fn measure(set: &Set, seed: u64) -> Result<Accuracies> {
    let folds =
        (0..folds_to_test(TESTED_ROWS, &set.data)).map(|fold| measure_fold(set, seed, fold));
    let folds: Vec<Accuracies> = folds.collect::<Result<_>>()?;
    Ok(std::array::from_fn(|fit| mean(folds.iter().map(|fold| fold[fit]))))
}

fn measure_fold(set: &Set, seed: u64, fold: usize) -> Result<Accuracies> {
    let Split { train, mut test, .. } = Split::new(&set.data, Condition::Clean, seed, fold)?;
    test.relabel(set.truth.as_ref().context("the set has no reference labels")?);
    let accuracy = |data: &Data| -> Result<f64> {
        let model = Settings::default().fit(data)?.model;
        let pairs = model.predict(test.features()?)?.into_iter().zip(&test.classes);
        Ok(share(pairs.map(|(name, &class)| name == data.class_names()[class])))
    };
    let with_labels = |labels: Vec<usize>| {
        accuracy(&Data::from_classes(train.features()?, labels, set.data.class_names.clone())?)
    };

    let checks = train.classes.len() / 5;
    let mut reviewer = Reviewer::new(set, &train, seed)?;
    reviewer.check(checks, ROUNDS, 0.0)?;
    let mut by_list = train.classes.clone();
    for row in swlda::audit(&train.data()?)?.worst_first().into_iter().take(checks) {
        by_list[row] = reviewer.truth[row];
    }
    Ok([
        with_labels(train.classes.clone())?,
        with_labels(by_list)?,
        with_labels(reviewer.review.labels())?,
        accuracy(&train.data()?.with_decisions(reviewer.review.decisions())?)?,
        with_labels(reviewer.truth)?,
    ])
}

pub(super) fn table(scores: &[Score], document: &mut Document) {
    let mut table = Table::new("sets", FITS.into_iter().chain(["gap closed"]));
    for (heading, members) in
        by_group(scores).into_iter().chain([("all".into(), scores.iter().collect())])
    {
        let means: Accuracies =
            std::array::from_fn(|fit| mean(members.iter().map(|score| score.accuracies[fit])));
        let [before, _, _, after, best] = means;
        let closed = percent((after - before) / (best - before), 0) + "%";
        table.push(heading, means.map(|accuracy| percent(accuracy, 1)).into_iter().chain([closed]));
    }
    document.table(
        "review-accuracy",
        "The accuracy of `adaptive` on the reference labels of new rows, in per cent, when a fifth \
         of its training rows are checked. The last column is how far `fit --decisions` gets from \
         no review to the reference labels.",
        table,
    );
}
