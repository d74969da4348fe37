//! Files of named arrays: finds the features and the labels among them.

use crate::content::variable::{Variable, numbers_as_text};
use crate::dataset::{retain_cells, taken};
use crate::error::{Result, fault, listed, quoted};
use crate::options::{Axis, ReadOptions};
use crate::read::draft::Draft;
use crate::read::labels_file::read_labels;
use crate::roles::identifiers::is_identifier;
use crate::roles::labels::TextColumn;
use crate::roles::variables::Arrays;

/// Identifiers are judged from this many rows.
const JUDGED_ROWS: usize = 2000;

/// Gives their numbers among the array's columns, counted from 1.
pub(crate) fn leave_out_identifiers(draft: &mut Draft, options: &ReadOptions) -> Vec<usize> {
    let data = &mut draft.data;
    if options.expected.is_some() || data.image_size.is_some() || data.width < 2 {
        return Vec::new();
    }
    let mut columns = data.feature_columns.clone().unwrap_or_else(|| vec![true; data.width]);
    let numbers: Vec<usize> = taken(1.., &columns).collect();
    let is_feature = |at: usize| {
        let values = data
            .values
            .iter()
            .skip(at)
            .step_by(data.width)
            .take(JUDGED_ROWS)
            .map(|&value| Some(value).filter(|value| value.fract() == 0.0));
        let is_spared = options.keep.contains(&numbers[at].to_string())
            || at == 0 && options.index == Some(false);
        // Columns of counts are mostly zeros, and need no closer look.
        is_spared
            || values.clone().take(40).filter(|&value| value == Some(0.0)).count() > 8
            || !values
                .collect::<Option<Vec<f64>>>()
                .is_some_and(|values| is_identifier(&values, None, numbers[at] == 1))
    };
    let kept: Vec<bool> = (0..data.width).map(is_feature).collect();
    let found: Vec<usize> =
        numbers.iter().zip(&kept).filter(|column| !column.1).map(|column| *column.0).collect();
    if found.is_empty() || found.len() == data.width {
        return Vec::new();
    }
    found.iter().for_each(|number| columns[number - 1] = false);
    retain_cells(&mut data.values, data.width, |_, at| kept[at]);
    (data.width, data.feature_columns) = (data.width - found.len(), Some(columns));
    data.notes.push(format!(
        "left out as an index: column {} (--keep COL makes it a feature)",
        listed(&found)
    ));
    found
}

/// `stacked` is the axis along which the format's users stack images.
pub(crate) fn read_variables(
    variables: Vec<Variable>,
    stacked: Axis,
    options: &ReadOptions,
) -> Result<Draft> {
    if !options.categories.is_empty() {
        return Err(fault("--categories applies to tables, and this file holds arrays"));
    }
    let mut file = Arrays { variables, stacked, options };
    let mut draft = Draft::default();
    file.decode_indicators(&mut draft.data.notes);
    let features = file.features()?;
    let label_column = options
        .label
        .as_ref()
        .filter(|label| file.named(label).is_err() && options.labels_file.is_none())
        .and_then(|label| label.parse::<usize>().ok());
    if let Some(path) = options.labels_file.as_ref().filter(|_| options.wants_labels()) {
        let counts: Vec<usize> =
            file.axes(features).iter().map(|&axis| file.count(features, axis)).collect();
        let wants_group = options.group.as_ref().is_some_and(|name| file.named(name).is_err());
        draft.take_labels(read_labels(path, &counts, &[], wants_group, options)?);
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
    if draft.groups.is_none() {
        draft.groups = beside(&options.group)?.map(Variable::to_labels).transpose()?;
    }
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
        (data.label_source, data.label_column) =
            (Some(format!("column {label}")), Some(label.to_string()));
    }
    let as_trained =
        options.expected.as_ref().and_then(|expected| expected.feature_columns.as_ref());
    if let Some(trained) =
        as_trained.filter(|trained| trained.len() == used.len() && options.ignore.is_empty())
    {
        used.iter_mut().zip(trained).for_each(|(used, trained)| *used &= trained);
    }
    if used.contains(&false) {
        retain_cells(&mut data.values, data.width, |_, column| used[column]);
        (data.width, data.image_size) = (used.iter().filter(|&&used| used).count(), None);
        data.feature_columns = Some(used);
    }
    Ok(())
}
