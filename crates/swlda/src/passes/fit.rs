//! Asks for the passes that a method needs, and makes the model.

use crate::fitting::batches::{Summary, places_in};
use crate::fitting::learn::{Purpose, adaptive_options};
use crate::input::method::Method;
use crate::input::settings::{Priors, Settings};
use crate::model::fitted::{Estimates, Model};
use crate::passes::pass::{Known, Pass, RowScorer, changed_rows};
use crate::passes::tally::Tally;
use swlda_core::internal::{
    FitContext, Totals, Weighing, fit_adaptive_in_passes, fit_lda_in_passes,
};
use swlda_core::saliency::graph::GraphKind;
use swlda_core::{Error, Monitor};

/// The result of [`Settings::fit_in_passes`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct PassFit {
    /// The model.
    pub model: Model,
    /// For `adaptive`, what gives the scores of the rows.
    pub scorer: Option<RowScorer>,
}

impl Settings {
    /// Whether [`fit_in_passes`](Self::fit_in_passes) can fit this.
    pub fn fits_in_passes(&self) -> bool {
        let graph = self.graph_settings();
        let needs_no_graph = !graph.exact && graph.kind == GraphKind::Full;
        (self.method == Method::Lda || self.method == Method::Adaptive && needs_no_graph)
            && !self.has_stages()
            && self.ablation.is_none()
    }

    /// Fits `lda` or `adaptive` to a table that need not fit in memory, or lie on one machine.
    ///
    /// `read` is called once for each pass: once for `lda`, and usually two or three times for
    /// `adaptive`. It must give the merged [tallies](Pass::tally) of the same rows each time. How
    /// the rows are cut into batches changes the model only by rounding.
    ///
    /// ```
    /// use swlda::{Data, Error, Monitor, Pass, Settings, Tally, matrix};
    ///
    /// let value = |row: i32| f64::from(row % 2 * 9) + f64::from(row).sin();
    /// let values: Vec<f64> = (0..600).map(value).collect();
    /// let labels: Vec<i32> = (0..600).map(|row| row % 2).collect();
    /// let read = |pass: &Pass| -> Result<Tally, Error> {
    ///     let tally = |first: usize| {
    ///         let rows = first..first + 200;
    ///         let batch = Data::new(matrix(&values[rows.clone()], 1)?, &labels[rows])?;
    ///         pass.tally(&batch, first, Monitor::default())
    ///     };
    ///     let mut total = tally(0)?;
    ///     total.merge(tally(200)?)?;
    ///     total.merge(tally(400)?)?;
    ///     Ok(total)
    /// };
    /// let model = Settings::default().fit_in_passes(read, Monitor::default())?.model;
    /// assert_eq!(model.predict(matrix(&[8.0], 1)?)?, ["1"]);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// Those of [`fit`](Self::fit), and the first of `read`. It also fails unless the settings
    /// [allow passes](Self::fits_in_passes), and if the size of a class changes between them.
    /// Groups cannot be held out, so with them `lda` gives no typicality, and a fit that must be
    /// tuned fails.
    pub fn fit_in_passes<E: From<Error>>(
        &self,
        mut read: impl FnMut(&Pass) -> Result<Tally, E>,
        monitor: Monitor,
    ) -> Result<PassFit, E> {
        // The fit knows only its own error, so the reader's is put aside while it unwinds.
        let mut reader_error = None;
        let mut read_or_stop = |pass: &Pass| {
            read(pass).map_err(|error| {
                reader_error = Some(error);
                Error::Cancelled
            })
        };
        let outcome = self.run_passes(&mut read_or_stop, monitor);
        outcome.map_err(|error| reader_error.unwrap_or_else(|| error.into()))
    }

    fn run_passes(
        &self,
        read: &mut dyn FnMut(&Pass) -> Result<Tally, Error>,
        monitor: Monitor,
    ) -> Result<PassFit, Error> {
        if !self.fits_in_passes() {
            return Err(Error::Invalid(
                "only `lda` and `adaptive` can be fitted in passes, and not with selection, \
                 unskewing, missing values or a choice of graph, which need all rows at once"
                    .into(),
            ));
        }
        let first = read(&Pass { number: 1, known: None, weighing: Weighing::default() })?;
        if first.has_groups {
            return Ok(PassFit { model: self.fit_grouped(&first.summary)?, scorer: None });
        }
        let summary = first.summary.clone();
        let source = summary.source()?;
        let known =
            Known { width: summary.statistics().width(), classes: summary.present_classes() };
        let Tally { summary: present, counts, survey, .. } =
            first.with_class_order(known.classes.clone())?;
        let totals = Totals { statistics: present.statistics().clone(), counts };
        let places = places_in(summary.class_names(), &known.classes);
        let priors = self.tuning_priors(&places.into_iter().flatten().collect::<Vec<_>>());
        let context = FitContext {
            cross_validation: None,
            has_empirical_priors: self.priors_or_default() == Priors::Empirical,
            priors: priors.as_deref(),
        };
        if self.method == Method::Lda {
            let how = (self.shrinkage_or_default(), context);
            let discriminant = fit_lda_in_passes(&totals, survey, self.standardize, how, monitor)?;
            let model = Model::new(self, source, Estimates::new(discriminant, None))?;
            return Ok(PassFit { model: model.checked()?, scorer: None });
        }

        let mut number = 1;
        let mut read_again = |weighing: &Weighing| {
            number += 1;
            let pass = Pass { number, known: Some(known.clone()), weighing: weighing.clone() };
            let tally = read(&pass)?.with_class_order(known.classes.clone())?;
            let statistics = tally.summary.statistics().clone();
            if statistics.class_rows() != present.statistics().class_rows() {
                return Err(changed_rows());
            }
            Ok(Totals { statistics, counts: tally.counts })
        };
        let (fit, scorer) = fit_adaptive_in_passes(
            (totals, survey),
            &mut read_again,
            self.standardize,
            (&adaptive_options(self, Purpose::Keep), context),
            monitor,
        )?;
        let (estimates, _) = Estimates::of_adaptive(fit, None, None);
        let model = Model::new(self, source, estimates)?.checked()?;
        Ok(PassFit { model, scorer: Some(RowScorer { known, scorer }) })
    }

    /// A group's rows lie in many batches, so only a model that holds nothing out can be fitted.
    fn fit_grouped(&self, summary: &Summary) -> Result<Model, Error> {
        if !self.fits_in_batches() {
            return Err(Error::Invalid(
                "this fit holds groups out, which needs all their rows at once".into(),
            ));
        }
        summary.fit(self)
    }
}
