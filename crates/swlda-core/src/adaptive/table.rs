//! What the rounds need of a table, and the table that is held in memory.

use crate::adaptive::evidence::Evidence;
use crate::adaptive::judge::judge_rows;
use crate::adaptive::options::AdaptiveOptions;
use crate::adaptive::weights::{saliency_from, weighted_by};
use crate::data::prepared::Prepared;
use crate::data::training::TrainingSet;
use crate::error::Error;
use crate::held_out::sample::Sample;
use crate::paper::class_graphs::ClassSaliency;
use crate::tune::trial::Trial;
use swlda_numeric::vector::largest;

/// What one round's model holds against the rows.
pub(crate) struct Judgement {
    /// The evidence against each row that is at hand.
    pub evidence: Vec<Evidence>,
    /// The highest odds against any row of the table.
    pub highest_odds: f64,
}

/// Rows that can be judged and reweighted. They start with their own weights, after 0 reweightings.
pub(crate) trait Table<'a> {
    /// Judges every row by the model of `trial`, which was fitted to the `weighted` rows.
    fn judge(
        &mut self,
        weighted: &Prepared,
        sample: &Sample,
        trial: &Trial,
    ) -> Result<Judgement, Error>;

    /// Adds the reweighting that follows from the last judgement, which had this `evidence`.
    fn reweight(&mut self, evidence: &[Evidence], weighted: &Prepared) -> Result<(), Error>;

    /// The rows after so many `reweightings`.
    fn weighted(&self, reweightings: usize, standardize: bool) -> Result<Prepared<'a>, Error>;

    /// Settles on so many `reweightings`, and gives the weights of `set`, the rows at hand.
    fn keep(&mut self, reweightings: usize, set: &TrainingSet) -> ClassSaliency;
}

/// A table whose rows are all at hand.
pub(crate) struct InMemory<'t, 'a> {
    base: &'t Prepared<'a>,
    options: &'t AdaptiveOptions,
    known_outliers: Option<&'t [f32]>,
    /// One for each reweighting so far.
    saliencies: Vec<ClassSaliency>,
}

impl<'t, 'a> InMemory<'t, 'a> {
    pub fn new(
        base: &'t Prepared<'a>,
        options: &'t AdaptiveOptions,
        known_outliers: Option<&'t [f32]>,
    ) -> Self {
        Self { base, options, known_outliers, saliencies: Vec::new() }
    }
}

impl<'a> Table<'a> for InMemory<'_, 'a> {
    fn judge(
        &mut self,
        weighted: &Prepared,
        sample: &Sample,
        trial: &Trial,
    ) -> Result<Judgement, Error> {
        let evidence = judge_rows(weighted, sample, trial, self.known_outliers)?;
        Ok(Judgement { highest_odds: largest(evidence.iter().map(|row| row.odds())), evidence })
    }

    fn reweight(&mut self, evidence: &[Evidence], weighted: &Prepared) -> Result<(), Error> {
        self.saliencies.push(saliency_from(evidence, weighted, self.options)?);
        Ok(())
    }

    fn weighted(&self, reweightings: usize, standardize: bool) -> Result<Prepared<'a>, Error> {
        match reweightings.checked_sub(1) {
            Some(last) => weighted_by(&self.saliencies[last], self.base, standardize),
            None => self.base.rescaled(standardize),
        }
    }

    fn keep(&mut self, reweightings: usize, set: &TrainingSet) -> ClassSaliency {
        match reweightings.checked_sub(1) {
            Some(last) => self.saliencies.swap_remove(last),
            None => ClassSaliency::proportional(set, |_| 1.0),
        }
    }
}
