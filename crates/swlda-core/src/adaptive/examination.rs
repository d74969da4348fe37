//! What `adaptive` makes of each row, in the form from which the audit starts.

use crate::adaptive::options::AdaptiveOptions;
use crate::adaptive::rounds::run_rounds;
use crate::data::prepared::Prepared;
use crate::data::within::Within;
use crate::error::Error;
use crate::held_out::distances::HeldOut;
use crate::held_out::sample::Sample;
use crate::held_out::scores::HeldOutScores;
use crate::tune::trial::Trial;
use std::sync::Arc;
use swlda_numeric::vector::maximum_of;

/// The evidence that `adaptive` gathers with its default options.
pub struct Examination<'a> {
    /// Each row's log-odds of being an outlier.
    pub outliers: Vec<f32>,
    /// The weighted rows, the scatter and the trial of the model that was kept, if there is one.
    model: Option<(Prepared<'a>, Arc<Within>, Trial)>,
    class_count: usize,
}

impl<'a> Examination<'a> {
    /// Runs the rounds of `adaptive`.
    ///
    /// # Errors
    /// If the monitor cancels.
    pub fn new(prepared: &Prepared<'a>) -> Result<Self, Error> {
        let class_count = prepared.set.class_count();
        match run_rounds(prepared, Sample::new(prepared), &AdaptiveOptions::default(), None) {
            Err(Error::SameMeans) => {
                let outliers = vec![f32::MIN; prepared.set.row_count()];
                Ok(Self { outliers, model: None, class_count })
            }
            Err(error) => Err(error),
            Ok(outcome) => {
                let within = outcome.weighted.plain_within()?;
                Ok(Self {
                    outliers: outcome.evidence.iter().map(|row| row.outlier_log_odds()).collect(),
                    model: outcome.round.trial.map(|trial| (outcome.weighted, within, trial)),
                    class_count,
                })
            }
        }
    }

    /// Factorises the model once, to score any number of rows.
    ///
    /// # Errors
    /// If the scatter cannot be factorised.
    pub fn examiner(&self) -> Result<Examiner<'_>, Error> {
        let model = self.model.as_ref().map(|(weighted, within, trial)| {
            let held_out = HeldOut::sketched(weighted, within, trial.ridge);
            held_out
                .map(|held_out| (held_out, trial))
                .ok_or(Error::NotConverged("Cholesky factorisation"))
        });
        Ok(Examiner { model: model.transpose()?, class_count: self.class_count })
    }
}

/// The model of an [`Examination`], ready to hold rows out.
pub struct Examiner<'e> {
    model: Option<(HeldOut<'e>, &'e Trial)>,
    class_count: usize,
}

impl Examiner<'_> {
    /// The calibrated scores of `rows`, each from the model fitted without it. A row's best class
    /// scores 0, and so does every class if there is no model.
    ///
    /// # Errors
    /// If the monitor cancels.
    pub fn scores(&self, rows: &[usize]) -> Result<HeldOutScores, Error> {
        let mut scores = HeldOutScores::zeros(rows.len(), self.class_count);
        let Some((held_out, trial)) = &self.model else { return Ok(scores) };
        let found: Vec<Vec<f64>> = held_out.map(
            rows,
            #[inline(always)]
            |held| {
                let class = held_out.prepared.set.classes()[held.row];
                trial.bias.to_scores(held.distances, class, held.mean_variance);
                let best = maximum_of(held.distances, |score| score);
                for score in held.distances.iter_mut() {
                    *score = trial.calibration.sharpness * (*score - best);
                }
                held.distances.to_vec()
            },
        )?;
        for (at, found) in found.iter().enumerate() {
            scores.row_mut(at).copy_from_slice(found);
        }
        Ok(scores)
    }
}
