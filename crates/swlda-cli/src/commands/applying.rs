//! What the commands that apply a saved model share.

use crate::console::Console;
use crate::input::{self, ReadFlags};
use crate::output;
use anyhow::Result;
use std::path::PathBuf;
use swlda::Model;
use swlda::faer::MatRef;
use swlda_io::{Dataset, Missing};

#[derive(clap::Args)]
pub struct Applying {
    /// A model saved by `swlda fit`
    model: PathBuf,
    /// The rows, in any format that `fit` reads, or images. Columns are matched by name
    #[arg(required = true)]
    pub data: Vec<PathBuf>,
    /// Where to write [default: standard output]
    #[arg(long, short, value_name = "FILE")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub read_flags: ReadFlags,
}

/// One input, and what the model made of it.
pub struct Batch<T> {
    pub set: Dataset,
    pub result: T,
}

impl Applying {
    pub fn inputs(&self) -> impl Iterator<Item = &PathBuf> {
        self.data.iter().chain([&self.model])
    }

    pub fn apply<T>(
        &self,
        console: Console,
        work: impl Fn(&Model, MatRef<'_, f64>) -> Result<T, swlda::Error>,
    ) -> Result<(Model, Vec<Batch<T>>)> {
        output::check_destination(self.output.as_deref(), self.inputs())?;
        let model = input::load_model(&self.model)?;
        let batch = |path: &PathBuf| {
            let set = self.read_flags.read_for(&model, path, console)?;
            let result = work(&model, swlda::matrix(&set.values, set.width)?)
                .map_err(|error| input::in_file(error, path, &set))?;
            Ok(Batch { set, result })
        };
        let batches = self.data.iter().map(batch).collect::<Result<_>>()?;
        Ok((model, batches))
    }

    /// One line for each row, led by its file and number wherever its position would not tell.
    pub fn write_csv<T>(
        &self,
        batches: &[Batch<T>],
        header: impl Iterator<Item = String>,
        cells: impl Fn(&T, usize) -> Vec<String>,
    ) -> Result<()> {
        let with_files = batches.len() > 1 || batches[0].set.files.is_some();
        let with_numbers = self.read_flags.missing() == Missing::Drop
            || batches.len() > 1 && batches.iter().any(|batch| batch.set.files.is_none());
        let leading = |file: String, number: String| {
            with_files.then_some(file).into_iter().chain(with_numbers.then_some(number))
        };
        let places = batches.iter().zip(&self.data).flat_map(|(batch, path)| {
            (0..batch.set.row_count()).map(move |row| (batch, path, row))
        });
        let rows = places.map(|(Batch { set, result }, path, row)| {
            let file = set
                .files
                .as_ref()
                .map_or_else(|| path.display().to_string(), |files| files[row].clone());
            leading(file, set.row_numbers[row].to_string()).chain(cells(result, row)).collect()
        });
        output::write_csv(
            self.output.as_deref(),
            leading("file".into(), "row".into()).chain(header).collect(),
            rows,
        )
    }
}
