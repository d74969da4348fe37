//! Whether held-out rows are predicted better once the features are unskewed.

use crate::adaptive::priors::sample_under;
use crate::adaptive::round::Round;
use crate::data::prepared::{Prepared, Space};
use crate::data::training::TrainingSet;
use crate::error::Error;
use crate::held_out::sample::Sample;
use crate::kernel::width::rows_of_every_class;
use crate::tune::compare::{Margin, beats};
use crate::tune::shrinkage::Shrinkage;
use crate::unskew::transform::{Unskewing, sample_size};
use swlda_numeric::monitor::Monitor;
use swlda_numeric::rows::Rows;

/// Sparse rows are not made dense unasked if they would then have more values than this.
const MOST_DENSIFIED_VALUES: usize = 1 << 25;

/// How much a transform must gain.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Gain {
    /// Enough to be the better bet: one standard error of the Brier score.
    Likely,
    /// Enough to tell the user: two standard errors, and a tenth of the score.
    Clear,
}

/// How the rows are going to be fitted.
#[derive(Debug, Clone, Copy)]
pub struct PlannedFit<'a> {
    /// The priors that the fit is tuned for, if any.
    pub priors: Option<&'a [f64]>,
    /// Whether the features are scaled.
    pub standardize: bool,
    /// Whether scaled features may give way to unscaled ones.
    pub choose_scaling: bool,
}

/// The transform of the skewed features, if shrunken LDA shows that `gain` from it on a sample of
/// the rows.
///
/// # Errors
/// If the monitor cancels. Rows that cannot be fitted give `None`; the fit will report them.
pub fn unskewing_with_gain(
    set: &TrainingSet,
    gain: Gain,
    fit: PlannedFit,
    monitor: Monitor,
) -> Result<Option<Unskewing>, Error> {
    let values = set.features.count().saturating_mul(set.features.width());
    let is_too_sparse = matches!(set.features, Rows::Sparse(_)) && values > MOST_DENSIFIED_VALUES;
    if is_too_sparse || Unskewing::check_memory(set.features).is_err() {
        return Ok(None);
    }
    let Some(unskewing) = Unskewing::learn(set) else { return Ok(None) };
    match gains(set, &unskewing, gain, fit, monitor) {
        Err(Error::Cancelled) => Err(Error::Cancelled),
        outcome => Ok(outcome.unwrap_or(false).then_some(unskewing)),
    }
}

fn gains(
    set: &TrainingSet,
    unskewing: &Unskewing,
    gain: Gain,
    fit: PlannedFit,
    monitor: Monitor,
) -> Result<bool, Error> {
    let subset = set.subset(&rows_of_every_class(set, sample_size(set), |_| true))?;
    let (features, rows) = subset.features_and_rows();
    let values = unskewing.apply(features, &rows);
    let unskewed = Prepared::new(
        subset.with_transformed(values.transpose().into()),
        fit.standardize,
        Space::Auto,
        monitor,
    )?;
    let given = Prepared::new(subset, fit.standardize, Space::Auto, monitor)?;
    let sample = Sample::of_size(&given, rows.len());
    let sample = sample_under(&sample, fit.priors).unwrap_or(sample);
    let best_round = |prepared: &Prepared| -> Result<Round, Error> {
        let scaled = Round::new(prepared, &sample, Shrinkage::Auto, None)?;
        if !(fit.standardize && fit.choose_scaling) {
            return Ok(scaled);
        }
        Ok(scaled.better_unscaled(prepared, &sample)?.map_or(scaled, |(_, unscaled)| unscaled))
    };
    let (holder, challenger) = (best_round(&given)?, best_round(&unskewed)?);
    let wins = |margin| beats(challenger.losses(), holder.losses(), &sample.weights, margin);
    Ok(challenger.trial.is_some()
        && match gain {
            Gain::Likely => wins(Margin::standard_errors(1.0)),
            Gain::Clear => wins(Margin::standard_errors(2.0)) && wins(Margin::share(0.1)),
        })
}
