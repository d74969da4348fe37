//! What the commands that apply a saved model share.

use crate::console::{Console, warn_unused};
use crate::flags::reading::ReadFlags;
use crate::steps::destinations::check_destinations;
use crate::steps::input::{expect_features_of, in_file, load_model};
use crate::steps::output::write_csv;
use crate::steps::reading::read_batches;
use anyhow::{Context, Result};
use std::io::{self, BufReader, BufWriter, Read, Seek, Write};
use std::path::{Path, PathBuf};
use swlda::faer::{Mat, MatRef};
use swlda::{Model, Output};
use swlda_io::{Dataset, Missing};
use tempfile::SpooledTempFile;

/// Results wait in memory up to this size, and beyond it in a temporary file.
const SPOOL_BYTES: usize = 16 << 20;
/// Rows are scored in chunks that give about this many numbers.
const CHUNK_VALUES: usize = 1 << 21;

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

/// How one input was read.
#[derive(Default)]
pub struct Tally {
    pub rows: usize,
    pub dropped_rows: usize,
    pub files: Option<Vec<String>>,
}

/// Every row's results. Nothing is written until all are known, so an error leaves no half output.
pub struct Answers {
    spool: SpooledTempFile,
    pub width: usize,
    pub inputs: Vec<Tally>,
}

/// One row's results.
pub struct Answer {
    /// Which of the inputs it came from.
    pub input: usize,
    /// Its index among the rows that were kept of that input.
    pub row: usize,
    /// Its number in that input, counted from 1.
    pub number: usize,
    pub values: Vec<f64>,
}

impl Answers {
    pub fn rows(&mut self) -> io::Result<impl Iterator<Item = io::Result<Answer>>> {
        self.spool.rewind()?;
        let mut reader = BufReader::new(&mut self.spool);
        let mut bytes = vec![0; size_of::<f64>() * (1 + self.width)];
        let places = self
            .inputs
            .iter()
            .enumerate()
            .flat_map(|(input, tally)| (0..tally.rows).map(move |row| (input, row)));
        Ok(places.map(move |(input, row)| {
            reader.read_exact(&mut bytes)?;
            let mut values = bytes.as_chunks().0.iter().map(|&value| f64::from_ne_bytes(value));
            Ok(Answer {
                input,
                row,
                number: values.next().unwrap_or_default() as usize,
                values: values.collect(),
            })
        }))
    }
}

impl Applying {
    /// Loads the model, once it is clear that neither the output nor `picture` replaces an input.
    pub fn load(&self, picture: Option<&Path>) -> Result<Model> {
        check_destinations(
            &[self.output.as_deref(), picture],
            self.data.iter().chain([&self.model]).chain(self.read_flags.labels_file()),
        )?;
        if picture.is_none() {
            warn_unused(&self.read_flags.of_labels(), "new rows need no labels");
        }
        let model = load_model(&self.model)?;
        Ok(if self.read_flags.missing() == Missing::Keep { model.with_mean_fills() } else { model })
    }

    /// Computes these outputs for every row of every input.
    pub fn apply(&self, model: &Model, outputs: &[Output], console: Console) -> Result<Answers> {
        let mut options = self.read_flags.options();
        expect_features_of(model, &mut options)?;
        if model.settings().fill_missing && options.missing == Missing::Refuse {
            options.missing = Missing::Keep;
        }
        let mut spool = BufWriter::new(SpooledTempFile::new(SPOOL_BYTES));
        let mut inputs = Vec::new();
        for path in &self.data {
            let mut tally = Tally::default();
            read_batches(path, &options, console, |set| {
                check_destinations(&[self.output.as_deref()], set.files.iter().flatten())?;
                spool_batch(model, outputs, &set, path, &mut spool)?;
                tally = Tally {
                    rows: tally.rows + set.row_count(),
                    dropped_rows: tally.dropped_rows + set.dropped_rows,
                    files: set.files,
                };
                Ok(())
            })?;
            inputs.push(tally);
        }
        Ok(Answers {
            spool: spool.into_inner().map_err(io::IntoInnerError::into_error)?,
            width: outputs.iter().map(|&output| model.output_width(output)).sum(),
            inputs,
        })
    }

    /// One line for each row, led by its file and number wherever its position would not tell.
    pub fn write_csv(
        &self,
        answers: &mut Answers,
        header: impl Iterator<Item = String>,
        cells: impl Fn(&[f64]) -> Vec<String>,
        console: Console,
    ) -> Result<()> {
        let files: Vec<_> = answers.inputs.iter().map(|tally| tally.files.clone()).collect();
        let with_files = files.len() > 1 || files[0].is_some();
        let with_numbers = self.read_flags.missing() == Missing::Drop
            || files.len() > 1 && files.iter().any(Option::is_none);
        let line = |Answer { input, row, number, values }| {
            let mut line = Vec::new();
            if with_files {
                line.push(match &files[input] {
                    Some(files) => files[row].clone(),
                    None => self.data[input].display().to_string(),
                });
            }
            if with_numbers {
                line.push(number.to_string());
            }
            line.extend(cells(&values));
            line
        };
        let leading =
            with_files.then(|| "file".into()).into_iter().chain(with_numbers.then(|| "row".into()));
        let lines = answers.rows()?.map(|answer| answer.map(line));
        write_csv(self.output.as_deref(), leading.chain(header).collect(), lines, console)
    }
}

/// Writes each row's number and then its outputs, all as floats.
fn spool_batch(
    model: &Model,
    outputs: &[Output],
    set: &Dataset,
    path: &Path,
    spool: &mut impl Write,
) -> Result<()> {
    let made = model.text().map_or(0, |text| text.width());
    let step = (CHUNK_VALUES / model.class_names().len().max(made)).max(1);
    let all = MatRef::from_row_major_slice(&set.values, set.row_count(), set.width);
    for (chunk, numbers) in set.row_numbers.chunks(step).enumerate() {
        let rows = all.subrows(chunk * step, numbers.len());
        let part = |(name, cells): &(String, Vec<String>)| {
            (name.clone(), cells[chunk * step..][..numbers.len()].to_vec())
        };
        let texts: Vec<_> = set.texts.iter().map(part).collect();
        let with_text = model.text().map(|_| model.append_text(rows.into(), &texts)).transpose()?;
        let rows = with_text.as_ref().map_or(rows, Mat::as_ref);
        let apply = |&output: &Output| model.apply(rows.into(), output);
        let results =
            outputs.iter().map(apply).collect::<Result<Vec<_>, _>>().map_err(|error| {
                in_file(error.relocated(|row| chunk * step + row, |column| column), path, set)
            })?;
        for (row, &number) in numbers.iter().enumerate() {
            let cells = results.iter().zip(outputs).flat_map(|(values, &output)| {
                &values[row * model.output_width(output)..][..model.output_width(output)]
            });
            [&(number as f64)]
                .into_iter()
                .chain(cells)
                .try_for_each(|value| spool.write_all(&value.to_ne_bytes()))
                .context("cannot hold the results in a temporary file")?;
        }
    }
    Ok(())
}
