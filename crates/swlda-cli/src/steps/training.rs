//! What the commands that learn from labelled data share.

use crate::console::{Console, warn};
use crate::flags::method::MethodFlags;
use crate::flags::reading::ReadFlags;
use crate::steps::destinations::check_destinations;
use crate::steps::input::{in_file, labelled};
use crate::steps::reading::{read_batches, read_data};
use anyhow::{Context, Result};
use std::path::{Path, PathBuf};
use swlda::{EXACT_LIMIT, Fit, Method, Model, Settings, Summary};
use swlda_io::{Dataset, Missing, ReadOptions};
use swlda_report::{NO_SIGNAL, counted, some_of};

#[derive(clap::Args)]
pub struct Labelled {
    /// Labelled data: a table, workbook or file of arrays, a folder of images, or - for standard input
    pub data: PathBuf,
    /// Hold out together the rows with the same value of this column, such as a subject
    #[arg(long, value_name = "COL")]
    group: Option<String>,
    #[command(flatten)]
    read_flags: ReadFlags,
}

#[derive(clap::Args)]
pub struct Training {
    #[command(flatten)]
    pub source: Labelled,
    #[command(flatten)]
    method_flags: MethodFlags,
}

impl Labelled {
    pub fn options(&self, weights: Option<&String>) -> ReadOptions {
        let mut options = self.read_flags.options();
        (options.weights, options.group) = (weights.cloned(), self.group.clone());
        options
    }

    pub fn fills_missing(&self) -> bool {
        self.read_flags.missing() == Missing::Keep
    }

    fn guard(&self, destination: Option<&Path>) -> Result<()> {
        check_destinations(
            &[destination],
            [&self.data].into_iter().chain(self.read_flags.labels_file()),
        )
    }

    pub fn read(
        &self,
        weights: Option<&String>,
        destination: Option<&Path>,
        console: Console,
    ) -> Result<Dataset> {
        self.guard(destination)?;
        let set = read_data(&self.data, &self.options(weights), console)?;
        check_destinations(&[destination], set.files.iter().flatten())?;
        Ok(set)
    }
}

impl Training {
    pub fn read(&self, destination: Option<&Path>, console: Console) -> Result<Dataset> {
        self.source.read(self.method_flags.weights.as_ref(), destination, console)
    }

    pub fn settings(&self, method: Method) -> Result<Settings> {
        let mut settings =
            self.method_flags.settings(method)?.fill_missing(self.source.fills_missing());
        settings.memory_limit = self.source.read_flags.max_memory;
        Ok(settings)
    }

    /// Fits, and says what the user should know about the fit.
    pub fn fit(&self, method: Method, set: &Dataset, console: Console) -> Result<Fit> {
        let (settings, stage) =
            (self.settings(method)?, if method.is_adaptive() { "rounds" } else { "class graphs" });
        let fit = console
            .with_progress(stage, |monitor| settings.fit_monitored(&labelled(set)?, monitor));
        let fit = fit.map_err(|error| in_file(error, &self.source.data, set))?;
        describe_fit(&fit.model, console);
        Ok(fit)
    }

    /// Fits `lda` without holding a large file in memory.
    pub fn fit_in_batches(&self, destination: &Path, console: Console) -> Result<Model> {
        let (path, mut whole, mut running) = (&self.source.data, None, None::<(Summary, Dataset)>);
        self.source.guard(Some(destination))?;
        read_batches(
            path,
            &self.source.options(self.method_flags.weights.as_ref()),
            console,
            |mut set| {
                if !set.is_batch {
                    whole = Some(set);
                    return Ok(());
                }
                let mut summary = running
                    .take()
                    .map_or_else(|| Summary::new(set.width), |running| Ok(running.0))?;
                if set.weights.as_ref().map_or(set.row_count() > 0, |weights| {
                    weights.iter().any(|&weight| weight > 0.0)
                }) {
                    labelled(&set)
                        .and_then(|data| summary.update(&data, Default::default()))
                        .map_err(|error| in_file(error, path, &set))?;
                }
                set.values = Vec::new();
                running = Some((summary, set));
                Ok(())
            },
        )?;
        if let Some(set) = whole {
            check_destinations(&[Some(destination)], set.files.iter().flatten())?;
            return Ok(self.fit(Method::Lda, &set, console)?.model);
        }
        let ((summary, last), settings) =
            (running.context("there are no rows")?, self.settings(Method::Lda)?);
        let order = swlda_io::sorted_class_names(summary.class_names());
        let model = summary
            .with_class_order(order)
            .and_then(|summary| summary.fit(&settings))
            .map_err(|error| in_file(error, path, &last))?;
        console.note(
            "  a model fitted in batches gives no typicality (--in-memory reads the file whole)",
        );
        describe_fit(&model, console);
        Ok(model)
    }
}

fn describe_fit(model: &Model, console: Console) {
    let discriminant = model.discriminant();
    if model.training().adaptation.as_ref().is_some_and(|found| !found.separates) {
        warn(&format!(
            "{NO_SIGNAL}, so no label is doubted and probabilities stay near the priors"
        ));
    }
    if let Some(selection) = model.selection() {
        let features = selection.features.iter().enumerate().map(|(at, &feature)| {
            format!("{} ({:.0}%)", model.feature_name(at), 100.0 * selection.frequencies[feature])
        });
        console.note(&format!(
            "  selected {} of {} features, with the share of inner folds that chose each: {}",
            model.feature_count(),
            model.offered_count(),
            some_of(features)
        ));
    }
    if model.settings().choose_scaling && !model.settings().standardize {
        console.note("  the features were left unscaled, which did better on held-out rows (--standardize scales them)");
    }
    let dropped = model.dropped_features();
    if !dropped.is_empty() {
        console.note(&format!(
            "  dropped as constant: {}",
            some_of(dropped.into_iter().map(|feature| model.feature_name(feature)))
        ));
    }
    if discriminant.rank() + 1 < discriminant.class_count() {
        console.note(&format!(
            "  the class means have rank {}, so there are fewer components than the usual {}",
            discriminant.rank(),
            discriminant.class_count() - 1
        ));
    }
    let single = model
        .class_names()
        .iter()
        .zip(&model.training().class_rows)
        .filter(|(_, rows)| **rows == 1);
    let single = some_of(single.map(|(name, _)| format!("{name:?}")));
    if !single.is_empty() {
        warn(&format!("classes with only one row: {single}"));
    }
    note_approximation(model.training().approximated_classes, console);
}

pub fn note_approximation(classes: usize, console: Console) {
    if classes > 0 {
        console.note(&format!("  approximate graphs were used for {} of more than {EXACT_LIMIT} rows (--exact turns this off)", counted(classes, "class")));
    }
}
