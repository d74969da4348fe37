//! `cargo xtask reproduce`: the paper's two tables, and the ablations that it lacks.

mod paper;
mod sets;
mod tables;

use crate::{labelled, progress_bar};
use anyhow::{Context, Result, ensure};
use indicatif::ProgressBar;
use serde::Serialize;
use std::ops::ControlFlow;
use std::path::PathBuf;
use swlda::{
    Ablation, Folds, GraphKind, Method, Monitor, Progress, Settings, Shrinkage, cross_validate,
};
use swlda_io::Dataset;

const FOLDS: usize = 5;
const GRAPHS: [GraphKind; 2] = [GraphKind::Full, GraphKind::Knn];
const TABLE_2: [Method; 5] =
    [Method::Lda, Method::Tang, Method::Jarchi, Method::Swlda41, Method::Swlda42];
const SWEPT_METHODS: [Method; 3] = [Method::Lda, Method::Swlda41, Method::Swlda42];
const SWEPT_SHRINKAGES: [f64; 5] = [0.001, 0.01, 0.1, 1.0, 10.0];

/// Unshuffled accuracies from an independent NumPy implementation, by (rows, features): the
/// methods of Table 2, then `swlda-42` with uniform weights.
const INDEPENDENT: [((usize, usize), [f64; 6]); 4] = [
    ((400, 1200), [0.9800, 0.9825, 0.9800, 0.9850, 0.9850, 0.9850]),
    ((327, 1200), [0.8135, 0.8196, 0.8135, 0.8471, 0.8532, 0.8532]),
    ((2414, 1024), [0.9718, 0.9735, 0.9718, 0.9718, 0.9735, 0.9735]),
    ((1386, 2580), [0.9906, 0.9899, 0.9921, 0.9899, 0.9928, 0.9928]),
];

#[derive(clap::Args)]
pub struct Arguments {
    /// A folder to search for the paper's sets: BU, KANADE, JAFFE, ORL, YALE and AR
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
    /// How many seeded five-fold splits to run
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u64).range(1..))]
    seeds: u64,
    /// Run one split, with the k-th row of each class in fold k mod 5
    #[arg(long, conflicts_with = "seeds")]
    no_shuffle: bool,
    /// Fail unless the accuracies are within one row of an independent implementation's
    #[arg(long, requires = "no_shuffle")]
    check: bool,
    /// Refresh the tables and chart in docs/reproduction.md
    #[arg(long)]
    update_docs: bool,
}

impl Arguments {
    pub fn quick_check() -> Self {
        Self { data: None, seeds: 1, no_shuffle: true, check: true, update_docs: false }
    }
}

#[derive(Serialize)]
struct SetResults {
    name: &'static str,
    file: String,
    rows: usize,
    features: usize,
    classes: usize,
    /// The least and greatest N_c·p_i over all rows, for each of [`GRAPHS`].
    weight_ranges: Vec<(f64, f64)>,
    results: Vec<Accuracies>,
}

#[derive(Serialize)]
struct Accuracies {
    settings: Settings,
    published: Option<f64>,
    /// Over all rows, for each split.
    by_split: Vec<f64>,
    by_fold: Vec<f64>,
}

impl SetResults {
    fn of(&self, settings: &Settings) -> &Accuracies {
        self.results
            .iter()
            .find(|result| result.settings == *settings)
            .expect("tables use only the settings that were run")
    }
}

fn uniform(method: Method) -> Settings {
    Settings::new(method).ablation(Ablation::UniformWeights)
}

fn tuned_lda() -> Settings {
    Settings::new(Method::Lda).shrinkage(Shrinkage::Auto)
}

fn all_settings() -> Vec<Settings> {
    let mut all =
        [Method::Lda, Method::Tang, Method::Jarchi, Method::Adaptive].map(Settings::new).to_vec();
    all.push(tuned_lda());
    for method in paper::variants() {
        all.extend(GRAPHS.map(|graph| Settings::new(method).graph(graph)));
        all.push(uniform(method));
    }
    for method in SWEPT_METHODS {
        all.extend(
            SWEPT_SHRINKAGES.map(|gamma| Settings::new(method).shrinkage(Shrinkage::Fixed(gamma))),
        );
    }
    all
}

/// The rough cost of one fit, for the time remaining.
fn cost(set: &Dataset) -> u64 {
    (set.width.min(set.row_count()) as u64).pow(3) / 1000 + 1
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let seeds: Vec<Option<u64>> =
        if arguments.no_shuffle { vec![None] } else { (0..arguments.seeds).map(Some).collect() };
    let mut found = Vec::new();
    for set in &paper::SETS {
        found.extend(
            sets::load(set, arguments.data.as_deref())?.map(|(file, data)| (set.name, file, data)),
        );
    }
    let fits = (seeds.len() * FOLDS * all_settings().len()) as u64;
    let bar = progress_bar(found.iter().map(|set| fits * cost(&set.2)).sum())?;
    let run_one = |(name, file, set): (&'static str, String, Dataset)| {
        run_set(name, file, &set, &seeds, &bar).context(name)
    };
    let results = found.into_iter().map(run_one).collect::<Result<Vec<_>>>()?;
    bar.finish_and_clear();
    tables::document(&results, &seeds)?
        .save(&results, arguments.update_docs.then_some("reproduction.md"))?;
    results.iter().filter(|_| arguments.check).try_for_each(check)
}

fn run_set(
    name: &'static str,
    file: String,
    set: &Dataset,
    seeds: &[Option<u64>],
    bar: &ProgressBar,
) -> Result<SetResults> {
    let (data, settings) = (labelled(set)?, all_settings());
    let advance = |progress: Progress| {
        if progress.stage == "fits" {
            bar.inc(cost(set));
        }
        ControlFlow::Continue(())
    };
    let blank = |settings: &Settings| {
        let as_published = settings.shrinkage.is_none() && settings.ablation.is_none();
        let published =
            paper::published(name, settings.method, settings.graph).filter(|_| as_published);
        Accuracies {
            settings: settings.clone(),
            published,
            by_split: Vec::new(),
            by_fold: Vec::new(),
        }
    };
    let mut results: Vec<Accuracies> = settings.iter().map(blank).collect();
    for (done, &seed) in seeds.iter().enumerate() {
        let stage = format!("{name}, split {} of {}", done + 1, seeds.len());
        if bar.is_hidden() {
            eprintln!(
                "{stage}{}",
                if bar.position() > 0 {
                    format!(", about {} s left", bar.eta().as_secs())
                } else {
                    String::new()
                }
            );
        }
        bar.set_message(stage);
        let evaluations = cross_validate(
            &data,
            &settings,
            &Folds::stratified(&data, FOLDS, seed)?,
            Monitor::new(&advance),
        )?;
        for (result, evaluation) in results.iter_mut().zip(evaluations) {
            result.by_split.push(evaluation.confusion.accuracy());
            result.by_fold.extend(evaluation.fold_accuracies);
        }
    }
    let weight_range = |graph| {
        let scores = Settings::new(Method::Swlda11)
            .graph(graph)
            .fit(&data)?
            .scores
            .into_iter()
            .flat_map(|scores| scores.rows);
        Ok(scores.fold((f64::MAX, 0.0), |(low, high), score| {
            (score.weight.min(low), score.weight.max(high))
        }))
    };
    let weight_ranges = GRAPHS.into_iter().map(weight_range).collect::<Result<_>>()?;
    Ok(SetResults {
        name,
        file,
        rows: set.row_count(),
        features: set.width,
        classes: set.class_names.len(),
        weight_ranges,
        results,
    })
}

fn check(set: &SetResults) -> Result<()> {
    let known = INDEPENDENT.iter().find(|known| known.0 == (set.rows, set.features));
    let (_, figures) =
        known.with_context(|| format!("there are no independent figures for {}", set.file))?;
    for (settings, expected) in
        TABLE_2.map(Settings::new).into_iter().chain([uniform(Method::Swlda42)]).zip(figures)
    {
        let found = set.of(&settings).by_split[0];
        let rows_apart = ((found - expected) * set.rows as f64).round().abs();
        ensure!(
            rows_apart <= 1.0,
            "{}: {} gives {found:.4}, not {expected:.4}",
            set.name,
            settings.method
        );
    }
    eprintln!("{} agrees with the independent figures", set.name);
    Ok(())
}
