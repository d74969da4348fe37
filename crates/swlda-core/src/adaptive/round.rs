//! One round of `adaptive`: LDA on weighted rows, scored on the held-out sample.

use crate::calibration::signal::CLEAR_SIGNAL;
use crate::data::prepared::Prepared;
use crate::error::Error;
use crate::held_out::sample::Sample;
use crate::solve::scatters::Scatters;
use crate::solve::solver::check_solvable;
use crate::tune::compare::{Margin, beats};
use crate::tune::search::{WarmStart, gamma_at, search_ridge, try_step};
use crate::tune::shrinkage::{Shrinkage, solve};
use crate::tune::trial::Trial;
use crate::tune::typicality::workable_ridge;

/// Unscaled features must beat scaled ones by this much.
pub(crate) const UNSCALED_MARGIN: Margin = Margin::standard_errors(1.0);
/// If over this share of the labels may be flipped, a large table is calibrated on more rows.
const UNSETTLED_NOISE: f64 = 0.03;

/// The ridge for some weighted rows, and how their model did.
pub(crate) struct Round {
    /// The shrinkage that was asked for.
    asked: Shrinkage,
    /// The step of γ, if it was searched for and found.
    step: Option<i32>,
    /// It is `None` if no row could be held out.
    pub trial: Option<Trial>,
}

impl Round {
    /// Finds the ridge for these rows. A search for it begins at `start`, if that is given.
    pub fn new(
        weighted: &Prepared,
        sample: &Sample,
        asked: Shrinkage,
        start: Option<WarmStart>,
    ) -> Result<Self, Error> {
        let within = weighted.plain_within()?;
        check_solvable(weighted, &within)?;
        if asked == Shrinkage::Auto {
            let best = search_ridge(weighted, &within, sample, start)?;
            let (step, trial) = best.map(|best| (best.step, best.found)).unzip();
            return Ok(Self { asked, step, trial });
        }
        let ridge = solve(weighted, &Scatters::plain(weighted)?, asked)?.ridge();
        let trial = match workable_ridge(weighted, &within, ridge) {
            Some(ridge) => Trial::new(weighted, &within, sample, ridge, 1.0)?,
            None => None,
        };
        Ok(Self { asked, step: None, trial })
    }

    /// Each sampled row's Brier score. There are none if no row could be held out.
    pub fn losses(&self) -> &[f64] {
        self.trial.as_ref().map_or(&[], |trial| &trial.losses)
    }

    /// The shrinkage of this round's model. Where the search found none, the paper's rule serves.
    pub fn shrinkage(&self) -> Shrinkage {
        match (self.step, self.asked) {
            (Some(step), _) => Shrinkage::Fixed(gamma_at(step)),
            (None, Shrinkage::Auto) => Shrinkage::Rule,
            (None, asked) => asked,
        }
    }

    /// Where the search of a like round should begin.
    pub fn warm_start(&self) -> Option<WarmStart> {
        Some(WarmStart { step: self.step?, sharpness: self.trial.as_ref()?.calibration.sharpness })
    }

    /// The rows unscaled, and their round, if that clearly beats this round on the `scaled` rows.
    pub fn better_unscaled<'a>(
        &self,
        scaled: &Prepared<'a>,
        sample: &Sample,
    ) -> Result<Option<(Prepared<'a>, Self)>, Error> {
        if self.trial.is_none() || !scaled.scaling_matters() {
            return Ok(None);
        }
        let unscaled = scaled.rescaled(false)?;
        // Unscaled features that lose at the same ridge are not worth a search of their own.
        if let Some(start) = self.warm_start() {
            let loses =
                |trial: Trial| beats(self.losses(), &trial.losses, &sample.weights, Margin::NONE);
            if try_step(&unscaled, &*unscaled.plain_within()?, sample, start)?.is_none_or(loses) {
                return Ok(None);
            }
        }
        let round = match Self::new(&unscaled, sample, self.asked, self.warm_start()) {
            Err(Error::SameMeans) => return Ok(None),
            round => round?,
        };
        let wins = round.trial.is_some()
            && beats(round.losses(), self.losses(), &sample.weights, UNSCALED_MARGIN);
        Ok(wins.then_some((unscaled, round)))
    }

    /// Settles what the calibration may claim, and tells whether the model separates the classes.
    /// That `is_known` once an earlier round has. `base` holds the rows that were sampled.
    pub fn settle(
        &mut self,
        weighted: &Prepared,
        base: &Prepared,
        sample: &Sample,
        is_known: bool,
    ) -> Result<bool, Error> {
        let Some(trial) = &mut self.trial else { return Ok(true) };
        let separates = |trial: &Trial, sample: &Sample| {
            is_known || trial.signal_strength(sample, weighted.units()) > CLEAR_SIGNAL
        };
        let has_signal = separates(trial, sample);
        // A large table may hold a signal or flips that are too faint for its tuning sample. The
        // first round judges every row, and later ones need only settle what may be misfit.
        if is_known {
            trial.tell_flips_from_misfit(sample);
        }
        let unsettled = trial.calibration.noise - trial.calibration.shown_noise();
        let plan = &base.plan;
        let wanted = if has_signal { plan.settling_rows } else { plan.calibration_rows };
        let has_more = plan.tuning_rows < wanted.min(base.set.row_count());
        if has_more && (!has_signal || unsettled > UNSETTLED_NOISE) {
            let larger = Sample::of_size(base, wanted);
            let again = trial.again(weighted, &larger)?;
            if let Some(mut again) = again.filter(|again| has_signal || separates(again, &larger)) {
                again.tell_flips_from_misfit(&larger);
                trial.calibration = again.calibration;
                return Ok(true);
            }
        }
        if !has_signal {
            trial.claim_nothing(sample, weighted.units());
        } else if !is_known {
            trial.tell_flips_from_misfit(sample);
        }
        Ok(has_signal)
    }
}
