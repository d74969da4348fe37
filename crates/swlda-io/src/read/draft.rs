//! The checks that all formats share.

use crate::content::marks::suspected_code;
use crate::dataset::{Dataset, column_place, retain_cells, row_place, where_kept};
use crate::error::{ReadError, Result, fault, listed, quoted};
use crate::options::{Decimal, Expected, Missing, ReadOptions};
use crate::read::labels_file::{FileLabels, read_labels};
use crate::read::resize::fit_size;
use crate::remedy::Remedy;
use crate::roles::identifiers::leaking_feature;
use crate::roles::labels::{Classes, TextColumn};
use crate::roles::layout::samples_in_columns_hint;
use crate::roles::row_names::{best_names, heading_of};
use crate::roles::sheet::Key;

/// What a format's reader found, before the checks that all formats share.
#[derive(Default)]
pub(crate) struct Draft {
    pub data: Dataset,
    pub labels: Option<TextColumn>,
    /// The labels as classes, where they were numbered together with those of earlier batches.
    pub classes: Option<Classes>,
    pub groups: Option<TextColumn>,
    /// Each row's line in the file, where it has lines.
    pub lines: Vec<usize>,
    /// The rows that have no value at all, in order. They are dropped without being asked.
    pub blank_rows: Vec<usize>,
    /// The decimal mark of a table, by which its numeric labels are read.
    pub decimal: Option<Decimal>,
    /// Columns that may name the rows, where there is a file of labels to join.
    pub keys: Vec<Key>,
    /// Columns that may name the rows for a person.
    pub names: Vec<Key>,
    /// How many rows came before, in earlier batches.
    pub first_row: usize,
    /// What this batch shows to be wrong with the very first row.
    pub first_row_error: Option<ReadError>,
    /// Why another column may be the label.
    pub label_doubt: Option<String>,
    /// Whether the rows have names and no column looks like classes, as when samples are columns.
    pub may_be_transposed: bool,
}

/// Takes each batch as it is read.
pub(crate) type Sink<'a> = &'a mut dyn FnMut(Draft) -> Result<()>;

impl Draft {
    /// Checks the rows, drops those that are to be dropped, and numbers the classes.
    pub fn finish(mut self, options: &ReadOptions) -> Result<Dataset> {
        let doubt = self.label_doubt.take();
        let mut data = self.checked(options).map_err(|error| error.with_hint(doubt.as_ref()))?;
        data.warnings.extend(doubt);
        if data.image_size.is_none()
            && let Some((feature, code)) = suspected_code(&data.values, data.width)
        {
            data.warnings.push(format!(
    "{code} lies far from the other values of {}; if it stands for a missing value, pass {}",
    feature_place(&data, feature), options.wording.of(Remedy::MissingValue(code.to_string()))));
        }
        let class_count = data.class_names.len();
        if data.image_size.is_none()
            && data.width > 1
            && let Some(feature) =
                leaking_feature(&data.values, data.width, &data.classes, class_count)
        {
            data.warnings.push(format!(
                "{} runs with the row order and alone predicts almost every label; if it is an \
                 identifier or a time, leave it out with {}",
                feature_place(&data, feature),
                options.wording.of(Remedy::Ignore)
            ));
        }
        Ok(data)
    }

    /// Adopts the labels of a separate file, and its groups unless the data has its own.
    pub fn take_labels(&mut self, found: FileLabels) {
        self.labels = Some(found.labels);
        self.data.label_source = Some(found.source);
        self.groups = self.groups.take().or(found.groups);
        self.data.notes.extend(found.note);
        self.data.warnings.extend(found.warning);
    }

    fn checked(mut self, options: &ReadOptions) -> Result<Dataset> {
        let texts = self.data.texts.first().map_or(0, |(_, cells)| cells.len());
        let rows = self.data.values.len().checked_div(self.data.width).unwrap_or(texts);
        if rows == 0 {
            return Err(fault("there are no rows of numbers"));
        }
        fit_size(&mut self.data, options)?;
        if let Some(expected) = &options.expected {
            match_model(&mut self.data, expected)?;
        }
        if let Some(path) = &options.labels_file
            && self.labels.is_none()
            && self.classes.is_none()
            && options.wants_labels()
        {
            let wants_group = self.groups.is_none();
            self.take_labels(read_labels(path, &[rows], &self.keys, wants_group, options)?);
        }

        let decimal = self.decimal.unwrap_or(Decimal::Point);
        let groups = self.groups.take().map(|column| column.into_classes(decimal, &|_| false));
        let mut labels = self.classes.take();
        if let Some(column) = self.labels.take() {
            let classes = labels.insert(self.classes_of(column, options));
            self.check_labels(classes, rows, options)?;
        }
        let mut kept = Vec::with_capacity(rows);
        for row in 0..rows {
            let is_blank = self.blank_rows.binary_search(&row).is_ok();
            kept.push(!is_blank && self.check_row(row, labels.as_ref(), groups.as_ref(), options)?);
        }
        if !options.show.is_empty() && self.data.trace.is_none() {
            return Err(fault("only a table has columns to show"));
        }
        if let Some(names) = self.take_row_names(options)? {
            self.data.id_column = heading_of(&names).map(String::from);
            self.data.row_names = Some(names.cells);
        }
        self.keep_rows(&kept)?;

        let mut data = self.data;
        data.groups = groups.map(|groups| where_kept(groups.of_rows, &kept).flatten().collect());
        if let Some(labels) = labels {
            data.warnings.extend(labels.warnings(options.wording));
            set_classes(&mut data, labels, &kept);
        }
        Ok(data)
    }

    fn take_row_names(&mut self, options: &ReadOptions) -> Result<Option<Key>> {
        let Some(id) = &options.id else { return Ok(best_names(std::mem::take(&mut self.names))) };
        let absent = || fault(format!("only a table can have a column {} of names", quoted(id)));
        Ok(Some(self.names.pop().ok_or_else(absent)?))
    }

    pub fn classes_of(&self, labels: TextColumn, options: &ReadOptions) -> Classes {
        let decimal = self.decimal.unwrap_or(Decimal::Point);
        labels.into_classes(decimal, &|label| options.is_missing_label(label))
    }

    /// Fails if the labels of so many `rows` look like measurements or identifiers.
    pub fn check_labels(&self, labels: &Classes, rows: usize, options: &ReadOptions) -> Result<()> {
        let user_chose = options.label.is_some()
            || options.labels_file.is_some()
            || options.expected.is_some()
            || self.data.files.is_some();
        labels.check_discrete(rows, user_chose, options.wording).map_err(|error| {
            let hint = self.may_be_transposed.then(|| samples_in_columns_hint(options.wording));
            error.at(self.data.label_source.as_deref().unwrap_or_default()).with_hint(hint)
        })
    }

    /// Whether a row is to be kept. Fails if it has a value that can be neither used nor dropped.
    fn check_row(
        &self,
        row: usize,
        labels: Option<&Classes>,
        groups: Option<&Classes>,
        options: &ReadOptions,
    ) -> Result<bool> {
        let values = &self.data.values[row * self.data.width..][..self.data.width];
        let weight = self.data.weights.as_ref().map_or(1.0, |weights| weights[row]);
        // Without an early exit this vectorises, and spares most rows both searches.
        let all_finite = values.iter().fold(true, |all, value| all & value.is_finite());
        let first = |test: fn(f64) -> bool| {
            if all_finite { None } else { values.iter().position(|&value| test(value)) }
        };
        if let Some(column) = first(f64::is_infinite) {
            let cause = "the value is infinite; every value must be a finite number";
            return Err(self.fault_at(row, Some(column), cause));
        }
        if weight < 0.0 || weight.is_infinite() {
            let cause = format!("the weight is {weight}; it must be finite and at least 0");
            return Err(self.fault_at(row, None, &cause));
        }
        let lacks = |classes: Option<&Classes>| {
            classes.is_some_and(|classes| classes.of_rows[row].is_none())
        };
        let absent = if lacks(labels) {
            Some("label")
        } else if lacks(groups) {
            Some("group")
        } else {
            weight.is_nan().then_some("weight")
        };
        match (absent, first(f64::is_nan), options.missing) {
            (None, None, _) | (None, _, Missing::Keep) => Ok(true),
            (_, _, Missing::Drop) => Ok(false),
            (Some(what), ..) => {
                let cause = format!(
                    "the {what} is missing; {} leaves such rows out",
                    options.wording.of(Remedy::DropMissing)
                );
                Err(self.fault_at(row, None, &cause))
            }
            (None, column, Missing::Refuse) => {
                Err(self.fault_at(row, column, &missing_value(options)))
            }
        }
    }

    fn fault_at(&self, row: usize, feature: Option<usize>, cause: &str) -> ReadError {
        let mut place = row_place(self.first_row + row, self.lines.get(row).copied());
        if let Some(feature) = feature {
            place += &format!(", {}", feature_place(&self.data, feature));
        }
        fault(cause).at(place)
    }

    /// Numbers the rows that are `kept`, and removes the others with a note.
    fn keep_rows(&mut self, kept: &[bool]) -> Result<()> {
        let data = &mut self.data;
        data.row_numbers = where_kept(self.first_row + 1.., kept).collect();
        if data.row_numbers.is_empty() && !data.is_batch {
            return Err(none_left());
        }
        data.dropped_rows = kept.len() - data.row_count();
        if data.dropped_rows > 0 {
            let dropped = (0..kept.len()).filter(|&row| !kept[row]);
            data.notes.push(format!(
                "dropped {} of {} rows for missing values: row {}",
                data.dropped_rows,
                kept.len(),
                listed(dropped.map(|row| self.first_row + row + 1))
            ));
            retain_cells(&mut data.values, data.width, |row, _| kept[row]);
            data.weights = data.weights.take().map(|weights| where_kept(weights, kept).collect());
            for (_, cells) in &mut data.texts {
                *cells = where_kept(std::mem::take(cells), kept).collect();
            }
            for names in [&mut data.files, &mut data.row_names] {
                *names = names.take().map(|names| where_kept(names, kept).collect());
            }
        }
        Ok(())
    }
}

pub(crate) fn none_left() -> ReadError {
    fault("every row has a missing value, so none is left")
}

pub(crate) fn missing_value(options: &ReadOptions) -> String {
    format!(
        "the value is missing; {} leaves such rows out, and {} fills in the training mean",
        options.wording.of(Remedy::DropMissing),
        options.wording.of(Remedy::FillMissing)
    )
}

/// Stores the classes of the rows that are `kept`. A class that lost all its rows is left out.
fn set_classes(data: &mut Dataset, labels: Classes, kept: &[bool]) {
    data.classes = where_kept(labels.of_rows, kept).flatten().collect();
    let mut used = vec![false; labels.names.len()];
    for &class in &data.classes {
        used[class] = true;
    }
    let mut renumbered = vec![0; used.len()];
    for (new, old) in where_kept(0.., &used).enumerate() {
        renumbered[old] = new;
    }
    for class in &mut data.classes {
        *class = renumbered[*class];
    }
    data.class_names = where_kept(labels.names, &used).collect();
}

/// Keeps just the features that a model uses, or fails if the data has other features than it.
fn match_model(data: &mut Dataset, expected: &Expected) -> Result<()> {
    if data.texts.len() != expected.texts.len() {
        return Err(fault(format!(
            "the model takes a table with the text of {}",
            listed(expected.texts.iter().map(|name| quoted(name)))
        )));
    }
    // A table with a header may already have been narrowed to the columns that are needed.
    let has_unselected = data.width == expected.width || !data.categories.is_empty();
    match &expected.selected {
        Some(selected) if has_unselected => keep_selected(data, expected, selected),
        Some(selected) if data.width == selected.len() => Ok(()),
        None if data.width == expected.width => Ok(()),
        _ => Err(fault(format!(
            "the data has {} features, but the model takes {}",
            data.width, expected.width
        ))),
    }
}

fn keep_selected(data: &mut Dataset, expected: &Expected, selected: &[usize]) -> Result<()> {
    let mut used = vec![false; data.width];
    for &feature in selected {
        let by_name = || {
            let wanted = expected.feature_names.as_ref()?.get(feature)?;
            data.feature_names.as_ref()?.iter().position(|name| name == wanted)
        };
        let place = if data.width == expected.width { Some(feature) } else { by_name() };
        match place {
            Some(place) if place < used.len() => used[place] = true,
            _ => return Err(fault("the data lacks a feature that the model selected")),
        }
    }
    retain_cells(&mut data.values, data.width, |_, column| used[column]);
    data.feature_names = data.feature_names.take().map(|names| where_kept(names, &used).collect());
    let columns = data.feature_columns.get_or_insert_with(|| vec![true; used.len()]);
    let features = columns.iter_mut().filter(|is_feature| **is_feature);
    for (is_feature, &used) in features.zip(&used) {
        *is_feature = used;
    }
    data.width = selected.len();
    Ok(())
}

/// Names a feature in a message, by its name or else by its column in the file.
fn feature_place(data: &Dataset, feature: usize) -> String {
    let is_feature = data.feature_columns.as_deref().unwrap_or_default();
    let column = where_kept(0.., is_feature).nth(feature).unwrap_or(feature);
    column_place(column, data.feature_names.as_ref().map(|names| names[feature].as_str()))
}
