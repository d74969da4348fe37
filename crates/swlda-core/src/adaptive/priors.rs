//! Fits the kept round again for priors that are not the class frequencies.
//!
//! The rounds judge the rows as the table has them, where a large class governs the scatter, the
//! ridge and the calibration. Priors say that other rows matter more.

use crate::adaptive::options::AdaptiveOptions;
use crate::adaptive::round::Round;
use crate::adaptive::rounds::Outcome;
use crate::data::prepared::Prepared;
use crate::error::Error;
use crate::held_out::sample::Sample;
use swlda_numeric::vector::largest;

/// Priors count as the frequencies unless they favour one class this much more than another.
const LEAST_TILT: f64 = 1.5;
/// No class counts for less than this share of another, or a prior of 0 would leave it no mean.
const LEAST_SHARE: f64 = 1e-3;

/// The `sample` as it stands for a table with these `priors`, of which only the ratios matter. It
/// is `None` if they are about the frequencies.
pub(crate) fn sample_under(sample: &Sample, priors: Option<&[f64]>) -> Option<Sample> {
    // A class that cannot be held out has no rows here, and tuning would learn never to predict it.
    let mut wanted = vec![0.0; sample.priors.len()];
    for &class in &sample.classes {
        wanted[class] = priors?[class];
    }
    let top = largest(wanted.iter().copied());
    if top <= 0.0 {
        return None;
    }
    let floored = wanted.iter().map(|prior| prior.max(LEAST_SHARE * top));
    let total: f64 = floored.clone().sum();
    let priors: Vec<f64> = floored.map(|prior| prior / total).collect();
    let tilts = || sample.classes.iter().map(|&class| priors[class] / sample.priors[class]);
    let is_tilted = largest(tilts()) > LEAST_TILT * tilts().fold(f64::INFINITY, f64::min);
    is_tilted.then(|| sample.under_priors(&priors))
}

impl<'a> Outcome<'a> {
    /// Replaces the round with one that is tuned and calibrated on `sample`, under its priors.
    pub fn refit(&mut self, sample: &Sample, options: &AdaptiveOptions) -> Result<(), Error> {
        let tilts = self.tilts(sample);
        let classes = self.weighted.set.classes();
        let factors: Vec<f64> = classes.iter().map(|&class| tilts[class]).collect();
        let tilted = self.weighted.reweighted(&factors, self.weighted.standardize)?;
        self.refit_to(tilted, sample, options)
    }

    /// The factor, of at most 1, on each class's weight under the priors of `sample`.
    pub fn tilts(&self, sample: &Sample) -> Vec<f64> {
        // The root goes half the way: a rare class's own scatter is too noisy to count in full.
        let classes = sample.priors.iter().zip(self.weighted.class_frequencies());
        let tilts: Vec<f64> =
            classes.map(|(prior, frequency)| (prior / frequency).sqrt()).collect();
        let top = largest(tilts.iter().copied());
        tilts.iter().map(|tilt| tilt / top).collect()
    }

    /// As [`refit`](Self::refit), given the rows `weighted` by their [`tilts`](Self::tilts).
    pub fn refit_to(
        &mut self,
        weighted: Prepared<'a>,
        sample: &Sample,
        options: &AdaptiveOptions,
    ) -> Result<(), Error> {
        let mut round = Round::new(&weighted, sample, options.shrinkage, None)?;
        let Some(trial) = &mut round.trial else { return Ok(()) };
        if self.separates {
            trial.shift_classes(sample);
            trial.tell_flips_from_misfit(sample);
        } else {
            trial.claim_nothing(sample, weighted.units());
        }
        self.round = round;
        self.weighted = weighted;
        Ok(())
    }
}
