//! What the commands that learn from labelled data share.

use crate::console::{Console, warn_unused};
use crate::flags::method::MethodFlags;
use crate::flags::reading::ReadFlags;
use crate::steps::cautions::show_caution;
use crate::steps::decisions::{DecisionsFlag, decided};
use crate::steps::destinations::check_destinations;
use crate::steps::input::in_file;
use crate::steps::passes::{Outcome, Source, fit_in_passes};
use crate::steps::reading::read_data;
use anyhow::Result;
use std::path::{Path, PathBuf};
use swlda::{Caution, Decision, Fit, Method, Model, Monitor, Settings};
use swlda_io::{Dataset, Missing, ReadOptions};
use swlda_report::some_of;

#[derive(clap::Args)]
pub struct Labelled {
    /// Labelled data: a table, workbook or file of arrays, a folder of images, or - for standard
    /// input
    pub data: PathBuf,
    /// Hold out together the rows with the same value of this column, such as a subject
    #[arg(long, value_name = "COL")]
    group: Option<String>,
    /// Hold out unbroken stretches of rows together, for data in time order
    #[arg(long, conflicts_with = "group")]
    contiguous: bool,
    /// The column that names the rows, which is then no feature [default: the table's identifier]
    #[arg(long, value_name = "COL")]
    id: Option<String>,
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
        options.weights = weights.cloned();
        options.group = self.group.clone();
        options.id = self.id.clone();
        options
    }

    pub fn fills_missing(&self) -> bool {
        self.read_flags.missing() == Missing::Keep
    }

    fn check_destination(&self, destination: Option<&Path>) -> Result<()> {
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
        self.read_with(&self.options(weights), destination, console)
    }

    /// The rows, and the answers about them if there is a decisions file.
    pub fn read_decided(
        &self,
        mut options: ReadOptions,
        flag: &DecisionsFlag,
        destination: Option<&Path>,
        console: Console,
    ) -> Result<(Dataset, Option<Vec<Decision>>)> {
        flag.prepare(&mut options, destination)?;
        let set = self.read_with(&options, destination, console)?;
        let decisions = flag.load(&set, &self.data, console)?;
        Ok((set, decisions))
    }

    pub fn read_with(
        &self,
        options: &ReadOptions,
        destination: Option<&Path>,
        console: Console,
    ) -> Result<Dataset> {
        self.check_destination(destination)?;
        let mut set = read_data(&self.data, options, console)?;
        self.finish_reading(&mut set, destination, console)?;
        Ok(set)
    }

    fn finish_reading(
        &self,
        set: &mut Dataset,
        destination: Option<&Path>,
        console: Console,
    ) -> Result<()> {
        if self.contiguous {
            let stretches = swlda::stretches(&set.classes);
            let count = stretches.last().map_or(0, |last| last + 1);
            console.note(&format!("  unbroken stretches, which serve as groups: {count}"));
            set.groups = Some(stretches);
        }
        check_destinations(&[destination], set.files.iter().flatten())
    }
}

impl Training {
    pub fn options(&self) -> ReadOptions {
        self.source.options(self.method_flags.weights.as_ref())
    }

    pub fn read(&self, destination: Option<&Path>, console: Console) -> Result<Dataset> {
        self.source.read(self.method_flags.weights.as_ref(), destination, console)
    }

    /// The rows, and the answers about them if there is a decisions file.
    pub fn read_decided(
        &self,
        flag: &DecisionsFlag,
        destination: Option<&Path>,
        console: Console,
    ) -> Result<(Dataset, Option<Vec<Decision>>)> {
        self.source.read_decided(self.options(), flag, destination, console)
    }

    pub fn warn_unused(&self, methods: &[Method]) {
        warn_unused(&self.method_flags.unused(methods), "the method builds no graphs");
    }

    pub fn settings(&self, method: Method) -> Result<Settings> {
        let mut settings =
            self.method_flags.settings(method)?.fill_missing(self.source.fills_missing());
        settings.memory_limit = self.source.read_flags.max_memory;
        Ok(settings)
    }

    /// Fits, and says what the user should know about the fit.
    pub fn fit(
        &self,
        method: Method,
        set: &Dataset,
        decisions: Option<&[Decision]>,
        console: Console,
    ) -> Result<Fit> {
        let settings = self.settings(method)?;
        let stage = if method.is_adaptive() { "rounds" } else { "class graphs" };
        let placed = |error| in_file(error, &self.source.data, set);
        let data = decided(set, decisions).map_err(placed)?;
        let fit = console
            .with_progress(stage, |monitor| settings.fit_monitored(&data, monitor))
            .map_err(placed)?;
        describe_fit(&fit.model, console);
        if let Some(caution) = Caution::of_skew(&data, &settings, Monitor::default()) {
            show_caution(&caution, console);
        }
        Ok(fit)
    }

    /// Fits without holding a large file in memory.
    pub fn fit_in_passes(
        &self,
        method: Method,
        destination: &Path,
        console: Console,
    ) -> Result<Model> {
        self.source.check_destination(Some(destination))?;
        let Labelled { data: path, contiguous, .. } = &self.source;
        let source = Source { path, options: self.options(), contiguous: *contiguous };
        match fit_in_passes(&source, &self.settings(method)?, console)? {
            Outcome::Whole(mut set) => {
                self.source.finish_reading(&mut set, Some(destination), console)?;
                Ok(self.fit(method, &set, None, console)?.model)
            }
            Outcome::Fitted(model) => {
                if self.has_groups() {
                    console.note(
                        "  groups cannot be held out in batches, so the model gives no typicality \
                         (--in-memory reads the file whole)",
                    );
                }
                describe_fit(&model, console);
                Ok(*model)
            }
        }
    }

    /// Why this fit cannot be made in passes over the file, if there is a reason.
    pub fn bar_to_passes(&self, method: Method) -> Result<Option<&'static str>> {
        let path = &self.source.data;
        let can_be_read_again = path != Path::new("-") && (path.is_file() || path.is_dir());
        Ok(if !matches!(method, Method::Adaptive | Method::Lda) {
            Some("only `adaptive` and `lda` can be fitted past that limit")
        } else if !self.settings(method)?.fits_in_passes() {
            Some(
                "--select, --unskew, --missing mean, --exact and k-NN graphs need all the rows at \
                 once",
            )
        } else if self.has_groups() {
            Some("this fit holds groups out, which needs all the rows at once")
        } else if !can_be_read_again {
            Some(
                "past that limit this fit must read the rows again, which a pipe does not allow. \
                 Save them to a file, or use `--method lda` without `--shrinkage auto`, which \
                 reads them once",
            )
        } else {
            None
        })
    }

    fn has_groups(&self) -> bool {
        self.source.group.is_some() || self.source.contiguous
    }
}

fn describe_fit(model: &Model, console: Console) {
    // A lack of signal comes first, since it bears on all the rest.
    let mut cautions = Caution::of_model(model).into_iter().peekable();
    if let Some(caution) = cautions.next_if_eq(&Caution::NoSignal) {
        show_caution(&caution, console);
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
    for caution in cautions {
        show_caution(&caution, console);
    }
}
