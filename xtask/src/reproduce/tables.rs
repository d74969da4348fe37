//! The tables and the chart of `docs/reproduction.md`.

use super::experiment::{
    Accuracies, FOLDS, GRAPHS, SWEPT_METHODS, SWEPT_RIDGES, SetResults, beyond_the_paper,
    compared_by_person, with_ridge, with_uniform_weights,
};
use super::paper::{SETS, TABLE_2, baselines, variants};
use crate::chart::{Dot, Panel, dot_chart};
use crate::document::{Document, Table, percent, signed};
use crate::statistics::{corrected_margin, deviation, mean};
use anyhow::Result;
use swlda::{GraphKind, Method, Settings, Shrinkage};

impl Accuracies {
    fn mean(&self) -> f64 {
        mean(self.by_split.iter().copied())
    }

    /// The mean, its spread between splits, and the paper's figure in brackets.
    fn beside_paper(&self) -> String {
        let mut cell = percent(self.mean(), 2);
        if let Some(spread) = deviation(&self.by_split) {
            cell += &format!(" ± {}", percent(spread, 2));
        }
        if let Some(published) = self.published {
            cell += &format!(" ({})", percent(published, 2));
        }
        cell
    }

    /// The mean gain in points with its interval, and a star if that does not hold 0.
    fn gain_over(&self, other: &Self) -> String {
        let pairs = self.by_fold.iter().zip(&other.by_fold);
        let gains: Vec<f64> = pairs.map(|(ours, theirs)| 100.0 * (ours - theirs)).collect();
        let margin = corrected_margin(&gains, FOLDS);
        let gain = mean(gains);
        signed(gain, margin, 2) + if gain.abs() > margin { " *" } else { "" }
    }
}

pub fn document(sets: &[SetResults], seeds: &[Option<u64>]) -> Result<Document> {
    let baselines: Vec<Settings> = baselines().map(Settings::new).collect();
    let on_graph =
        |graph| variants().map(|method| Settings::new(method).graph(graph)).collect::<Vec<_>>();
    let full_graphs = on_graph(GraphKind::Full);
    let both_graphs = GRAPHS.map(on_graph).concat();
    let beyond = beyond_the_paper();
    let lda = Settings::new(Method::Lda);
    let splits = match seeds {
        [None] => "on one unshuffled five-fold split".into(),
        _ => format!("as mean ± standard deviation over {} five-fold splits", seeds.len()),
    };

    let mut document = Document::new("reproduce", "docs/reproduction.md");
    document.table(
        "data",
        "The paper does not give its subsets, crops or folds, so no column is known to be its \
         exact input.",
        data(sets),
    );
    document.table(
        "table-1",
        &format!("Table 1. Accuracy in per cent, {splits}, with the paper's figure in brackets."),
        by_method(sets, &both_graphs, |set, settings| set.of(settings).beside_paper()),
    );
    let table_2 = [&TABLE_2.map(Settings::new)[..], &beyond].concat();
    document.table(
        "table-2",
        "Table 2, likewise. The last two rows are not in the paper.",
        by_method(sets, &table_2, |set, settings| set.of(settings).beside_paper()),
    );
    document.table(
        "people",
        "Accuracy in per cent with people in every fold / with each person in one fold, for the \
         sets of expressions whose file names give the person.",
        people(sets),
    );
    let mut rivals = [&baselines[..], &both_graphs, &beyond].concat();
    rivals.retain(|settings| *settings != lda);
    document.table(
        "gains",
        "Gain over `lda` in points, paired by fold, ± a 95% interval corrected for shared rows. A \
         star marks an interval without 0.",
        by_method(sets, &rivals, |set, settings| set.of(settings).gain_over(set.of(&lda))),
    );
    document.table(
        "uniform",
        "Accuracy with uniform weights, and in brackets what saliency adds to it, likewise.",
        by_method(sets, &full_graphs, uniform_and_gain),
    );
    document.table(
        "weights",
        "The range of the weights N_c·p_i, fitted on all rows. Uniform weights are 1.",
        weight_ranges(sets),
    );
    document.table(
        "ridge",
        "Accuracy of `lda` / `swlda-41` / `swlda-42` with the same ridge γ·tr(S_w)/D.",
        equal_ridges(sets),
    );
    document.chart(chart(sets, &[&baselines[..], &full_graphs, &beyond].concat())?);
    Ok(document)
}

fn label(settings: &Settings) -> String {
    let detail = match (settings.graph, settings.shrinkage) {
        (GraphKind::Knn, _) => ", k-NN",
        (_, Some(Shrinkage::Auto)) => ", tuned shrinkage",
        _ => "",
    };
    format!("{}{detail}", settings.method)
}

fn data(sets: &[SetResults]) -> Table {
    let mut table = Table::new("column", ["data"]);
    for paper_set in &SETS {
        let description = match sets.iter().find(|set| set.name == paper_set.name) {
            Some(SetResults { file, rows, features, classes, .. }) => {
                format!("`{file}`: {rows} rows, {features} features, {classes} classes")
            }
            None => format!("not run; obtain {}", paper_set.source),
        };
        table.push(paper_set.name, [description]);
    }
    table
}

fn people(sets: &[SetResults]) -> Table {
    let methods = compared_by_person();
    let mut table = Table::new("set", methods.iter().map(label));
    for set in sets {
        let Some(by_person) = &set.by_person else { continue };
        let cell = |(settings, &apart): (&Settings, &f64)| {
            format!("{} / {}", percent(set.of(settings).mean(), 1), percent(apart, 1))
        };
        table.push(set.name, methods.iter().zip(by_person).map(cell));
    }
    table
}

/// A table with a row for each method and a column for each set.
fn by_method(
    sets: &[SetResults],
    methods: &[Settings],
    cell: impl Fn(&SetResults, &Settings) -> String,
) -> Table {
    let mut table = Table::new("method", sets.iter().map(|set| set.name));
    for settings in methods {
        table.push(label(settings), sets.iter().map(|set| cell(set, settings)));
    }
    table
}

fn uniform_and_gain(set: &SetResults, settings: &Settings) -> String {
    let uniform = set.of(&with_uniform_weights(settings.method));
    format!("{} ({})", percent(uniform.mean(), 2), set.of(settings).gain_over(uniform))
}

fn weight_ranges(sets: &[SetResults]) -> Table {
    let mut table = Table::new("graph", sets.iter().map(|set| set.name));
    for (graph, name) in ["full", "k-NN"].into_iter().enumerate() {
        let cell = |set: &SetResults| {
            let [least, greatest] = set.weight_ranges[graph];
            format!("{least:.2} to {greatest:.2}")
        };
        table.push(name, sets.iter().map(cell));
    }
    table
}

fn equal_ridges(sets: &[SetResults]) -> Table {
    let mut table = Table::new("γ", sets.iter().map(|set| set.name));
    for ridge in SWEPT_RIDGES {
        let cell = |set: &SetResults| {
            let accuracy = |method| percent(set.of(&with_ridge(method, ridge)).mean(), 2);
            SWEPT_METHODS.map(accuracy).join(" / ")
        };
        table.push(ridge, sets.iter().map(cell));
    }
    table
}

fn chart(sets: &[SetResults], methods: &[Settings]) -> Result<String> {
    let dot = |result: &Accuracies| Dot {
        value: 100.0 * result.mean(),
        margin: 100.0 * corrected_margin(&result.by_fold, FOLDS),
        reference: result.published.map(|published| 100.0 * published),
    };
    let panel = |set: &SetResults| Panel {
        title: format!("{} ({})", set.name, set.file),
        dots: methods.iter().map(|settings| Some(dot(set.of(settings)))).collect(),
        marks_zero: false,
    };
    let caption = "Accuracy (%). Dots: ours, with corrected 95% intervals. Crosses: the paper's, \
                   on its own version of the data.";
    let names: Vec<String> = methods.iter().map(label).collect();
    let panels: Vec<Panel> = sets.iter().map(panel).collect();
    dot_chart(caption, &names, &panels)
}
