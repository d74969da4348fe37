//! What `adaptive` makes of each row, in the form from which the audit starts.

use crate::adaptive::options::AdaptiveOptions;
use crate::adaptive::rounds::run_rounds;
use crate::data::prepared::Prepared;
use crate::error::Error;
use crate::held_out::distances::HeldOut;
use crate::held_out::sample::Sample;
use crate::held_out::scores::HeldOutScores;
use crate::tune::trial::Trial;
use swlda_numeric::vector::maximum_of;

/// The evidence that `adaptive` gathers with its default options.
pub struct Examination<'a> {
    /// Each row's log-odds of being an outlier.
    pub outliers: Vec<f32>,
    /// The weighted rows and the trial of the model that was kept, if there is one.
    model: Option<(Prepared<'a>, Trial)>,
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
            Ok(outcome) => Ok(Self {
                outliers: outcome.evidence.iter().map(|row| row.outlier_log_odds()).collect(),
                model: outcome.round.trial.map(|trial| (outcome.weighted, trial)),
                class_count,
            }),
        }
    }

    /// The calibrated scores of `rows`, each from the model fitted without it. A row's best class
    /// scores 0, and so does every class if there is no model.
    ///
    /// # Errors
    /// If the monitor cancels.
    pub fn scores(&self, rows: &[usize]) -> Result<HeldOutScores, Error> {
        let mut scores = HeldOutScores::zeros(rows.len(), self.class_count);
        let Some((weighted, trial)) = &self.model else { return Ok(scores) };
        let within = weighted.plain_within()?;
        let held_out = HeldOut::sketched(weighted, &within, trial.ridge)
            .ok_or(Error::NotConverged("Cholesky factorisation"))?;
        let found: Vec<Vec<f64>> = held_out.map(rows, |held| {
            let class = weighted.set.classes()[held.row];
            trial.bias.to_scores(held.distances, class, held.mean_variance);
            let best = maximum_of(held.distances, |score| score);
            held.distances
                .iter()
                .map(|score| trial.calibration.sharpness * (score - best))
                .collect()
        })?;
        for (at, found) in found.iter().enumerate() {
            scores.row_mut(at).copy_from_slice(found);
        }
        Ok(scores)
    }
}
