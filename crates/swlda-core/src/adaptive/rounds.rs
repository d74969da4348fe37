//! The rounds of `adaptive`: each fits weighted rows, scores the fit, and judges the rows afresh.

use crate::adaptive::evidence::Evidence;
use crate::adaptive::judge::judge_rows;
use crate::adaptive::options::AdaptiveOptions;
use crate::calibration::model::Calibration;
use crate::calibration::signal::has_signal;
use crate::data::prepared::Prepared;
use crate::error::Error;
use crate::held_out::sample::Sample;
use crate::paper::class_graphs::ClassSaliency;
use crate::solve::scatters::Scatters;
use crate::solve::solver::check_solvable;
use crate::tune::compare::{Margin, beats};
use crate::tune::search::{WarmStart, search_ridge, try_step};
use crate::tune::shrinkage::{Shrinkage, solve};
use crate::tune::spread::workable_ridge;
use crate::tune::trial::Trial;
use swlda_numeric::dense::LARGE_SIDE;
use swlda_numeric::vector::dot;

/// There is another round only if the last one took this share off the Brier score.
const WORTHWHILE_GAIN: f64 = 0.02;
/// Unscaled features must beat scaled ones by this much.
pub(crate) const UNSCALED_MARGIN: Margin = Margin::standard_errors(1.0);

/// One set of weights, and how the model for them did on the held-out sample.
pub(crate) struct Round<'a> {
    pub saliency: ClassSaliency,
    /// `None` where keeping it would take too much memory, as it can be made again.
    prepared: Option<Prepared<'a>>,
    /// The step of γ, if it was searched for.
    pub step: Option<i32>,
    /// `None` if no row could be held out.
    pub trial: Option<Trial>,
    pub separates: bool,
}

impl Round<'_> {
    pub fn losses(&self) -> &[f64] {
        self.trial.as_ref().map_or(&[], |trial| &trial.losses)
    }
}

pub(crate) struct Search<'a> {
    pub rounds: Vec<Round<'a>>,
    pub sample: Sample,
    /// Against each row, from the latest round that judged them.
    pub evidence: Vec<Evidence>,
    pub label_noise: f64,
    pub is_finished: bool,
    pub standardize: bool,
    /// The rows with the weights that every round starts from.
    pub base: Prepared<'a>,
    shrinkage: Shrinkage,
    known_outliers: Option<&'a [f32]>,
}

impl<'a> Search<'a> {
    /// Runs the first round, on `base` as it is weighted.
    pub fn start(
        base: Prepared<'a>,
        sample: Sample,
        options: &AdaptiveOptions,
        known_outliers: Option<&'a [f32]>,
    ) -> Result<Self, Error> {
        base.plain_within()?;
        let mut search = Self {
            rounds: Vec::new(),
            sample,
            evidence: vec![Evidence::NONE; base.set.row_count()],
            label_noise: 0.0,
            is_finished: false,
            standardize: base.standardize,
            shrinkage: options.shrinkage,
            known_outliers,
            base,
        };
        let mut first = search.attempt(
            search.base.clone(),
            ClassSaliency::proportional(&search.base.set, |_| 1.0),
            None,
        )?;
        if options.choose_scaling
            && search.standardize
            && search.base.scaling_matters()
            && let Some(unscaled) = search.better_unscaled(&first)?
        {
            (first, search.standardize) = (unscaled, false);
        }
        search.admit(first)?;
        Ok(search)
    }

    /// The rows as a round weighted them.
    pub fn prepared(&self, round: usize) -> Result<Prepared<'a>, Error> {
        let Round { prepared, saliency, .. } = &self.rounds[round];
        prepared.clone().map_or_else(|| self.prepare(saliency), Ok)
    }

    /// Runs a round with these weights, or finishes if they leave nothing to separate.
    pub fn reweight(&mut self, saliency: ClassSaliency) -> Result<(), Error> {
        let last = self.rounds.last().and_then(|last| {
            Some(WarmStart {
                step: last.step?,
                sharpness: last.trial.as_ref()?.calibration.sharpness,
            })
        });
        match self.prepare(&saliency).and_then(|prepared| self.attempt(prepared, saliency, last)) {
            Ok(round) if round.trial.is_some() => return self.admit(round),
            Ok(_) | Err(Error::SameMeans | Error::NoVaryingFeature) => self.is_finished = true,
            Err(error) => return Err(error),
        }
        Ok(())
    }

    fn prepare(&self, saliency: &ClassSaliency) -> Result<Prepared<'a>, Error> {
        let set = &self.base.set;
        // Most rows of a large table keep their weight, and need not be read again.
        let mut tops = vec![0.0f64; set.class_count()];
        let rows = saliency.probabilities.iter().zip(set.classes());
        rows.clone().for_each(|(&value, &class)| tops[class] = tops[class].max(value));
        self.base.reweighted(
            &rows.map(|(value, &class)| value / tops[class]).collect::<Vec<_>>(),
            self.standardize,
        )
    }

    /// Finds the ridge for these rows, from `start`: a step and a sharpness.
    fn attempt(
        &self,
        prepared: Prepared<'a>,
        saliency: ClassSaliency,
        start: Option<WarmStart>,
    ) -> Result<Round<'a>, Error> {
        let within = prepared.plain_within()?;
        check_solvable(&prepared, &within)?;
        let (step, trial) = if self.shrinkage == Shrinkage::Auto {
            search_ridge(&prepared, &within, &self.sample, start)?
                .map(|best| (best.step, best.found))
                .unzip()
        } else {
            let ridge = solve(&prepared, &Scatters::plain(&prepared)?, self.shrinkage)?.ridge();
            let trial = workable_ridge(&prepared, &within, ridge)
                .map(|ridge| Trial::new(&prepared, &within, &self.sample, ridge, 1.0));
            (None, trial.transpose()?.flatten())
        };
        Ok(Round { saliency, prepared: Some(prepared), step, trial, separates: true })
    }

    fn better_unscaled(&self, scaled: &Round) -> Result<Option<Round<'a>>, Error> {
        let Some(trial) = &scaled.trial else { return Ok(None) };
        let start =
            scaled.step.map(|step| WarmStart { step, sharpness: trial.calibration.sharpness });
        let prepared = self.base.rescaled(false)?;
        // Unscaled features that lose at the same ridge are not worth a search of their own.
        if let Some(start) = start {
            let glance = try_step(&prepared, &*prepared.plain_within()?, &self.sample, start)?;
            if glance.is_none_or(|glance| {
                beats(&trial.losses, &glance.losses, &self.sample.weights, Margin::NONE)
            }) {
                return Ok(None);
            }
        }
        let unscaled = self.attempt(prepared, scaled.saliency.clone(), start);
        let is_better = |round: &Round| {
            round.trial.is_some()
                && beats(round.losses(), scaled.losses(), &self.sample.weights, UNSCALED_MARGIN)
        };
        match unscaled {
            Err(Error::SameMeans) => Ok(None),
            round => Ok(Some(round?).filter(is_better)),
        }
    }

    /// Tests the round for a signal, judges the rows by it if that is worth the cost, and keeps it.
    fn admit(&mut self, mut round: Round<'a>) -> Result<(), Error> {
        let prepared = round.prepared.take().map_or_else(|| self.prepare(&round.saliency), Ok)?;
        if !self.rounds.last().is_some_and(|last| last.separates) {
            self.test_signal(&prepared, &mut round)?;
        }
        let is_large = prepared.dimension() > LARGE_SIDE;
        let gains_little = |last: &Round| {
            dot(&self.sample.weights, round.losses())
                > (1.0 - WORTHWHILE_GAIN) * dot(&self.sample.weights, last.losses())
        };
        self.is_finished = round.trial.is_none()
            || self.rounds.len() + 1 >= prepared.plan.most_rounds
            || self.rounds.last().is_some_and(gains_little);
        if let Some(trial) = &mut round.trial {
            trial.scores = Default::default();
            self.label_noise = trial.calibration.noise;
            // Judging costs as much as fitting, so a large table is not judged for a round that never comes.
            if !self.is_finished || prepared.plan.judges_last_round {
                self.evidence = judge_rows(&prepared, &self.sample, trial, self.known_outliers)?;
                self.sample.discount_outliers(|row| self.evidence[row].inlier_probability());
            }
        }
        round.prepared = (!is_large).then_some(prepared);
        self.rounds.push(round);
        Ok(())
    }

    fn test_signal(&self, prepared: &Prepared, round: &mut Round) -> Result<(), Error> {
        let (Some(trial), within) = (&mut round.trial, prepared.plain_within()?) else {
            return Ok(());
        };
        round.separates =
            has_signal(trial.scored(&self.sample), trial.calibration.sharpness, prepared.units());
        if !round.separates
            && prepared.plan.tuning_rows
                < prepared.plan.calibration_rows.min(prepared.set.row_count())
        {
            let larger = Sample::of_size(&self.base, prepared.plan.calibration_rows);
            let again =
                Trial::new(prepared, &within, &larger, trial.ridge, trial.calibration.sharpness)?;
            if let Some(again) = again.filter(|again| {
                has_signal(again.scored(&larger), again.calibration.sharpness, prepared.units())
            }) {
                (trial.calibration, round.separates) = (again.calibration, true);
            }
        }
        if round.separates {
            return Ok(());
        }
        trial.calibration = Calibration::without_signal(trial.scored(&self.sample));
        Ok(())
    }
}
