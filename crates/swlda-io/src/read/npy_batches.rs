//! A .npy file that may be too large to hold.

use crate::content::variable::Variable;
use crate::error::Result;
use crate::formats::numpy::NpyFile;
use crate::options::{Axis, Decimal, ReadOptions};
use crate::read::arrays::{leave_out_identifiers, read_variables};
use crate::read::draft::Sink;
use crate::read::labels_file::read_labels;
use crate::read::splits::read_arrays;
use crate::roles::labels::are_words;

/// Reads a .npy file about `batch_values` numbers at a time if it can, and otherwise whole.
pub(crate) fn read_npy(
    mut file: NpyFile,
    options: &ReadOptions,
    batch_values: Option<usize>,
    sink: Sink,
) -> Result<()> {
    let in_batches = file.divisible_shape().zip(batch_values);
    let in_batches = in_batches.filter(|&(shape, values)| suits_batches(shape, values, options));
    let Some(((rows, width), batch_values)) = in_batches else {
        return sink(read_arrays(vec![file.whole(options)?], Axis::Rows, options)?);
    };
    let labels = match &options.labels_file {
        Some(path) if options.wants_labels() => {
            Some(read_labels(path, &[rows], &[], false, options)?)
        }
        _ => None,
    };
    let mut label_texts = labels.as_ref().map(|found| found.labels.texts());
    let labels_are_words = labels.as_ref().and_then(|found| {
        are_words(found.labels.texts(), Decimal::Point, &|label| options.is_missing_label(label))
    });
    let batch_rows = (batch_values / width).max(1);

    // Each batch is read as a small file of arrays, which holds its own labels.
    let mut batch_options =
        ReadOptions { samples: Some(Axis::Rows), labels_file: None, ..options.clone() };
    if labels.is_some() {
        batch_options.label = None;
    }
    for first_row in (0..rows).step_by(batch_rows) {
        let count = batch_rows.min(rows - first_row);
        let features = file.rows(first_row..first_row + count, options)?;
        let mut variables = vec![Variable { name: "X".into(), ..features }];
        if let Some(texts) = &mut label_texts {
            variables.push(Variable::text("label", texts.take(count).map(String::from).collect()));
        }
        let mut draft = read_variables(variables, Axis::Rows, &batch_options)?;
        draft.first_row = first_row;
        draft.data.is_batch = true;
        draft.data.notes.clear();
        if first_row == 0 {
            let identifiers = leave_out_identifiers(&mut draft, options);
            batch_options.ignore.extend(identifiers.iter().map(usize::to_string));
        }
        if let Some(found) = &labels {
            draft.data.label_source = Some(found.source.clone());
            if let Some(own) = &mut draft.labels {
                own.are_words = labels_are_words;
                own.is_verbatim = found.labels.is_verbatim;
            }
        }
        sink(draft)?;
    }
    Ok(())
}

/// Whether an array is larger than one batch, and has rows that can be used a few at a time.
fn suits_batches(
    (rows, width): (usize, usize),
    batch_values: usize,
    options: &ReadOptions,
) -> bool {
    let is_narrow = match &options.expected {
        // Learning from batches takes a features × features matrix.
        None => width.saturating_mul(width) <= batch_values.max(1 << 20),
        // An array much wider than the model probably has its samples in columns.
        Some(expected) => expected.image_size.is_some() || width <= expected.width + 1,
    };
    rows * width > batch_values && is_narrow && options.samples != Some(Axis::Columns)
}
