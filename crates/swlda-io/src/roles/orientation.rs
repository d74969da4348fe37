//! Recognises a table that has a sample in each column, as genes × samples matrices have.

use crate::error::{Result, fault};
use crate::remedy::{Remedy, Wording};
use crate::roles::label_choice::Preview;
use crate::roles::layout::{Kind, samples_in_columns_hint};
use crate::roles::names::{suggests_classes, suggests_features};

/// The last column is compared with this many before it.
const NEIGHBORS: usize = 2;

impl Preview<'_> {
    /// Looks at the table's shape, once the `label` has been guessed from its place alone.
    ///
    /// In a matrix of features × samples the first column names the rows, and the last is one of a
    /// series. The result is an error if such a label is implausible, and otherwise a warning.
    pub fn check_orientation(&self, label: usize, wording: Wording) -> Result<Option<String>> {
        let layout = self.layout;
        let Some(name) = layout.name(label).filter(|name| !suggests_classes(name)) else {
            return Ok(None);
        };
        let heads_features =
            (0..2).any(|column| layout.name(column).is_some_and(suggests_features));
        let names_rows = layout.index_columns > 0
            || (layout.kinds[0] == Kind::Text || heads_features) && self.profile(0).is_distinct();
        if !names_rows || label <= NEIGHBORS {
            return Ok(None);
        }
        let own = self.profile(label);
        let before = || label - NEIGHBORS..label;
        let are_numbers =
            own.is_numbers() && before().all(|column| layout.kinds[column] == Kind::Numbers);
        let is_as_varied =
            |column: usize| self.profile(column).distinct_count() <= 3 * own.distinct_count();
        let stem = |name: &str| name.replace(|letter: char| letter.is_ascii_digit(), "");
        let has_same_stem =
            before().all(|column| layout.name(column).map(stem) == Some(stem(name)));
        let has_like_values = are_numbers && before().all(is_as_varied);
        let has_like_name = are_numbers && has_same_stem;

        let is_unlike_classes = own.objection().is_some() || own.is_spread_out();
        let is_named_as_sample = has_like_name && heads_features;
        let is_plainly_sample =
            (has_like_values && is_unlike_classes) || (is_named_as_sample && own.singles() > 0);
        let may_be_sample =
            is_named_as_sample || (has_like_values && (heads_features || has_like_name));

        let hint = samples_in_columns_hint(wording);
        let cause = if layout.repeated_names.contains(&label)
            && layout.repeated_names.len() > NEIGHBORS
        {
            "it is one of several columns of that name, and hardly the label"
        } else if is_plainly_sample {
            "it is like the columns before it, and its values are not like classes"
        } else if may_be_sample {
            let place = layout.place(label);
            return Ok(Some(format!(
                "the labels were taken from {place}, which is like the columns before it; {hint}"
            )));
        } else {
            return Ok(None);
        };
        let or_label = format!("if it is the label, name it with {}", wording.of(Remedy::Label));
        Err(fault(format!("{cause}; {hint}; {or_label}")).at(layout.place(label)))
    }
}
