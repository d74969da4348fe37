//! From the rows of a table to a draft.

use crate::dataset::{retain_cells, row_place, taken};
use crate::error::{Result, fault, listed};
use crate::options::Missing;
use crate::read::draft::Draft;
use crate::read::rows::Rows;
use crate::roles::categories::{append_indicators, encode};
use crate::roles::layout::Kind;

impl Rows<'_> {
    /// The rows so far, and their description. `None` if a last batch has no rows.
    pub fn take_draft(&mut self, more: bool) -> Result<Option<Draft>> {
        // Spreadsheets often end in empty rows, which stop no one who has not asked about missing values.
        if !more {
            self.settle_blanks(self.options.missing != Missing::Refuse)?;
        }
        // A column that only began with words is one of numbers after all.
        if let Some(error) = self
            .text_columns
            .iter()
            .find_map(|(surplus, error)| error.clone().filter(|_| *surplus > 0))
        {
            return Err(error);
        }
        let next = self.empty_draft(self.draft.first_row + self.draft.lines.len());
        let mut draft = std::mem::replace(&mut self.draft, next);
        draft.data.is_batch = more || draft.first_row > 0;
        if draft.data.is_batch && draft.lines.is_empty() {
            return Ok(None);
        }
        let features = self.drop_empty_columns(&mut draft)?;
        self.describe(&mut draft, &features);
        self.add_categories(&mut draft)?;
        Ok(Some(draft))
    }

    /// Gives the columns that are left. Every batch must keep the same.
    fn drop_empty_columns(&mut self, draft: &mut Draft) -> Result<Vec<usize>> {
        let (Self { layout, roles, options, .. }, data) = (self, &mut draft.data);
        let width = roles.features.len();
        let has_values =
            |at: usize| data.values.iter().skip(at).step_by(width).any(|value| !value.is_nan());
        let is_kept = |at: usize| {
            options.expected.is_some()
                || if data.is_batch {
                    layout.kinds[roles.features[at]] != Kind::Empty
                } else {
                    has_values(at)
                }
        };
        let kept: Vec<bool> = (0..width).map(is_kept).collect();
        if let Some(at) = (0..width).find(|&at| !kept[at] && has_values(at)) {
            return Err(fault(
                "it is empty at first, and later is not; leave it out with --ignore",
            )
            .at(layout.place(roles.features[at])));
        }
        if kept.contains(&false) {
            retain_cells(&mut data.values, width, |_, at| kept[at]);
        }
        let is_noticeable = |&column: &usize| {
            draft.first_row == 0
                && (layout.name(column).is_some() || layout.kinds[column] != Kind::Empty)
        };
        let empty: Vec<usize> = roles
            .features
            .iter()
            .zip(&kept)
            .filter(|(_, kept)| !**kept)
            .map(|(&column, _)| column)
            .filter(is_noticeable)
            .collect();
        roles.note(layout, "empty", empty, "");
        Ok(taken(roles.features.iter().copied(), &kept).collect())
    }

    fn describe(&self, draft: &mut Draft, features: &[usize]) {
        let (Self { layout, roles, .. }, data) = (self, &mut draft.data);
        let mut used =
            vec![
                false;
                features.iter().fold(layout.least_cells, |cells, column| cells.max(column + 1))
            ];
        features.iter().for_each(|&column| used[column] = true);
        (data.width, data.feature_columns) = (features.len(), Some(used));
        data.feature_names = layout
            .names
            .as_ref()
            .map(|_| features.iter().map(|&column| layout.feature_name(column)).collect());
        if !roles.label.is_empty() {
            data.label_source =
                Some(listed(roles.label.iter().map(|&column| layout.place(column))));
            data.label_column = Some(layout.flag_value(&roles.label));
        }
        data.notes = [&layout.notes[..], &roles.notes].concat();
        data.notes.extend(
            (self.comments > 0)
                .then(|| format!("comment lines passed over among the rows: {}", self.comments)),
        );
        data.notes.extend(
            (self.passed_blanks > 0)
                .then(|| format!("empty rows passed over: {}", self.passed_blanks)),
        );
        data.warnings = layout.warnings.iter().chain(&self.grouping_note).cloned().collect();
        (draft.label_doubt, draft.may_be_turned) = (
            roles.label_doubt.clone(),
            layout.kinds[0] == Kind::Text && self.options.samples.is_none(),
        );
    }

    fn add_categories(&mut self, draft: &mut Draft) -> Result<()> {
        let place = |row: usize| row_place(draft.first_row + row, Some(draft.lines[row]));
        let known = self.options.expected.as_ref().map(|expected| &expected.categories);
        let encoded = self.roles.categories.iter().zip(&mut self.categories).enumerate().map(
            |(at, (&column, cells))| {
                let name = self.layout.flag_value(&[column]);
                let known = known.and_then(|known| {
                    known.iter().find(|category| category.column == name).or(known.get(at))
                });
                encode(name, std::mem::take(cells), known, &place)
            },
        );
        let encoded = encoded.collect::<Result<_>>()?;
        append_indicators(&mut draft.data, encoded, self.options)
    }
}
