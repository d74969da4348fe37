//! The rounds of `adaptive`: each fits weighted rows, scores the fit, and judges the rows afresh.

use crate::adaptive::evidence::{Evidence, gather_evidence};
use crate::data::prepared::{Prepared, Space};
use crate::error::Error;
use crate::model::discriminant::Discriminant;
use crate::paper::class_graphs::ClassSaliency;
use crate::solve::scatters::Scatters;
use crate::solve::solver::ridge_for;
use crate::tune::search::{FIRST_STEP, Sample, Trial, gamma_at, search_ridge};
use crate::tune::shrinkage::{Shrinkage, solve};

pub(crate) const MOST_ROUNDS: usize = 3;
/// A large table gets another round only if the last one took this share off the Brier score.
const WORTHWHILE_GAIN: f64 = 0.02;
/// Held-out distances need some ridge even where the model has none.
const LEAST_SHRINKAGE: f64 = 1e-8;
/// New rows are taken to be this often unlike their class at most, however noisy the labels.
const MOST_DOUBT: f64 = 0.02;

/// A model fitted with one set of weights, and how it did on the held-out sample.
pub(crate) struct Round {
    pub discriminant: Discriminant,
    pub saliency: ClassSaliency,
    /// Empty if no row could be held out.
    pub losses: Vec<f64>,
}

pub(crate) struct Search<'a> {
    pub rounds: Vec<Round>,
    pub sample: Sample,
    /// Against each row, from the latest round that judged them.
    pub evidence: Vec<Evidence>,
    pub is_finished: bool,
    prepared: &'a Prepared<'a>,
    /// The rows as the latest round weighted them.
    reweighted: Option<Prepared<'a>>,
    /// Factors on the weights of every round.
    damping: Option<Vec<f64>>,
    shrinkage: Shrinkage,
    step: i32,
    label_noise: f64,
}

impl<'a> Search<'a> {
    /// Runs the first round, whose weights are equal but for `damping`.
    pub fn start(
        prepared: &'a Prepared<'a>,
        shrinkage: Shrinkage,
        damping: Option<Vec<f64>>,
    ) -> Result<Self, Error> {
        let mut search = Self {
            rounds: Vec::new(),
            sample: Sample::new(prepared),
            evidence: vec![Evidence::NONE; prepared.set.row_count()],
            is_finished: false,
            prepared,
            reweighted: None,
            damping,
            shrinkage,
            step: FIRST_STEP,
            label_noise: 0.0,
        };
        let equal = || ClassSaliency::proportional(&prepared.set, |_| 1.0);
        if search.damping.is_some() {
            search.reweight(equal())?;
        }
        if search.rounds.is_empty() {
            search.reweighted = None;
            search.run_round(equal())?;
        }
        Ok(search)
    }

    pub fn current(&self) -> &Prepared<'a> {
        self.reweighted.as_ref().unwrap_or(self.prepared)
    }

    /// Runs a round with these weights, or finishes if they leave nothing to separate.
    pub fn reweight(&mut self, mut saliency: ClassSaliency) -> Result<(), Error> {
        let Prepared { set, standardize, monitor, .. } = self.prepared;
        if let Some(damping) = &self.damping {
            let damped = |row: usize| saliency.probabilities[row] * damping[row];
            saliency.probabilities = ClassSaliency::proportional(set, damped).probabilities;
        }
        let mut weights = saliency.shares(set);
        for (weight, &class) in weights.iter_mut().zip(set.classes()) {
            *weight *= self.prepared.class_sizes()[class];
        }
        self.reweighted = None;
        let outcome = Prepared::new(set.weighted(weights)?, *standardize, Space::Auto, *monitor)
            .and_then(|reweighted| {
                self.reweighted = Some(reweighted);
                self.run_round(saliency)
            });
        match outcome {
            Err(Error::SameMeans | Error::NoVaryingFeature) => self.is_finished = true,
            outcome => outcome?,
        }
        Ok(())
    }

    /// One round, the evidence, and the estimated share of wrong labels.
    pub fn keep(mut self, round: usize) -> (Round, Vec<Evidence>, f64) {
        (self.rounds.swap_remove(round), self.evidence, self.label_noise)
    }

    fn run_round(&mut self, saliency: ClassSaliency) -> Result<(), Error> {
        let (set, current) =
            (&self.prepared.set, self.reweighted.as_ref().unwrap_or(self.prepared));
        let scatters = Scatters::plain(current)?;
        let (discriminant, trial) =
            fit_and_try(current, &scatters, &self.sample, self.shrinkage, &mut self.step)?;
        let Some(trial) = trial else {
            if self.rounds.is_empty() {
                self.rounds.push(Round { discriminant, saliency, losses: Vec::new() });
            }
            self.is_finished = true;
            return Ok(());
        };

        let gains_little = |last: &Round| {
            self.sample.total(&trial.losses)
                > (1.0 - WORTHWHILE_GAIN) * self.sample.total(&last.losses)
        };
        self.is_finished = self.rounds.len() + 1 >= MOST_ROUNDS
            || !self.sample.is_whole && self.rounds.last().is_some_and(gains_little);
        // Judging costs as much as fitting, so a large table is not judged for a round that never comes.
        if !self.is_finished || self.sample.is_whole && self.rounds.len() < MOST_ROUNDS {
            self.evidence = Vec::new();
            self.evidence = gather_evidence(set, &self.sample, &trial)?;
            let weight = |&row: &usize| set.weight(row) * self.evidence[row].inlier();
            self.sample.weights = self.sample.rows.iter().map(weight).collect();
        }
        self.label_noise = trial.calibration.noise;
        let doubt = self.label_noise.min(MOST_DOUBT);
        let discriminant =
            discriminant.calibrated(trial.calibration.sharpness, trial.bias.by_class(), doubt)?;
        self.rounds.push(Round { discriminant, saliency, losses: trial.losses });
        Ok(())
    }
}

/// The model for these weights, and its trial on the sample where rows can be held out.
fn fit_and_try<'a>(
    prepared: &'a Prepared<'a>,
    scatters: &'a Scatters,
    sample: &Sample,
    shrinkage: Shrinkage,
    step: &mut i32,
) -> Result<(Discriminant, Option<Trial<'a>>), Error> {
    if shrinkage == Shrinkage::Auto {
        let Some((best, trial)) = search_ridge(prepared, &scatters.within, sample, *step)? else {
            return Ok((solve(prepared, scatters, Shrinkage::Rule)?, None));
        };
        *step = best;
        return Ok((solve(prepared, scatters, Shrinkage::Fixed(gamma_at(best)))?, Some(trial)));
    }
    let discriminant = solve(prepared, scatters, shrinkage)?;
    let trial = match ridge_for(prepared, &scatters.within, LEAST_SHRINKAGE) {
        Some(least) => {
            Trial::new(prepared, &scatters.within, sample, discriminant.ridge().max(least))?
        }
        None => None,
    };
    Ok((discriminant, trial))
}
