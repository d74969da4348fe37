//! Cross-validates every method and ablation on one of the paper's sets.

use super::paper;
use super::sets::FoundSet;
use crate::files::labelled;
use crate::statistics::range;
use anyhow::Result;
use indicatif::ProgressBar;
use serde::Serialize;
use std::collections::HashSet;
use std::ops::ControlFlow;
use swlda::{
    Ablation, Data, Folds, GraphKind, Method, Monitor, Progress, Settings, Shrinkage,
    cross_validate,
};

pub const FOLDS: usize = 5;
pub const GRAPHS: [GraphKind; 2] = [GraphKind::Full, GraphKind::Knn];
/// These methods are also compared at equal ridges, namely at each of [`SWEPT_RIDGES`].
pub const SWEPT_METHODS: [Method; 3] = [Method::Lda, Method::Swlda41, Method::Swlda42];
pub const SWEPT_RIDGES: [f64; 5] = [0.001, 0.01, 0.1, 1.0, 10.0];

/// Everything that was measured on one set.
#[derive(Serialize)]
pub struct SetResults {
    pub name: &'static str,
    pub file: String,
    pub rows: usize,
    pub features: usize,
    pub classes: usize,
    /// The least and greatest weight N_c·p_i over all rows, for each of [`GRAPHS`].
    pub weight_ranges: Vec<[f64; 2]>,
    results: Vec<Accuracies>,
    /// The accuracy of each of [`compared_by_person`] with each person in one fold.
    /// It is `None` unless the people are known, and enough for the folds.
    pub by_person: Option<Vec<f64>>,
}

impl SetResults {
    /// The accuracies of settings that were run.
    pub fn of(&self, settings: &Settings) -> &Accuracies {
        let found = self.results.iter().find(|result| result.settings == *settings);
        found.expect("tables use only the settings that were run")
    }
}

/// The accuracies of one method on one set.
#[derive(Serialize)]
pub struct Accuracies {
    settings: Settings,
    /// The paper's figure, if it has one for these settings.
    pub published: Option<f64>,
    /// The accuracy over all rows, for each split.
    pub by_split: Vec<f64>,
    /// The accuracy in each fold of each split.
    pub by_fold: Vec<f64>,
}

impl Accuracies {
    fn new(set: &str, settings: &Settings) -> Self {
        let is_as_published = settings.shrinkage.is_none() && settings.ablation.is_none();
        let published = paper::published(set, settings.method, settings.graph);
        Self {
            settings: settings.clone(),
            published: published.filter(|_| is_as_published),
            by_split: Vec::new(),
            by_fold: Vec::new(),
        }
    }
}

pub fn with_uniform_weights(method: Method) -> Settings {
    Settings::new(method).ablation(Ablation::UniformWeights)
}

pub fn with_ridge(method: Method, ridge: f64) -> Settings {
    Settings::new(method).shrinkage(Shrinkage::Fixed(ridge))
}

/// The two methods that are compared although the paper does not have them.
pub fn beyond_the_paper() -> [Settings; 2] {
    [Settings::new(Method::Lda).shrinkage(Shrinkage::Auto), Settings::new(Method::Adaptive)]
}

/// The methods that are also run with people held out.
pub fn compared_by_person() -> Vec<Settings> {
    [&paper::TABLE_2.map(Settings::new)[..], &beyond_the_paper()].concat()
}

fn by_person(set: &FoundSet, seeds: &[Option<u64>]) -> Result<Option<Vec<f64>>> {
    let has_enough = |people: &&Vec<String>| people.iter().collect::<HashSet<_>>().len() >= FOLDS;
    let Some(people) = set.people.as_ref().filter(has_enough) else { return Ok(None) };
    let data = labelled(&set.data)?.with_groups(people)?;
    let settings = compared_by_person();
    let mut accuracies = vec![0.0; settings.len()];
    for &seed in seeds {
        let folds = Folds::for_data(&data, Some(FOLDS), seed)?;
        let evaluations = cross_validate(&data, &settings, &folds, Monitor::default())?;
        for (accuracy, evaluation) in accuracies.iter_mut().zip(evaluations) {
            *accuracy += evaluation.confusion.accuracy() / seeds.len() as f64;
        }
    }
    Ok(Some(accuracies))
}

fn all_settings() -> Vec<Settings> {
    let mut all: Vec<Settings> = paper::baselines().map(Settings::new).collect();
    all.extend(beyond_the_paper());
    for method in paper::variants() {
        all.extend(GRAPHS.map(|graph| Settings::new(method).graph(graph)));
        all.push(with_uniform_weights(method));
    }
    for method in SWEPT_METHODS {
        all.extend(SWEPT_RIDGES.map(|ridge| with_ridge(method, ridge)));
    }
    all
}

/// The rough cost of a set in steps of the progress bar, from which the time left is estimated.
pub fn cost(set: &FoundSet, splits: usize) -> u64 {
    (splits * FOLDS * all_settings().len()) as u64 * cost_of_one_fit(set)
}

fn cost_of_one_fit(set: &FoundSet) -> u64 {
    let smaller_side = set.data.width.min(set.data.row_count()) as u64;
    smaller_side.pow(3) / 1000 + 1
}

/// Runs one five-fold split for each seed.
pub fn run(set: &FoundSet, seeds: &[Option<u64>], bar: &ProgressBar) -> Result<SetResults> {
    let data = labelled(&set.data)?;
    let settings = all_settings();
    let advance = |progress: Progress| {
        if progress.stage == "fits" {
            bar.inc(cost_of_one_fit(set));
        }
        ControlFlow::Continue(())
    };

    let mut results: Vec<Accuracies> =
        settings.iter().map(|settings| Accuracies::new(set.name, settings)).collect();
    for (split, &seed) in seeds.iter().enumerate() {
        announce(bar, format!("{}, split {} of {}", set.name, split + 1, seeds.len()));
        let folds = Folds::stratified(&data, FOLDS, seed)?;
        let evaluations = cross_validate(&data, &settings, &folds, Monitor::new(&advance))?;
        for (result, evaluation) in results.iter_mut().zip(evaluations) {
            result.by_split.push(evaluation.confusion.accuracy());
            result.by_fold.extend(evaluation.fold_accuracies);
        }
    }
    Ok(SetResults {
        name: set.name,
        file: set.file.clone(),
        rows: set.data.row_count(),
        features: set.data.width,
        classes: set.data.class_names.len(),
        weight_ranges: GRAPHS
            .iter()
            .map(|&graph| weight_range(&data, graph))
            .collect::<Result<_>>()?,
        results,
        by_person: by_person(set, seeds)?,
    })
}

/// Shows the stage on the bar, or on a line of its own where there is no terminal for a bar.
fn announce(bar: &ProgressBar, stage: String) {
    if !bar.is_hidden() {
        bar.set_message(stage);
    } else if bar.position() == 0 {
        eprintln!("{stage}");
    } else {
        eprintln!("{stage}, about {} s left", bar.eta().as_secs());
    }
}

fn weight_range(data: &Data, graph: GraphKind) -> Result<[f64; 2]> {
    // All the variants have the same weights.
    let fit = Settings::new(Method::Swlda11).graph(graph).fit(data)?;
    Ok(range(fit.scores.iter().flat_map(|scores| &scores.rows).map(|row| row.weight)))
}
