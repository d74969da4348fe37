//! Files of named arrays: finds the features and the labels among them.

use crate::content::variable::{Variable, numbers_as_text};
use crate::dataset::retain_cells;
use crate::error::{Result, fault, quoted};
use crate::options::{Axis, ReadOptions};
use crate::read::draft::Draft;
use crate::read::labels_file::read_labels;
use crate::roles::labels::TextColumn;
use crate::roles::variables::Arrays;

/// `stacked` is the axis along which the format's users stack images.
pub(crate) fn read_arrays(
    variables: Vec<Variable>,
    stacked: Axis,
    options: &ReadOptions,
) -> Result<Draft> {
    let mut file = Arrays { variables, stacked, options };
    let features = file.features()?;
    let mut draft = Draft::default();
    let label_column = options
        .label
        .as_ref()
        .filter(|label| file.named(label).is_err())
        .and_then(|label| label.parse::<usize>().ok());
    if let Some(path) = options.labels_file.as_ref().filter(|_| options.expected.is_none()) {
        let counts: Vec<usize> =
            file.axes(features).iter().map(|&axis| file.count(features, axis)).collect();
        draft.labels = Some(read_labels(path, &counts, options)?);
        draft.data.label_source = Some(path.display().to_string());
    } else if options.wants_own_labels() && label_column.is_none() {
        let labels = file.labels(features)?;
        (draft.labels, draft.data.label_source) = (Some(labels.to_labels()?), Some(labels.place()));
    }
    let axis =
        file.axis(features, draft.labels.as_ref().map(TextColumn::len), &mut draft.data.notes);
    let rows = file.count(features, axis);
    let beside =
        |name: &Option<String>| name.as_ref().map(|name| file.vector(name, &[rows])).transpose();
    draft.data.weights = beside(&options.weights)?
        .map(|weights| weights.numbers().map(<[f64]>::to_vec))
        .transpose()?;
    draft.groups = beside(&options.group)?.map(Variable::to_labels).transpose()?;
    if file.variables.len() > 1 {
        let layout = if axis == Axis::Columns { ", with samples along its last axis" } else { "" };
        draft
            .data
            .notes
            .push(format!("features from {}{layout}", file.variables[features].describe()));
    }

    let (values, shape) = file.variables.swap_remove(features).into_samples(axis)?;
    (draft.data.values, draft.data.width) = (values, shape.iter().product());
    if let [height, width] = shape.into_iter().filter(|&side| side > 1).collect::<Vec<_>>()[..] {
        draft.data.image_size = u32::try_from(width).ok().zip(u32::try_from(height).ok());
    }
    leave_out_columns(&mut draft, label_column, options)?;
    Ok(draft)
}

/// Takes the label column and the ignored columns, all given by number, out of the matrix.
fn leave_out_columns(draft: &mut Draft, label: Option<usize>, options: &ReadOptions) -> Result<()> {
    let (data, mut used) = (&mut draft.data, Vec::new());
    used.resize(data.width, true);
    for wanted in options.ignore.iter().cloned().chain(label.map(|label| label.to_string())) {
        let column =
            wanted.parse::<usize>().ok().and_then(|number| used.get_mut(number.checked_sub(1)?));
        *column.ok_or_else(|| {
            fault(format!(
                "there is no column {}; the columns are numbered 1 to {}",
                quoted(&wanted),
                data.width
            ))
        })? = false;
    }
    if let Some(label) = label.filter(|_| options.wants_own_labels()) {
        draft.labels = Some(
            numbers_as_text(data.values.iter().skip(label - 1).step_by(data.width).copied())?
                .into_iter()
                .collect(),
        );
        data.label_source = Some(format!("column {label}"));
    }
    let as_trained =
        options.expected.as_ref().and_then(|expected| expected.feature_columns.as_ref());
    if let Some(trained) =
        as_trained.filter(|trained| trained.len() == used.len() && !used.contains(&false))
    {
        used.clone_from(trained);
    }
    if used.contains(&false) {
        retain_cells(&mut data.values, data.width, |_, column| used[column]);
        (data.width, data.image_size) = (used.iter().filter(|&&used| used).count(), None);
        data.feature_columns = Some(used);
    }
    Ok(())
}
