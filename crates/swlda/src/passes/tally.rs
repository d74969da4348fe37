//! What a pass keeps of the rows that it has read.

use crate::fitting::batches::{Summary, places_in};
use serde::{Deserialize, Serialize};
use swlda_core::Error;
use swlda_core::internal::{Counts, Survey};

/// What one [`Pass`](crate::Pass) keeps of some batches. Tallies merge, in any order, to that of
/// all their rows.
///
/// Its size does not grow with the rows, though that of the first pass holds a sample of them. It
/// can be serialised for another process of the same version, but is no format to keep.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Tally {
    pub(crate) summary: Summary,
    pub(crate) counts: Counts,
    pub(crate) survey: Survey,
    pub(crate) has_groups: bool,
}

impl Tally {
    /// Adds the rows that `other` stands for. Classes are matched by name, and new ones come last.
    ///
    /// # Errors
    /// If the two differ in their features.
    pub fn merge(&mut self, mut other: Self) -> Result<(), Error> {
        let known = self.summary.classes.clone();
        self.summary.merge(&other.summary)?;
        let all = &self.summary.classes;
        self.counts.reorder(&places_in(&known, all));
        other.renumber(all);
        self.counts.merge(&other.counts);
        self.survey.merge(other.survey);
        self.has_groups |= other.has_groups;
        Ok(())
    }

    /// The classes' names and statistics.
    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    /// As [`Summary::with_class_order`]. The first tally's order is that of the model.
    ///
    /// # Errors
    /// As that function.
    pub fn with_class_order(mut self, classes: Vec<String>) -> Result<Self, Error> {
        self.renumber(&classes);
        Ok(Self { summary: self.summary.with_class_order(classes)?, ..self })
    }

    /// As [`Summary::with_class_renamed`].
    ///
    /// # Errors
    /// As that function.
    pub fn with_class_renamed(self, old: &str, new: &str) -> Result<Self, Error> {
        Ok(Self { summary: self.summary.with_class_renamed(old, new)?, ..self })
    }

    /// Numbers the classes of all but the summary as in `classes`.
    fn renumber(&mut self, classes: &[String]) {
        let known = &self.summary.classes;
        self.counts.reorder(&places_in(known, classes));
        // A class that is not listed has no rows, or else the summary refuses the list.
        let numbers = places_in(classes, known).into_iter().map(|place| place.unwrap_or(0));
        self.survey.renumber(&numbers.collect::<Vec<_>>());
    }
}
