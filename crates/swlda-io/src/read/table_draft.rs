//! From the rows of a table to a draft.

use crate::dataset::{retain_cells, row_place, where_kept};
use crate::error::{Result, fault};
use crate::options::Missing;
use crate::read::draft::{Draft, missing_value};
use crate::read::rows::Rows;

use crate::roles::categories::{append_indicators, encode};
use crate::roles::layout::Kind;

impl Rows<'_> {
    /// Hands over the rows so far, and starts a new draft for the `more` that may follow. The
    /// result is `None` for a batch that has no rows, or must wait for a label that is not missing.
    pub fn take_draft(&mut self, more: bool) -> Result<Option<Draft>> {
        // Spreadsheets often end in empty rows. They count as data only for a user who has said
        // what to do about missing values.
        if !more {
            self.settle_blanks(self.options.missing != Missing::Refuse)?;
        }
        if more && self.draft.labels.is_some() && self.labels_are_words.is_none() {
            return Ok(None);
        }
        // A column that only began with words is one of numbers after all.
        for tally in self.text_tallies.iter().filter(|_| !more) {
            if tally.numbers > tally.words
                && let Some(error) = &tally.first_word
            {
                return Err(error.clone());
            }
        }
        let next = self.empty_draft(self.draft.first_row + self.draft.lines.len());
        let mut draft = std::mem::replace(&mut self.draft, next);
        draft.data.is_batch = more || draft.first_row > 0;
        if draft.data.is_batch && draft.lines.is_empty() {
            return Ok(None);
        }
        self.text_bytes = 0;
        if let Some(labels) = &mut draft.labels {
            labels.are_words = self.labels_are_words;
        }
        if draft.first_row == 0 {
            self.first_place = row_place(0, draft.lines.first().copied());
        }
        let features = self.drop_empty_columns(&mut draft)?;
        self.describe(&mut draft, &features);
        self.add_categories(&mut draft)?;
        Ok(Some(draft))
    }

    /// Removes the features that have had no value at all, and returns the columns that are left.
    fn drop_empty_columns(&mut self, draft: &mut Draft) -> Result<Vec<usize>> {
        let Self { layout, roles, options, has_had_values: kept, first_place, .. } = self;
        let data = &mut draft.data;
        let width = roles.features.len();
        kept.resize(width, options.expected.is_some());
        let mut worth_a_note = Vec::new();
        for (at, &column) in roles.features.iter().enumerate() {
            if kept[at] {
                continue;
            }
            kept[at] = data.values.iter().skip(at).step_by(width).any(|value| !value.is_nan());
            if draft.first_row == 0 {
                let is_spare = layout.kinds[column] == Kind::Empty && layout.name(column).is_none();
                worth_a_note.extend((!kept[at] && !is_spare).then_some(column));
            } else if kept[at] && options.missing == Missing::Drop {
                data.starts_over = true;
            } else if kept[at] && options.missing == Missing::Refuse {
                let place = format!("{first_place}, {}", layout.place(column));
                let error =
                    fault(missing_value(options)).at(place).with_hint(roles.label_doubt.as_ref());
                draft.first_row_error.get_or_insert(error);
            } else if kept[at] {
                let cause =
                    "it is empty at first, and later is not, so it cannot be filled in batches";
                return Err(fault(cause).at(layout.place(column)));
            }
        }
        if kept.contains(&false) {
            retain_cells(&mut data.values, width, |_, at| kept[at]);
        }
        roles.note_left_out(layout, "empty", &worth_a_note, "");
        Ok(where_kept(roles.features.iter().copied(), kept).collect())
    }

    /// Records which columns were the features and the label, with the notes and warnings.
    fn describe(&self, draft: &mut Draft, features: &[usize]) {
        let Self { layout, roles, .. } = self;
        let data = &mut draft.data;
        let columns =
            features.iter().fold(layout.least_cells, |cells, column| cells.max(column + 1));
        let mut is_feature = vec![false; columns];
        for &column in features {
            is_feature[column] = true;
        }
        data.width = features.len();
        data.feature_columns = Some(is_feature);
        if layout.names.is_some() {
            let names = features.iter().map(|&column| layout.feature_name(column));
            data.feature_names = Some(names.collect());
        }
        if !roles.label.is_empty() {
            data.label_source = Some(layout.places(&roles.label));
            data.label_column = Some(layout.option_value(&roles.label));
        } else if let Some((_, column)) =
            roles.label_pattern().filter(|_| self.takes_labels_from_names())
        {
            data.label_source = Some(format!("the names in {}", layout.place(*column)));
        }

        data.notes = [&layout.notes[..], &roles.notes].concat();
        if data.weights.is_some() && roles.weight.is_none() {
            data.notes.push("the rows are weighted, as the file says".into());
        }
        data.notes.extend(self.decimals.note(layout));
        if self.comments > 0 {
            data.notes.push(format!("comment lines passed over among the rows: {}", self.comments));
        }
        if self.passed_blanks > 0 {
            data.notes.push(format!("empty rows passed over: {}", self.passed_blanks));
        }
        data.warnings = layout
            .warnings
            .iter()
            .chain(&roles.warnings)
            .chain(&self.grouping_note)
            .cloned()
            .collect();
        draft.label_doubt = roles.label_doubt.clone();
        draft.may_be_transposed = layout.kinds[0] == Kind::Text && self.options.samples.is_none();
    }

    /// Encodes the columns of categories, by a model's levels if there is a model.
    fn add_categories(&mut self, draft: &mut Draft) -> Result<()> {
        let place = |row: usize| row_place(draft.first_row + row, Some(draft.lines[row]));
        let of_model = self.options.expected.as_ref().map(|expected| &expected.categories);
        let mut encoded = Vec::new();
        for (at, &column) in self.roles.categories.iter().enumerate() {
            let name = self.layout.option_value(&[column]);
            let known = of_model.and_then(|known| {
                known.iter().find(|category| category.column == name).or(known.get(at))
            });
            let declared = self.layout.declared_category(column);
            let known = known.or(declared.as_ref());
            let cells =
                std::mem::replace(&mut self.categories[at], self.layout.empty_cells(column));
            encoded.push(encode(name, cells, known, &place, self.options.wording)?);
        }
        append_indicators(&mut draft.data, encoded, self.options)
    }
}
