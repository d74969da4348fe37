//! Carries over from batch to batch what they need in order to read as the whole file does.

use crate::dataset::Dataset;
use crate::error::{ReadError, Result};
use crate::options::ReadOptions;
use crate::read::draft::{Draft, none_left};
use crate::roles::labels::{Classes, TextColumn};
use std::collections::HashMap;

/// Labels are judged at the end of the file, or as soon as there are this many different ones.
const MOST_UNJUDGED_LABELS: usize = 50_000;

/// Finishes the drafts of one file, in order.
#[derive(Default)]
pub(crate) struct Sequence {
    /// Every spelling of a label so far.
    spellings: TextColumn,
    /// The name under which each class was first handed over, by the code of its first spelling.
    given_names: HashMap<usize, String>,
    /// What is wrong with the labels, if the file ends here.
    label_error: Option<ReadError>,
    /// The first row that cannot be used. It is not reported at once, since a whole file is parsed
    /// and its labels are judged before its rows are.
    row_error: Option<ReadError>,
    /// The error for a file whose rows are all dropped, until one is kept.
    none_kept: Option<ReadError>,
}

impl Sequence {
    /// The draft as a data set. It is `None` once an error awaits the end.
    pub fn finish(&mut self, mut draft: Draft, options: &ReadOptions) -> Result<Option<Dataset>> {
        if !draft.data.is_batch || !options.wants_labels() {
            return draft.finish(options).map(Some);
        }
        if let Some(labels) = draft.labels.take() {
            let mut classes = draft.classes_of(labels.after(&mut self.spellings), options);
            let rows = draft.first_row + classes.of_rows.len();
            self.label_error = draft
                .check_labels(&classes, rows, options)
                .err()
                .map(|error| error.with_hint(draft.label_doubt.as_ref()));
            if classes.names.len() > MOST_UNJUDGED_LABELS {
                self.label_error.take().map_or(Ok(()), Err)?;
            }
            draft.data.renamed_classes = self.keep_names(&mut classes);
            draft.classes = Some(classes);
        }
        let row_of = |error: &ReadError| error.place.split(", ").next().map(String::from);
        if let Some(error) = draft.first_row_error.take()
            && self.row_error.as_ref().is_none_or(|known| row_of(known) != row_of(&error))
        {
            self.row_error = Some(error);
        }
        if self.row_error.is_some() {
            return Ok(None);
        }
        if draft.first_row == 0 || draft.data.starts_over {
            self.none_kept = Some(none_left().with_hint(draft.label_doubt.as_ref()));
        }
        let data = draft.finish(options).map_err(|error| self.row_error = Some(error)).ok();
        self.none_kept.take_if(|_| data.as_ref().is_some_and(|data| data.row_count() > 0));
        Ok(data)
    }

    /// Gives each class the name that it had in earlier batches. It returns those names that a
    /// shorter spelling has since replaced, each with its replacement.
    fn keep_names(&mut self, classes: &mut Classes) -> Vec<(String, String)> {
        let mut renamed = Vec::new();
        for (name, &code) in classes.names.iter_mut().zip(&classes.first_codes) {
            let given = self.given_names.entry(code).or_insert_with(|| name.clone());
            if given != name {
                renamed.push((given.clone(), std::mem::replace(name, given.clone())));
            }
        }
        renamed
    }

    /// Fails with the error that the whole file would have given, if there is one.
    pub fn end(self) -> Result<()> {
        self.label_error.or(self.row_error).or(self.none_kept).map_or(Ok(()), Err)
    }
}
