//! What is done to each batch, wherever it lies.

use crate::fitting::batches::{Summary, places_in};
use crate::input::data::Data;
use crate::passes::tally::Tally;
use serde::{Deserialize, Serialize};
use swlda_core::internal::{Counts, Part, Scorer, Survey, Weighing};
use swlda_core::{Error, Monitor, RowScore};

/// One reading of all the rows, as [`Settings::fit_in_passes`](crate::Settings::fit_in_passes) asks
/// for it. It can be serialised, as a [`Tally`] can.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Pass {
    pub(crate) number: usize,
    /// It is `None` in the first pass.
    pub(crate) known: Option<Known>,
    pub(crate) weighing: Weighing,
}

/// What the first pass found the table to have.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Known {
    pub width: usize,
    /// The names of the classes that have rows.
    pub classes: Vec<String>,
}

/// Scores the rows that `adaptive` was fitted to in passes, a batch at a time. It can be
/// serialised, as a [`Tally`] can.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct RowScorer {
    pub(crate) known: Known,
    pub(crate) scorer: Scorer,
}

impl Pass {
    /// Which pass this is, counted from 1.
    pub fn number(&self) -> usize {
        self.number
    }

    /// The tally of one batch. Each batch may number its own classes, but its weights are on the
    /// scale of all the others'. A batch whose weights are all 0 is no [`Data`]; pass over it.
    /// `_first_row`, the batch's place in the table, has no effect.
    ///
    /// # Errors
    /// If the batch has text or a value that is not finite, if it does not fit what the first pass
    /// found, or if the monitor cancels. The row of an error is counted within the batch.
    pub fn tally(&self, batch: &Data, _first_row: usize, monitor: Monitor) -> Result<Tally, Error> {
        let width = batch.rows().width();
        let in_batch = Known { width, classes: batch.class_names().to_vec() };
        let known = self.known.as_ref().unwrap_or(&in_batch);
        let (part, rows) = known.part(batch)?;
        let weighed = self.weighing.apply(&part, monitor)?;

        let mut weights = vec![0.0; batch.classes().len()];
        for (&row, weight) in rows.iter().zip(part.weights_times(&weighed.factors)) {
            weights[row] = weight;
        }
        let mut summary = Summary::new(width)?;
        summary.update(&batch.clone().with_weights(weights)?, monitor)?;
        Ok(Tally {
            summary: summary.with_class_order(known.classes.clone())?,
            counts: Counts::of(&part, &weighed),
            survey: match self.known {
                None => Survey::of(&part),
                Some(_) => Survey::default(),
            },
            has_groups: batch.groups().is_some(),
        })
    }
}

impl RowScorer {
    /// A score for each row of a batch of the table, as in [`Fit::scores`](crate::Fit::scores), but
    /// suggested classes index [`class_names`](crate::Model::class_names).
    ///
    /// # Errors
    /// As [`Pass::tally`].
    pub fn scores(&self, batch: &Data, monitor: Monitor) -> Result<Vec<RowScore>, Error> {
        let (part, rows) = self.known.part(batch)?;
        let mut all = vec![RowScore::default(); batch.classes().len()];
        for (row, score) in rows.into_iter().zip(self.scorer.scores(&part, monitor)?) {
            all[row] = score;
        }
        Ok(all)
    }
}

impl Known {
    /// The rows of a batch that have any weight, and their numbers in it.
    fn part<'a>(&self, batch: &Data<'a>) -> Result<(Part<'a>, Vec<usize>), Error> {
        let features = batch.rows();
        if features.width() != self.width {
            return Err(Error::WrongWidth { found: features.width(), expected: self.width });
        }
        let numbers = places_in(&self.classes, batch.class_names());
        let rows: Vec<usize> = (0..features.count()).filter(|&row| batch.counts(row)).collect();
        let class_of = |&row: &usize| numbers[batch.classes()[row]].ok_or_else(changed_rows);
        let classes = rows.iter().map(class_of).collect::<Result<_, _>>()?;
        let weights = rows.iter().map(|&row| batch.weight(row)).collect();
        Ok((Part::new(features, rows.clone(), classes, weights, self.classes.len())?, rows))
    }
}

pub(crate) fn changed_rows() -> Error {
    Error::Invalid("the rows are not the same as in the first pass over them".into())
}
