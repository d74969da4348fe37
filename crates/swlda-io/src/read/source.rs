//! Opens a path and hands it to the reader of its format.

use crate::content::variable::Variable;
use crate::dataset::Dataset;
use crate::error::{ReadError, Result, fault, guarded};
use crate::formats::detect::{Opened, Source, open, open_parts, text_records};
use crate::formats::libsvm::Described;
use crate::formats::workbook::with_sheet;
use crate::options::{Axis, ReadOptions};
use crate::read::draft::{Draft, Sink};
use crate::read::folder::{list_files, parquet_parts, read_folder};
use crate::read::images::read_one;
use crate::read::npy_batches::read_npy;
use crate::read::sequence::Sequence;
use crate::read::splits::read_arrays;
use crate::read::table::read_table;
use crate::read::unused::{Input, report_unused};
use std::io::Read;
use std::path::Path;

/// A batch holds about this many numbers, or a quarter of the size limit if that is less.
const BATCH_VALUES: usize = 1 << 22;

/// Reads a file, a folder of images or of Parquet files, or standard input for the path `-`.
///
/// # Errors
/// If it cannot be read, or not without a guess that might be wrong.
pub fn read(
    path: impl AsRef<Path>,
    options: &ReadOptions,
) -> std::result::Result<Dataset, ReadError> {
    let mut whole = Dataset::default();
    read_path(path.as_ref(), options, None, &mut |data| {
        whole = data;
        Ok(())
    })?;
    Ok(whole)
}

/// Reads from any stream, as [`read`] does from a file. `name` stands for the stream in messages.
pub fn read_from(
    reader: impl Read + Send,
    name: &str,
    options: &ReadOptions,
) -> std::result::Result<Dataset, ReadError> {
    let mut whole = Dataset::default();
    let source = Source { reader: Box::new(reader), name: name.into(), file: None };
    read_source(source, options, None, &mut |data| {
        whole = data;
        Ok(())
    })?;
    Ok(whole)
}

/// As [`read`], but a large table or `.npy` file is handed to `receive` some rows at a time, and so
/// may be larger than memory. Anything else comes whole, with [`Dataset::is_batch`] unset.
/// Each batch numbers its own classes, but a class has the same name in all of them. Together they
/// have the rows, the roles and the errors that [`read`] gives.
///
/// # Errors
/// As [`read`], or the first from `receive`.
pub fn read_in_batches<E: From<ReadError>>(
    path: impl AsRef<Path>,
    options: &ReadOptions,
    mut receive: impl FnMut(Dataset) -> std::result::Result<(), E>,
) -> std::result::Result<(), E> {
    let batch_values = BATCH_VALUES.min((options.size_limit / 32) as usize).max(1);
    // The readers know only their own error, so the receiver's is put aside while they unwind.
    let mut receiver_error = None;
    let outcome = read_path(path.as_ref(), options, Some(batch_values), &mut |data| {
        receive(data).map_err(|error| {
            receiver_error = Some(error);
            fault("stopped")
        })
    });
    match receiver_error {
        Some(error) => Err(error),
        None => outcome.map_err(E::from),
    }
}

type Receiver<'a> = &'a mut dyn FnMut(Dataset) -> Result<()>;

fn read_path(
    path: &Path,
    options: &ReadOptions,
    batch_values: Option<usize>,
    receive: Receiver,
) -> Result<()> {
    if !path.is_dir() {
        return read_source(Source::at(path)?, options, batch_values, receive);
    }
    let names = list_files(path, "", 0).map_err(|error| error.in_file(path.display()))?;
    let parts = parquet_parts(path, &names);
    let read = |sink: Sink| {
        if parts.is_empty() {
            return sink(read_folder(path, &names, options)?);
        }
        read_table(&mut *open_parts(path, &parts, options)?, options, batch_values, sink)
    };
    let input = if parts.is_empty() { Input::Images } else { Input::Declared };
    finish_each(read, input, options, receive).map_err(|error| error.in_file(path.display()))
}

fn read_source(
    source: Source,
    options: &ReadOptions,
    batch_values: Option<usize>,
    receive: Receiver,
) -> Result<()> {
    let name = source.name.clone();
    let streams = batch_values.is_some() && options.samples != Some(Axis::Columns);
    let opened = open(source, options, streams).map_err(|error| error.in_file(&name))?;
    let input = Input::of(&opened);
    let read = |sink: Sink| read_drafts(opened, &name, options, batch_values, sink);
    finish_each(read, input, options, receive).map_err(|error| error.in_file(&name))
}

/// Hands `receive` a data set for each draft that `read` makes.
fn finish_each(
    read: impl FnOnce(Sink) -> Result<()>,
    input: Input,
    options: &ReadOptions,
    receive: Receiver,
) -> Result<()> {
    let mut sequence = Sequence::default();
    read(&mut |mut draft| {
        report_unused(&mut draft.data, input, options);
        sequence.finish(draft, options)?.map_or(Ok(()), &mut *receive)
    })?;
    sequence.end()
}

/// Hands `sink` what the reader of a format makes of it.
fn read_drafts(
    opened: Opened,
    name: &str,
    options: &ReadOptions,
    batch_values: Option<usize>,
    sink: Sink,
) -> Result<()> {
    match opened {
        Opened::Text(reader) => {
            read_table(&mut *text_records(reader, options)?, options, batch_values, sink)
        }
        Opened::Table(mut table) => read_table(&mut *table, options, batch_values, sink),
        Opened::Workbook(bytes, kind) => guarded(|| {
            with_sheet(bytes, kind, options, &mut |sheet| read_table(sheet, options, None, sink))
        }),
        Opened::Npy(file) => read_npy(file, options, batch_values, sink),
        Opened::Arrays(variables, stacked) => sink(read_arrays(variables, stacked, options)?),
        Opened::Samples(variables, described) => {
            sink(read_samples(variables, *described, options)?)
        }
        Opened::Image(bytes) => sink(read_one(&bytes, name, options)?),
    }
}

/// Reads arrays whose format says that the features are `X`, with a sample in each row.
fn read_samples(
    variables: Vec<Variable>,
    Described { names, notes, warnings }: Described,
    options: &ReadOptions,
) -> Result<Draft> {
    let options =
        ReadOptions { samples: Some(Axis::Rows), features: Some("X".into()), ..options.clone() };
    let mut draft = read_arrays(variables, Axis::Rows, &options)?;
    draft.data.feature_names = names.filter(|names| names.len() == draft.data.width);
    // The user has never seen a variable of that name.
    draft.data.notes.retain(|note| !note.starts_with("features from"));
    draft.data.notes.extend(notes);
    draft.data.warnings.extend(warnings);
    Ok(draft)
}
