//! A .npy file that may be too large to hold.

use crate::content::variable::Variable;
use crate::error::Result;
use crate::formats::numpy::NpyFile;
use crate::options::{Axis, ReadOptions};
use crate::read::arrays::{leave_out_identifiers, read_variables};
use crate::read::draft::Sink;
use crate::read::labels_file::read_labels;
use crate::read::splits::read_arrays;

/// A .npy file, whole or about `batch_values` numbers at a time.
pub(crate) fn read_npy(
    mut file: NpyFile,
    options: &ReadOptions,
    batch_values: Option<usize>,
    sink: Sink,
) -> Result<()> {
    let fits = |width: usize| {
        options.expected.as_ref().map_or(
            width.saturating_mul(width) <= batch_values.unwrap_or(0).max(1 << 20),
            |expected| expected.image_size.is_some() || width <= expected.width + 1,
        )
    };
    let parts = file.divisible_shape().zip(batch_values).filter(|&((rows, width), values)| {
        rows * width > values && fits(width) && options.samples != Some(Axis::Columns)
    });
    let Some(((rows, width), values)) = parts else {
        return sink(read_arrays(vec![file.whole(options)?], Axis::Rows, options)?);
    };
    let labels = options
        .labels_file
        .as_ref()
        .filter(|_| options.wants_labels())
        .map(|path| read_labels(path, &[rows], &[], false, options))
        .transpose()?;
    let (mut texts, step) =
        (labels.as_ref().map(|found| found.labels.texts()), (values / width).max(1));
    let mut own = ReadOptions { samples: Some(Axis::Rows), labels_file: None, ..options.clone() };
    for first_row in (0..rows).step_by(step) {
        let count = step.min(rows - first_row);
        let mut variables = vec![Variable {
            name: "X".into(),
            ..file.rows(first_row..first_row + count, options)?
        }];
        if let Some(texts) = &mut texts {
            variables.push(Variable::text("label", texts.take(count).map(String::from).collect()));
            own.label = None;
        }
        let mut draft = read_variables(variables, Axis::Rows, &own)?;
        (draft.first_row, draft.data.is_batch, draft.data.notes) = (first_row, true, Vec::new());
        if first_row == 0 {
            own.ignore
                .extend(leave_out_identifiers(&mut draft, options).iter().map(usize::to_string));
        }
        draft.data.label_source =
            labels.as_ref().map(|found| found.source.clone()).or(draft.data.label_source);
        sink(draft)?;
    }
    Ok(())
}
