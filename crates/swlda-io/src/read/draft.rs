//! The checks that all formats share.

use crate::dataset::{Dataset, column_place, retain_cells, row_place, taken};
use crate::error::{ReadError, Result, fault, listed};
use crate::options::{Decimal, Missing, ReadOptions};
use crate::read::labels_file::read_labels;
use crate::read::resize::fit_size;
use crate::roles::labels::{Classes, TextColumn};

/// What a format's reader found, before the checks that all formats share.
#[derive(Default)]
pub(crate) struct Draft {
    pub data: Dataset,
    pub labels: Option<TextColumn>,
    pub groups: Option<TextColumn>,
    /// Each row's line in the file, where it has lines.
    pub lines: Vec<usize>,
    pub decimal: Option<Decimal>,
}

impl Draft {
    pub fn finish(mut self, options: &ReadOptions) -> Result<Dataset> {
        let rows = self.data.values.len().checked_div(self.data.width).unwrap_or(0);
        if rows == 0 {
            return Err(fault("there are no rows of numbers"));
        }
        fit_size(&mut self.data, options)?;
        if let Some(expected) =
            options.expected.as_ref().filter(|expected| expected.width != self.data.width)
        {
            return Err(fault(format!(
                "the data has {} features, but the model takes {}",
                self.data.width, expected.width
            )));
        }
        if let Some(path) = options
            .labels_file
            .as_ref()
            .filter(|_| self.labels.is_none() && options.expected.is_none())
        {
            self.labels = Some(read_labels(path, &[rows], options)?);
            self.data.label_source = Some(path.display().to_string());
        }
        let decimal = self.decimal.unwrap_or(Decimal::Point);
        let [labels, groups] = [self.labels.take(), self.groups.take()]
            .map(|column| column.map(|column| column.into_classes(decimal)));
        if let Some(labels) = &labels {
            let chose = options.label.is_some()
                || options.labels_file.is_some()
                || self.data.files.is_some();
            labels
                .check_discrete(chose)
                .map_err(|error| error.at(self.data.label_source.as_deref().unwrap_or_default()))?;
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
        let column = feature.map(|feature| {
            let columns =
                self.data.feature_columns.iter().flatten().enumerate().filter(|(_, used)| **used);
            let column = columns.map(|(column, _)| column).nth(feature).unwrap_or(feature);
            column_place(
                column,
                self.data.feature_names.as_ref().map(|names| names[feature].as_str()),
            )
        });
        fault(cause)
            .at(listed([row_place(row, self.lines.get(row).copied())].into_iter().chain(column)))
    }

    fn keep(&mut self, kept: &[bool]) -> Result<()> {
        let data = &mut self.data;
        data.row_numbers = taken(1.., kept).collect();
        if data.row_numbers.is_empty() {
            return Err(fault("every row has a missing value, so none is left"));
        }
        data.dropped_rows = kept.len() - data.row_count();
        if data.dropped_rows > 0 {
            let dropped = (1..=kept.len()).filter(|number| !kept[number - 1]);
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
