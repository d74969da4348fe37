use crate::fitting::learn::{Purpose, Shared};
use crate::fitting::portion::{Fit, Portion};
use crate::fitting::select::fit_selected;
use crate::input::data::Data;
use crate::input::settings::Settings;
use crate::model::fitted::Model;
use swlda_core::{Discriminant, Error, Monitor, Prepared, Space};

/// Fits several models to the same data, sharing the standardisation, graphs, saliency and
/// scatters that they have in common. Each equals the one that [`Settings::fit`] gives.
///
/// # Errors
/// The first that [`Settings::fit`] would give.
pub fn fit_each(data: &Data, settings: &[Settings], monitor: Monitor) -> Result<Vec<Fit>, Error> {
    let mut fits = Vec::new();
    let keep = |_, fit: Result<Fit, Error>| fit.map(|fit| fits.push(fit));
    fit_rows(&Portion::new(data, |_| true), settings, Purpose::Keep, monitor, keep)?;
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

    /// A model that ignores the features and gives every row the priors. It is all that can be fitted
    /// where [`fit`](Self::fit) fails with [`Error::NoVaryingFeature`].
    ///
    /// # Errors
    /// If there are fewer than two classes, or the priors do not suit them.
    pub fn fit_priors(&self, data: &Data) -> Result<Model, Error> {
        let portion = Portion::new(data, |_| true);
        let set = portion.training_set(data.rows())?;
        let center = portion.observed_means();
        let discriminant = Discriminant::uninformed(center.clone(), set.class_count())?;
        portion.model(
            &Self { components: None, select: None, ..self.clone() },
            discriminant,
            self.fill_missing.then_some(center),
        )
    }
}

/// Fits each of `settings` in turn to a portion of the rows, and hands `receive` its index and outcome.
pub(crate) fn fit_rows<E>(
    portion: &Portion,
    settings: &[Settings],
    purpose: Purpose,
    monitor: Monitor,
    mut receive: impl FnMut(usize, Result<Fit, Error>) -> Result<(), E>,
) -> Result<(), E> {
    let mut index = 0;
    for alike in settings.chunk_by(|a, b| {
        (a.standardize, a.fill_missing, a.select.is_some())
            == (b.standardize, b.fill_missing, b.select.is_some())
    }) {
        let table = portion.table(alike[0].fill_missing);
        let prepare = || {
            Prepared::new(
                portion.training_set(table.rows())?,
                alike[0].standardize,
                Space::Auto,
                monitor,
            )
        };
        let prepared = alike[0].select.is_none().then(prepare);
        let mut shared = prepared.as_ref().map(|prepared| {
            prepared.as_ref().map(|prepared| Shared::new(prepared, purpose, monitor))
        });
        for settings in alike {
            let fit = match &mut shared {
                Some(Ok(shared)) => shared
                    .learn(settings)
                    .and_then(|learned| portion.finish(learned, settings, table.fills.clone())),
                Some(Err(error)) => Err(error.clone()),
                None => fit_selected(portion, &table, settings, purpose, monitor),
            };
            receive(index, fit)?;
            index += 1;
        }
    }
    Ok(())
}
