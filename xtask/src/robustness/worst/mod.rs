//! The worst case of `adaptive`: how far it falls behind `lda` on many made-up tables, and how
//! often it blames their labels.

mod generator;

use super::Arguments;
use crate::document::{Table, decimal, percent, signed};
use crate::progress_bar;
use crate::statistics::{mean, share};
use anyhow::{Context, Result};
use generator::{Labelled, MadeUp, Recipe};
use rayon::prelude::*;
use serde::Serialize;
use swlda::{Data, Method, Model, Priors, Reason, Settings};

/// The number of tables in a run. The first of their seeds is this times `--first-seed`.
const TABLES: u64 = 450;

/// How a fit did on one table.
#[derive(Serialize)]
struct Score {
    recipe: Recipe,
    /// The points of test accuracy by which `adaptive` leads `lda`, with the same priors.
    lead: f64,
    /// The share of the right labels that it calls wrong.
    accused: f64,
    /// Its log-loss on the test rows, less that of its priors alone.
    excess_loss: f64,
}

/// A figure that makes a table a bad one if it passes a limit.
struct Fault {
    name: &'static str,
    /// Higher is worse.
    figure: fn(&Score) -> f64,
    limit: f64,
    written: fn(f64) -> String,
}

const BEHIND: Fault = Fault {
    name: "over 3 points behind `lda`",
    figure: |score| -score.lead,
    limit: 3.0,
    written: |points| signed(-points, f64::NAN, 1),
};
const ACCUSING: Fault = Fault {
    name: "over 5% of the right labels called wrong",
    figure: |score| score.accused,
    limit: 0.05,
    written: |share| percent(share, 1) + "%",
};
const OVERCONFIDENT: Fault = Fault {
    name: "log-loss over the priors' by 0.05",
    figure: |score| score.excess_loss,
    limit: 0.05,
    written: |excess| signed(excess, f64::NAN, 2),
};

impl Fault {
    fn count(&self, scores: &[Score]) -> usize {
        scores.iter().filter(|score| (self.figure)(score) > self.limit).count()
    }

    /// The mean, the number of bad tables, the worst figure and its table.
    fn cells(&self, scores: &[Score]) -> Result<[String; 4]> {
        let by_figure = |a: &&Score, b: &&Score| (self.figure)(a).total_cmp(&(self.figure)(b));
        let worst = scores.iter().max_by(by_figure).context("there are no tables")?;
        Ok([
            self.count(scores).to_string(),
            (self.written)(mean(scores.iter().map(self.figure))),
            (self.written)((self.figure)(worst)),
            worst.recipe.to_string(),
        ])
    }
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let first = TABLES * arguments.first_seed;
    let (clean, flipped) = measure_all((first..first + TABLES).map(Recipe::new).collect())?;
    let columns = ["a table is bad with", "bad tables", "mean", "worst", "the worst table"];
    let mut table = Table::new("labels", columns);
    for (labels, scores) in [("right", &clean), ("flipped", &flipped)] {
        for fault in [BEHIND, ACCUSING, OVERCONFIDENT] {
            table.push(labels, [fault.name.into()].into_iter().chain(fault.cells(scores)?));
        }
    }
    let caption = format!(
        "`adaptive` on {TABLES} made-up tables. It is behind `lda` by over a point on {}% of \
         those with right labels.",
        decimal(100.0 * share(clean.iter().map(|score| score.lead < -1.0)), 0)
    );
    let mut document = super::document("worst");
    document.table("worst", &caption, table);
    document.save(&(clean, flipped), arguments.update_docs)
}

/// The scores with the right labels, and those with the flipped ones.
fn measure_all(recipes: Vec<Recipe>) -> Result<(Vec<Score>, Vec<Score>)> {
    let bar = progress_bar(recipes.len() as u64)?;
    let measure_both = |recipe: &Recipe| {
        let table = recipe.make();
        let with = |labels| measure(recipe, &table, labels).with_context(|| recipe.to_string());
        bar.inc(1);
        Ok((with(&table.train.classes)?, with(&table.flipped)?))
    };
    let scores = recipes.par_iter().with_max_len(1).map(measure_both).collect();
    bar.finish_and_clear();
    scores
}

fn measure(
    recipe: &Recipe,
    MadeUp { train, test, .. }: &MadeUp,
    labels: &[usize],
) -> Result<Score> {
    let names = (0..recipe.classes).map(|class| format!("{class:02}")).collect();
    let data = Data::from_classes(train.rows.as_ref(), labels.to_vec(), names)?;
    let fit = Settings::default().fit(&data)?;
    let lda = Settings::new(Method::Lda).priors(Priors::Empirical).fit(&data)?.model;

    let rows = fit.scores.context("the fit scored no rows")?.rows;
    let right_rows = (0..recipe.rows).filter(|&row| labels[row] == train.classes[row]);
    let logs = fit.model.predict_log_proba(test.rows.as_ref())?;
    let priors = fit.model.discriminant().priors();
    let excess = |(row, &class): (usize, &usize)| priors[class].ln() - logs[(row, class)];
    Ok(Score {
        recipe: recipe.clone(),
        lead: 100.0 * (accuracy(&fit.model, test)? - accuracy(&lda, test)?),
        accused: share(right_rows.map(|row| rows[row].reason == Some(Reason::WrongLabel))),
        excess_loss: mean(test.classes.iter().enumerate().map(excess)),
    })
}

fn accuracy(model: &Model, test: &Labelled) -> Result<f64> {
    let predicted = model.predict_indices(test.rows.as_ref())?;
    Ok(share(predicted.iter().zip(&test.classes).map(|(found, class)| found == class)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_default_has_no_bad_case_among_the_quicker_tables() {
        let is_quick = |recipe: &Recipe| recipe.rows * recipe.features <= 100_000;
        // These are the small tables, on which chance puts a fit behind most often.
        let recipes = (0..).map(Recipe::new).filter(is_quick).take(75).collect();
        let (clean, flipped) = measure_all(recipes).unwrap();
        assert!(BEHIND.count(&clean) <= 2 && clean.iter().all(|score| score.lead > -6.0));
        assert!(ACCUSING.count(&clean) <= 3);
        assert_eq!(OVERCONFIDENT.count(&clean), 0);
        for scores in [clean, flipped] {
            assert!(mean(scores.iter().map(|score| score.lead)) > 1.5);
        }
    }
}
