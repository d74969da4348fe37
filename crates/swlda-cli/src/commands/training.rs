//! What the commands that learn from labelled data share.

use crate::console::{Console, counted, some_of, warn};
use crate::input::{self, ReadFlags};
use crate::method_flags::MethodFlags;
use crate::output;
use anyhow::{Result, anyhow};
use std::path::{Path, PathBuf};
use swlda::{Data, EXACT_LIMIT, Evaluation, Fit, Folds, Method, Settings, cross_validate};
use swlda_io::{Dataset, Missing};

#[derive(clap::Args)]
pub struct Training {
    /// Labelled data: delimited text, .xlsx, .npz, .npy, .mat, a folder of images, or - for standard input
    pub data: PathBuf,
    #[command(flatten)]
    method_flags: MethodFlags,
    #[command(flatten)]
    read_flags: ReadFlags,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Cross-validation")]
pub struct FoldFlags {
    /// How many folds
    #[arg(long, default_value_t = 5, value_name = "K", value_parser = clap::value_parser!(u32).range(2..))]
    pub folds: u32,
    /// The seed that shuffles the rows
    #[arg(long, default_value_t = 0, value_name = "S")]
    seed: u64,
    /// Put the k-th row of each class in fold k mod K
    #[arg(long, conflicts_with = "seed")]
    no_shuffle: bool,
    /// Keep rows with the same value of this column, such as a subject, in one fold
    #[arg(long, value_name = "COL")]
    pub group: Option<String>,
}

impl FoldFlags {
    pub fn seed(&self) -> Option<u64> {
        (!self.no_shuffle).then_some(self.seed)
    }

    fn split(&self, data: &Data, set: &Dataset) -> Result<Folds, swlda::Error> {
        match &set.groups {
            Some(groups) => Folds::grouped(data, groups, self.folds as usize, self.seed()),
            None => Folds::stratified(data, self.folds as usize, self.seed()),
        }
    }
}

impl Training {
    pub fn read(
        &self,
        group: Option<&String>,
        destination: Option<&Path>,
        console: Console,
    ) -> Result<Dataset> {
        output::check_destination(
            destination,
            [&self.data].into_iter().chain(self.read_flags.labels_file()),
        )?;
        let mut options = self.read_flags.options();
        (options.weights, options.group) = (self.method_flags.weights.clone(), group.cloned());
        input::read(&self.data, &options, console)
    }

    fn settings(&self, method: Method) -> Result<Settings> {
        let mut settings = self
            .method_flags
            .settings(method)?
            .fill_missing(self.read_flags.missing() == Missing::Keep);
        settings.memory_limit = self.read_flags.max_memory;
        Ok(settings)
    }

    /// Fits, and says what the user should know about the fit.
    pub fn fit(&self, method: Method, set: &Dataset, console: Console) -> Result<Fit> {
        let (settings, stage) = (
            self.settings(method)?,
            if method == Method::Adaptive { "rounds" } else { "class graphs" },
        );
        let fit = console.with_progress(stage, |monitor| {
            settings.fit_monitored(&input::labelled(set)?, monitor)
        });
        let mut fit = fit.map_err(|error| input::in_file(error, &self.data, set))?;
        fit.model = input::remember_layout(fit.model, set)?;

        let (model, discriminant) = (&fit.model, fit.model.discriminant());
        let dropped = discriminant.dropped_features();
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
        Ok(fit)
    }

    pub fn evaluate(
        &self,
        methods: &[Method],
        flags: &FoldFlags,
        set: &Dataset,
        console: Console,
    ) -> Result<Vec<Evaluation>> {
        let settings =
            methods.iter().map(|&method| self.settings(method)).collect::<Result<Vec<_>>>()?;
        let in_file = |error| input::in_file(error, &self.data, set);
        let data = input::labelled(set).map_err(in_file)?;
        let folds = flags.split(&data, set).map_err(in_file)?;
        let mut sizes = vec![0; set.class_names.len()];
        set.classes.iter().for_each(|&class| sizes[class] += 1);
        let small = set.class_names.iter().zip(sizes).filter(|&(_, size)| size < folds.count());
        let small =
            some_of(small.map(|(name, size)| format!("{name:?} ({})", counted(size, "row"))));
        if !small.is_empty() {
            warn(&format!(
                "classes with fewer rows than the {} folds are absent from some: {small}",
                folds.count()
            ));
        }
        let results = console
            .with_progress("fits", |monitor| cross_validate(&data, &settings, &folds, monitor));
        let results = results.map_err(|error| anyhow!("{}: {error}", self.data.display()))?;
        note_approximation(
            results.iter().map(|result| result.approximated_classes).max().unwrap_or(0),
            console,
        );
        Ok(results)
    }
}

fn note_approximation(classes: usize, console: Console) {
    if classes > 0 {
        console.note(&format!("  approximate graphs were used for {} of more than {EXACT_LIMIT} rows (--exact turns this off)", counted(classes, "class")));
    }
}
