//! Opens a path and hands it to the reader of its format.

use crate::dataset::Dataset;
use crate::error::{ReadError, Result, fault, guarded};
use crate::formats::delimited::delimited_records;
use crate::formats::detect::{Opened, Source, open};
use crate::formats::workbook::with_sheet;
use crate::options::{Axis, ReadOptions};
use crate::read::draft::Sink;
use crate::read::folder::read_folder;
use crate::read::images::read_one;
use crate::read::npy_batches::read_npy;
use crate::read::splits::read_arrays;
use crate::read::table::read_table;
use std::io::Read;
use std::path::Path;

/// A batch holds about this many numbers, or a quarter of the size limit if that is less.
const BATCH_VALUES: usize = 1 << 22;

/// Reads a file, a folder of images, or standard input for the path `-`.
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

/// As [`read`], from any reader. `name` stands for it in messages.
pub fn read_from(
    reader: impl Read + Send,
    name: &str,
    options: &ReadOptions,
) -> std::result::Result<Dataset, ReadError> {
    let mut whole = Dataset::default();
    read_source(
        Source { reader: Box::new(reader), name: name.into(), file: None },
        options,
        None,
        &mut |data| {
            whole = data;
            Ok(())
        },
    )?;
    Ok(whole)
}

/// As [`read`], but a large table or `.npy` file is handed to `receive` some rows at a time, and so
/// may be larger than memory. Anything else comes whole, with [`Dataset::is_batch`] unset.
/// Each batch numbers its own classes.
///
/// # Errors
/// As [`read`], or the first from `receive`.
pub fn read_in_batches<E: From<ReadError>>(
    path: impl AsRef<Path>,
    options: &ReadOptions,
    mut receive: impl FnMut(Dataset) -> std::result::Result<(), E>,
) -> std::result::Result<(), E> {
    let (mut refusal, values) = (None, BATCH_VALUES.min((options.size_limit / 32) as usize).max(1));
    let outcome = read_path(path.as_ref(), options, Some(values), &mut |data| {
        receive(data).map_err(|error| {
            refusal = Some(error);
            fault("stopped")
        })
    });
    refusal.map_or(outcome.map_err(E::from), Err)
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
    receive(
        read_folder(path, options)
            .and_then(|draft| draft.finish(options))
            .map_err(|error| error.in_file(path.display()))?,
    )
}

fn read_source(
    source: Source,
    options: &ReadOptions,
    batch_values: Option<usize>,
    receive: Receiver,
) -> Result<()> {
    let name = source.name.clone();
    let sink: Sink = &mut |draft| receive(draft.finish(options)?);
    let read = || match open(
        source,
        options,
        batch_values.is_some() && options.samples != Some(Axis::Columns),
    )? {
        Opened::Text(reader) => {
            read_table(&mut delimited_records(reader, options)?, options, batch_values, sink)
        }
        Opened::Table(mut table) => read_table(&mut *table, options, batch_values, sink),
        Opened::Workbook(bytes, kind) => guarded(|| {
            with_sheet(bytes, kind, options, &mut |sheet| read_table(sheet, options, None, sink))
        }),
        Opened::Npy(file) => read_npy(file, options, batch_values, sink),
        Opened::Arrays(variables, stacked) => sink(read_arrays(variables, stacked, options)?),
        Opened::Samples(variables, names) => {
            let mut draft = read_arrays(
                variables,
                Axis::Rows,
                &ReadOptions {
                    samples: Some(Axis::Rows),
                    features: Some("X".into()),
                    ..options.clone()
                },
            )?;
            draft.data.feature_names = names.filter(|names| names.len() == draft.data.width);
            draft.data.notes.retain(|note| !note.starts_with("features from"));
            sink(draft)
        }
        Opened::Image(bytes) => sink(read_one(&bytes, &name, options)?),
    };
    read().map_err(|error| error.in_file(&name))
}
