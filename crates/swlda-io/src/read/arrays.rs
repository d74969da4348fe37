//! Files of named arrays: finds the features and the labels among them.

use crate::content::marks::Marks;
use crate::content::record::find_column;
use crate::content::variable::{Variable, numbers_as_text};
use crate::dataset::{retain_cells, where_kept};
use crate::error::{Result, fault, listed};
use crate::options::{Axis, ReadOptions};
use crate::read::draft::Draft;
use crate::read::labels_file::read_labels;
use crate::remedy::Remedy;
use crate::roles::identifiers::is_identifier;
use crate::roles::labels::TextColumn;
use crate::roles::variables::Arrays;

/// Identifiers are judged from this many rows.
const JUDGED_ROWS: usize = 2000;

/// Takes the columns that count or name the rows out of a matrix. Returns their numbers among the
/// array's columns, counted from 1.
pub(crate) fn leave_out_identifiers(draft: &mut Draft, options: &ReadOptions) -> Vec<usize> {
    let data = &mut draft.data;
    if options.expected.is_some() || data.image_size.is_some() || data.width < 2 {
        return Vec::new();
    }
    let mut columns = data.feature_columns.clone().unwrap_or_else(|| vec![true; data.width]);
    let numbers: Vec<usize> = where_kept(1.., &columns).collect();
    let mut kept = vec![true; data.width];
    let mut found = Vec::new();
    for (at, &number) in numbers.iter().enumerate() {
        let is_exempt =
            options.keep.contains(&number.to_string()) || at == 0 && options.index == Some(false);
        let values = data.values.iter().copied().skip(at).step_by(data.width).take(JUDGED_ROWS);
        if !is_exempt && identifies_rows(values, number == 1) {
            kept[at] = false;
            columns[number - 1] = false;
            found.push(number);
        }
    }
    if found.is_empty() || found.len() == data.width {
        return Vec::new();
    }
    retain_cells(&mut data.values, data.width, |_, at| kept[at]);
    data.width -= found.len();
    data.feature_columns = Some(columns);
    data.notes.push(format!(
        "left out as an index: column {} ({} makes it a feature)",
        listed(&found),
        options.wording.of(Remedy::Keep)
    ));
    found
}

fn identifies_rows(values: impl Iterator<Item = f64> + Clone, is_first: bool) -> bool {
    // Columns of counts have many zeros, and need no closer look.
    if values.clone().take(40).filter(|&value| value == 0.0).count() > 8 {
        return false;
    }
    values.clone().all(|value| value.fract() == 0.0)
        && is_identifier(&values.collect::<Vec<_>>(), None, is_first)
}

/// Picks the features, labels, weights and groups from a file's arrays. `stacked` is the axis along
/// which the format's users stack images.
pub(crate) fn read_variables(
    variables: Vec<Variable>,
    stacked: Axis,
    options: &ReadOptions,
) -> Result<Draft> {
    if !options.categories.is_empty() {
        return Err(fault(format!(
            "{} applies to tables, and this file holds arrays",
            options.wording.of(Remedy::Categories)
        )));
    }
    let mut file = Arrays { variables, stacked, options };
    let mut draft = Draft::default();
    file.decode_indicators(&mut draft.data.notes);
    let features = file.features()?;

    // A label that names no variable may be the number of a column of the features.
    let label_column = options
        .label
        .as_ref()
        .filter(|label| file.named(label).is_err() && options.labels_file.is_none())
        .and_then(|label| label.parse::<usize>().ok());
    if let Some(path) = options.labels_file.as_ref().filter(|_| options.wants_labels()) {
        let counts = file.sample_counts(features);
        let wants_group = options.group.as_ref().is_some_and(|name| file.named(name).is_err());
        draft.take_labels(read_labels(path, &counts, &[], wants_group, options)?);
    } else if options.wants_own_labels() && label_column.is_none() {
        let labels = file.labels(features)?;
        draft.labels = Some(labels.to_labels()?);
        draft.data.label_source = Some(labels.place());
    }

    let label_count = draft.labels.as_ref().map(TextColumn::len);
    let axis = file.axis(features, label_count, &mut draft.data.notes);
    let rows = file.count(features, axis);
    if let Some(name) = &options.weights {
        draft.data.weights = Some(file.vector(name, &[rows])?.numbers()?.to_vec());
    }
    if draft.groups.is_none()
        && let Some(name) = &options.group
    {
        draft.groups = Some(file.vector(name, &[rows])?.to_labels()?);
    }
    if file.variables.len() > 1 {
        let variable = file.variables[features].describe();
        let layout = if axis == Axis::Columns { ", with samples along its last axis" } else { "" };
        draft.data.notes.push(format!("features from {variable}{layout}"));
    }

    let (values, mut shape) = file.variables.swap_remove(features).into_samples(axis)?;
    draft.data.values = values;
    draft.data.width = shape.iter().product();
    shape.retain(|&side| side > 1);
    if let [height, width] = shape[..] {
        draft.data.image_size = u32::try_from(width).ok().zip(u32::try_from(height).ok());
    }
    leave_out_columns(&mut draft, label_column, options)?;
    Marks::new(options).clear(&mut draft.data.values);
    Ok(draft)
}

/// Takes the label column and the ignored columns, all given by number, out of the matrix.
fn leave_out_columns(draft: &mut Draft, label: Option<usize>, options: &ReadOptions) -> Result<()> {
    let data = &mut draft.data;
    let mut used = vec![true; data.width];
    for wanted in options.ignore.iter().cloned().chain(label.map(|label| label.to_string())) {
        used[find_column(&wanted, None, data.width)?] = false;
    }
    if let Some(label) = label.filter(|_| options.wants_own_labels()) {
        let cells = data.values.iter().copied().skip(label - 1).step_by(data.width);
        draft.labels = Some(numbers_as_text(cells)?.into_iter().collect());
        data.label_source = Some(format!("column {label}"));
        data.label_column = Some(label.to_string());
    }
    // A matrix as wide as a model's training matrix loses the same columns as that did.
    if let Some(expected) = &options.expected
        && let Some(trained) = &expected.feature_columns
        && trained.len() == used.len()
        && options.ignore.is_empty()
    {
        for (used, trained) in used.iter_mut().zip(trained) {
            *used &= trained;
        }
    }
    if used.contains(&false) {
        retain_cells(&mut data.values, data.width, |_, column| used[column]);
        data.width = used.iter().filter(|&&used| used).count();
        data.image_size = None;
        data.feature_columns = Some(used);
    }
    Ok(())
}
