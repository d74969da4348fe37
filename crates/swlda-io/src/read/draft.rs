//! The checks that all formats share.

use crate::dataset::{Dataset, column_place, retain_cells, row_place, taken};
use crate::error::{ReadError, Result, fault, listed};
use crate::options::{Decimal, Expected, Missing, ReadOptions};
use crate::read::labels_file::{FileLabels, read_labels};
use crate::read::resize::fit_size;
use crate::roles::identifiers::leaking_feature;
use crate::roles::labels::{Classes, TextColumn};
use crate::roles::layout::TURNED_HINT;
use crate::roles::sheet::Key;

/// What a format's reader found, before the checks that all formats share.
#[derive(Default)]
pub(crate) struct Draft {
    pub data: Dataset,
    pub labels: Option<TextColumn>,
    pub groups: Option<TextColumn>,
    /// Each row's line in the file, where it has lines.
    pub lines: Vec<usize>,
    pub decimal: Option<Decimal>,
    /// Columns that may name the rows, where there is a file of labels to join.
    pub keys: Vec<Key>,
    /// How many rows came before, in earlier batches.
    pub first_row: usize,
    /// Why another column may be the label.
    pub label_doubt: Option<String>,
    /// Whether the rows have names and no column looks like classes, as when samples are columns.
    pub may_be_turned: bool,
}

/// Takes each batch as it is read.
pub(crate) type Sink<'a> = &'a mut dyn FnMut(Draft) -> Result<()>;

impl Draft {
    pub fn finish(mut self, options: &ReadOptions) -> Result<Dataset> {
        let doubt = self.label_doubt.take();
        let mut data = self.checked(options).map_err(|error| error.with_hint(doubt.as_ref()))?;
        data.warnings.extend(doubt);
        if let Some(feature) =
            leaking_feature(&data.values, data.width, &data.classes, data.class_names.len())
                .filter(|_| data.image_size.is_none() && data.width > 1)
        {
            data.warnings.push(format!("{} runs with the row order and alone predicts almost every label; if it is an identifier or a time, leave it out with --ignore", feature_place(&data, feature)));
        }
        Ok(data)
    }

    pub fn take_labels(&mut self, found: FileLabels) {
        (self.labels, self.data.label_source) = (Some(found.labels), Some(found.source));
        self.groups = self.groups.take().or(found.groups);
        self.data.notes.extend(found.note);
        self.data.warnings.extend(found.warning);
    }

    /// Keeps just the features that the model uses.
    fn match_model(&mut self, expected: &Expected) -> Result<()> {
        let data = &mut self.data;
        let Some(selected) = expected
            .selected
            .as_ref()
            .filter(|_| data.width == expected.width || !data.categories.is_empty())
        else {
            if data.width == expected.selected.as_ref().map_or(expected.width, Vec::len) {
                return Ok(());
            }
            return Err(fault(format!(
                "the data has {} features, but the model takes {}",
                data.width, expected.width
            )));
        };
        let mut used = vec![false; data.width];
        for &feature in selected {
            let by_name = || {
                data.feature_names.as_ref()?.iter().position(|name| {
                    Some(name)
                        == expected.feature_names.as_ref().and_then(|names| names.get(feature))
                })
            };
            let place = if data.width == expected.width { Some(feature) } else { by_name() };
            *place
                .and_then(|place| used.get_mut(place))
                .ok_or_else(|| fault("the data lacks a feature that the model selected"))? = true;
        }
        retain_cells(&mut data.values, data.width, |_, column| used[column]);
        data.feature_names = data.feature_names.take().map(|names| taken(names, &used).collect());
        let columns = data.feature_columns.get_or_insert_with(|| vec![true; used.len()]);
        columns
            .iter_mut()
            .filter(|is_feature| **is_feature)
            .zip(&used)
            .for_each(|(is_feature, used)| *is_feature = *used);
        data.width = selected.len();
        Ok(())
    }

    fn checked(mut self, options: &ReadOptions) -> Result<Dataset> {
        let rows = self.data.values.len().checked_div(self.data.width).unwrap_or(0);
        if rows == 0 {
            return Err(fault("there are no rows of numbers"));
        }
        fit_size(&mut self.data, options)?;
        options.expected.iter().try_for_each(|expected| self.match_model(expected))?;
        if let Some(path) =
            options.labels_file.as_ref().filter(|_| self.labels.is_none() && options.wants_labels())
        {
            self.take_labels(read_labels(
                path,
                &[rows],
                &self.keys,
                self.groups.is_none(),
                options,
            )?);
        }
        let decimal = self.decimal.unwrap_or(Decimal::Point);
        let labels = self.labels.take().map(|column| {
            column.into_classes(decimal, &|label| {
                options.missing_labels.iter().any(|unknown| unknown == label)
            })
        });
        let groups = self.groups.take().map(|column| column.into_classes(decimal, &|_| false));
        if let Some(labels) = labels.as_ref().filter(|_| self.first_row == 0) {
            let chose = options.label.is_some()
                || options.labels_file.is_some()
                || options.expected.is_some()
                || self.data.files.is_some();
            labels.check_discrete(chose).map_err(|error| {
                error
                    .at(self.data.label_source.as_deref().unwrap_or_default())
                    .with_hint(self.may_be_turned.then_some(TURNED_HINT))
            })?;
        }
        let whole = (0..rows)
            .map(|row| self.is_whole(row, labels.as_ref(), groups.as_ref(), options.missing));
        let kept = whole.collect::<Result<Vec<bool>>>()?;
        self.keep(&kept)?;

        let mut data = self.data;
        data.groups = groups.map(|groups| taken(groups.of_rows, &kept).flatten().collect());
        if let Some(labels) = labels {
            data.classes = taken(labels.of_rows, &kept).flatten().collect();
            let mut used = vec![false; labels.names.len()];
            data.classes.iter().for_each(|&class| used[class] = true);
            let renumbered: Vec<usize> = used
                .iter()
                .scan(0, |next, &used| Some(std::mem::replace(next, *next + usize::from(used))))
                .collect();
            data.classes.iter_mut().for_each(|class| *class = renumbered[*class]);
            data.class_names = taken(labels.names, &used).collect();
            data.warnings.extend(labels.warnings);
        }
        Ok(data)
    }

    /// False for a row that is to be dropped.
    fn is_whole(
        &self,
        row: usize,
        labels: Option<&Classes>,
        groups: Option<&Classes>,
        missing: Missing,
    ) -> Result<bool> {
        let values = &self.data.values[row * self.data.width..][..self.data.width];
        let weight = self.data.weights.as_ref().map_or(1.0, |weights| weights[row]);
        // Without an early exit this vectorises, and spares most rows both searches.
        let all_finite = values.iter().fold(true, |all, value| all & value.is_finite());
        let first = |test: fn(f64) -> bool| {
            if all_finite { None } else { values.iter().position(|&value| test(value)) }
        };
        if let Some(column) = first(f64::is_infinite) {
            return Err(self.fault_at(
                row,
                Some(column),
                "the value is infinite; every value must be a finite number",
            ));
        }
        if weight < 0.0 || weight.is_infinite() {
            return Err(self.fault_at(
                row,
                None,
                &format!("the weight is {weight}; it must be finite and at least 0"),
            ));
        }
        let lacks = |classes: Option<&Classes>| {
            classes.is_some_and(|classes| classes.of_rows[row].is_none())
        };
        let absent =
            [(lacks(labels), "label"), (lacks(groups), "group"), (weight.is_nan(), "weight")]
                .into_iter()
                .find(|(absent, _)| *absent);
        match (absent, first(f64::is_nan), missing) {
            (None, None, _) | (None, _, Missing::Keep) => Ok(true),
            (_, _, Missing::Drop) => Ok(false),
            (Some((_, what)), ..) => Err(self.fault_at(row, None, &format!("the {what} is missing; --missing drop leaves such rows out"))),
            (_, column, _) => Err(self.fault_at(
                row,
                column,
                "the value is missing; --missing drop leaves such rows out, and --missing mean fills in the training mean",
            )),
        }
    }

    fn fault_at(&self, row: usize, feature: Option<usize>, cause: &str) -> ReadError {
        let column = feature.map(|feature| feature_place(&self.data, feature));
        fault(cause).at(listed(
            [row_place(self.first_row + row, self.lines.get(row).copied())]
                .into_iter()
                .chain(column),
        ))
    }

    fn keep(&mut self, kept: &[bool]) -> Result<()> {
        let data = &mut self.data;
        data.row_numbers = taken(self.first_row + 1.., kept).collect();
        if data.row_numbers.is_empty() && !data.is_batch {
            return Err(fault("every row has a missing value, so none is left"));
        }
        data.dropped_rows = kept.len() - data.row_count();
        if data.dropped_rows > 0 {
            let dropped = (1..=kept.len())
                .filter(|number| !kept[number - 1])
                .map(|number| self.first_row + number);
            data.notes.push(format!(
                "dropped {} of {} rows for missing values: row {}",
                data.dropped_rows,
                kept.len(),
                listed(dropped)
            ));
            retain_cells(&mut data.values, data.width, |row, _| kept[row]);
            data.weights = data.weights.take().map(|weights| taken(weights, kept).collect());
            data.files = data.files.take().map(|files| taken(files, kept).collect());
        }
        Ok(())
    }
}

fn feature_place(data: &Dataset, feature: usize) -> String {
    let columns = data.feature_columns.iter().flatten().enumerate().filter(|(_, used)| **used);
    let column = columns.map(|(column, _)| column).nth(feature).unwrap_or(feature);
    column_place(column, data.feature_names.as_ref().map(|names| names[feature].as_str()))
}
