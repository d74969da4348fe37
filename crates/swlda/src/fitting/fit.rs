//! Fits one model, or several that share their work.

use crate::fitting::learn::{Purpose, Shared};
use crate::fitting::review::weighed_by_review;
use crate::fitting::select::fit_selected;
use crate::fitting::subset::{Fit, Subset};
use crate::input::data::Data;
use crate::input::encoded::Encoded;
use crate::input::settings::{Settings, Unskew};
use crate::model::fitted::{Estimates, Model};
use swlda_core::{Discriminant, Error, Monitor, Prepared, Space};
use swlda_numeric::passes::on_the_pool;

/// Fits several models to the same data, sharing the standardisation, graphs, saliency and
/// scatters that they have in common. Each equals the one that [`Settings::fit`] gives.
///
/// # Errors
/// The first that [`Settings::fit`] would give.
pub fn fit_each(data: &Data, settings: &[Settings], monitor: Monitor) -> Result<Vec<Fit>, Error> {
    let encoded = Encoded::learn(data, |_| true, monitor)?;
    let data = &*encoded.data();
    let mut fits = Vec::new();
    let keep = |_, fit: Result<Fit, Error>| fit.map(|fit| fits.push(fit));
    on_the_pool(|| fit_rows(&Subset::new(data, |_| true), settings, Purpose::Keep, monitor, keep))?;
    Ok(fits)
}

impl Settings {
    /// Fits a model.
    ///
    /// # Errors
    /// If the data has no rows, one class, no varying feature, a value that is not finite or no
    /// difference between its class means, or if a setting does not suit it.
    pub fn fit(&self, data: &Data) -> Result<Fit, Error> {
        self.fit_monitored(data, Monitor::default())
    }

    /// As [`fit`](Self::fit), with a callback that hears of progress and can cancel.
    pub fn fit_monitored(&self, data: &Data, monitor: Monitor) -> Result<Fit, Error> {
        Ok(fit_each(data, std::slice::from_ref(self), monitor)?.remove(0))
    }

    /// A model that ignores the features and gives every row the priors. It is all that can be
    /// fitted where [`fit`](Self::fit) fails with [`Error::NoVaryingFeature`].
    ///
    /// # Errors
    /// If there are fewer than two classes, or the priors do not suit them.
    pub fn fit_priors(&self, data: &Data) -> Result<Model, Error> {
        let encoded = Encoded::learn(data, |_| true, Monitor::default())?;
        let data = &*encoded.data();
        let subset = Subset::new(data, |_| true);
        let set = subset.training_set(data.rows())?;
        let center = subset.observed_means();
        let discriminant = Discriminant::uninformed(center.clone(), set.class_count())?;
        let settings = Self { components: None, select: None, ..self.clone() };
        let fills = self.fill_missing.then_some(center);
        Model::new(&settings, subset.source(), Estimates::new(discriminant, fills))
    }
}

/// Fits each of `settings` in turn to a subset of the rows, and hands `receive` its index and its
/// outcome. Neighbours in the list that prepare the rows alike share that work.
pub(crate) fn fit_rows<E>(
    subset: &Subset,
    settings: &[Settings],
    purpose: Purpose,
    monitor: Monitor,
    mut receive: impl FnMut(usize, Result<Fit, Error>) -> Result<(), E>,
) -> Result<(), E> {
    let fills_missing = settings.iter().any(|settings| settings.fill_missing);
    let weighed = match weighed_by_review(subset, fills_missing, monitor) {
        Ok(weighed) => weighed,
        Err(error) => {
            return (0..settings.len()).try_for_each(|at| receive(at, Err(error.clone())));
        }
    };
    let reweighed = weighed.as_ref().map(|data| subset.of(data));
    let subset = reweighed.as_ref().unwrap_or(subset);

    let mut next_index = 0;
    let mut hand_over = |fit| {
        next_index += 1;
        receive(next_index - 1, fit)
    };
    for alike in settings.chunk_by(prepare_alike) {
        let first = &alike[0];
        let table = match subset.table_for(first, monitor) {
            Ok(table) => table,
            Err(error) => {
                alike.iter().try_for_each(|_| hand_over(Err(error.clone())))?;
                continue;
            }
        };
        if first.select.is_some() {
            for settings in alike {
                hand_over(fit_selected(subset, &table, settings, purpose, monitor))?;
            }
            continue;
        }
        let prepared = subset
            .training_set(table.rows())
            .and_then(|set| Prepared::new(set, first.standardize, Space::Auto, monitor));
        let mut shared = prepared.as_ref().map(|prepared| Shared::new(prepared, purpose, monitor));
        for settings in alike {
            let learned = match &mut shared {
                Ok(shared) => {
                    shared.learn(settings, settings.tuning_priors(&subset.classes).as_deref(), None)
                }
                Err(error) => Err(error.clone()),
            };
            let finish = |learned| subset.finish(learned, settings, table.stages.clone());
            hand_over(learned.and_then(finish))?;
        }
    }
    Ok(())
}

fn prepare_alike(first: &Settings, second: &Settings) -> bool {
    // Whether it pays to unskew depends on how a method is tuned.
    let unskewing = |settings: &Settings| {
        let unskew = settings.unskew_or_default();
        let is_tuned = unskew == Unskew::Auto && settings.method.is_adaptive();
        (unskew, is_tuned.then(|| (settings.priors.clone(), settings.choose_scaling)))
    };
    first.standardize == second.standardize
        && first.fill_missing == second.fill_missing
        && unskewing(first) == unskewing(second)
        && first.select.is_some() == second.select.is_some()
}
