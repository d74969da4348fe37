//! The rows that a fit learns from, and the way back from its results to the whole data.

use crate::fitting::learn::Learned;
use crate::fitting::table::{Stages, Table};
use crate::input::data::Data;
use crate::input::missing::observed_mean;
use crate::input::settings::{Settings, Unskew};
use crate::model::fitted::{ClassTotal, Estimates, Model, Source};

use swlda_core::internal::{Gain, PlannedFit, unskewing_with_gain};
use swlda_core::{Error, Monitor, RowScore, RowScores, Rows, TrainingSet, Unskewing};
use swlda_numeric::vector::largest;

/// A fitted model, and what the method made of the rows it was fitted on.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Fit {
    /// The model.
    pub model: Model,
    /// One score for each row of the data, if the method
    /// [has saliency](crate::Method::has_saliency). A row of weight 0 scores 0 throughout.
    /// Suggested classes index [`Data::class_names`].
    pub scores: Option<RowScores>,
}

/// The rows of the data that a fit learns from, and the classes found among them.
pub(crate) struct Subset<'a> {
    pub data: &'a Data<'a>,
    /// `None` stands for all the rows.
    rows: Option<Vec<usize>>,
    /// The classes that have rows here, in order, as the data numbers them.
    pub classes: Vec<usize>,
}

impl<'a> Subset<'a> {
    /// Takes the `chosen` rows, except those of weight 0.
    pub fn new(data: &'a Data<'a>, chosen: impl Fn(usize) -> bool) -> Self {
        let all_rows = 0..data.classes().len();
        let taken = all_rows.clone().filter(|&row| chosen(row) && data.counts(row));
        let mut present = vec![false; data.class_names().len()];
        let mut count = 0;
        for row in taken.clone() {
            present[data.classes()[row]] = true;
            count += 1;
        }
        Self {
            data,
            rows: (count < all_rows.len()).then(|| taken.collect()),
            classes: (0..present.len()).filter(|&class| present[class]).collect(),
        }
    }

    /// The same rows of other `data`, which must have as many.
    pub fn of<'b>(&self, data: &'b Data<'b>) -> Subset<'b> {
        Subset::new(data, |row| {
            self.rows.as_ref().is_none_or(|rows| rows.binary_search(&row).is_ok())
        })
    }

    /// The rows' numbers in the data.
    pub fn rows(&self) -> impl Iterator<Item = usize> {
        let count = self.rows.as_ref().map_or(self.data.classes().len(), Vec::len);
        (0..count).map(|at| self.rows.as_ref().map_or(at, |rows| rows[at]))
    }

    /// Each feature's weighted mean over these rows, leaving out missing values.
    pub fn observed_means(&self) -> Vec<f64> {
        let features = self.data.rows();
        let mean_of = |column| {
            observed_mean(
                self.rows().map(|row| (features.cell(row, column), self.data.weight(row))),
            )
        };
        (0..features.width()).map(mean_of).collect()
    }

    /// The features of all the data. Any fills are the means of these rows alone.
    pub fn table(&self, fill_missing: bool) -> Table<'a> {
        Table::new(self.data.rows(), fill_missing.then(|| self.observed_means()))
    }

    /// As [`table`](Self::table), and unskewed as `settings` ask, by what these rows alone show.
    pub fn table_for(&self, settings: &Settings, monitor: Monitor) -> Result<Table<'a>, Error> {
        let unskew = settings.unskew_or_default();
        if unskew != Unskew::No {
            let fills = settings.fill_missing.then(|| self.unskewed_means()).transpose()?;
            let table = Table::new(self.data.rows(), fills);
            let unskewing = match unskew {
                Unskew::Auto => self.unskewing_with(Gain::Likely, &table, settings, monitor)?,
                _ => Unskewing::learn(&self.training_set(table.rows())?),
            };
            if let Some(unskewing) = unskewing {
                return table.unskewed(unskewing);
            }
        }
        Ok(self.table(settings.fill_missing))
    }

    /// Each feature's mean once unskewed, in its own units. The plain mean would lie in the tail.
    fn unskewed_means(&self) -> Result<Vec<f64>, Error> {
        let features = self.data.rows();
        let Some(unskewing) = Unskewing::learn(&self.training_set(features)?) else {
            return Ok(self.observed_means());
        };
        let mean_of = |column| {
            let weighted =
                |row| (unskewing.value(column, features.cell(row, column)), self.data.weight(row));
            unskewing.original(column, observed_mean(self.rows().map(weighted)))
        };
        Ok((0..features.width()).map(mean_of).collect())
    }

    /// The transform of the skewed features, if a fit with these `settings` would have that `gain`.
    pub fn unskewing_with(
        &self,
        gain: Gain,
        table: &Table,
        settings: &Settings,
        monitor: Monitor,
    ) -> Result<Option<Unskewing>, Error> {
        let priors =
            settings.tuning_priors(&self.classes).filter(|_| settings.method.is_adaptive());
        let fit = PlannedFit {
            priors: priors.as_deref(),
            standardize: settings.standardize,
            choose_scaling: settings.resolved().choose_scaling,
        };
        unskewing_with_gain(&self.training_set(table.rows())?, gain, fit, monitor)
    }

    /// These rows of `features`, with their classes renumbered from 0, and any groups and weights.
    pub fn training_set<'m>(&self, features: Rows<'m>) -> Result<TrainingSet<'m>, Error> {
        let mut numbers = vec![0; self.data.class_names().len()];
        for (number, &class) in self.classes.iter().enumerate() {
            numbers[class] = number;
        }
        let classes = self.rows().map(|row| numbers[self.data.classes()[row]]).collect();
        let mut set = TrainingSet::from_rows(features, self.rows.clone(), classes)?
            .with_joint_features(self.data.columns.text_width());
        if let Some(groups) = self.data.groups() {
            set = set.grouped(&self.rows().map(|row| groups[row]).collect::<Vec<_>>())?;
        }
        if self.data.reviewed.is_some() {
            set = set.trusting(self.rows().map(|row| self.data.is_checked(row)).collect())?;
        }
        match &self.data.weights {
            Some(weights) => set.weighted(self.rows().map(|row| weights[row]).collect()),
            None => Ok(set),
        }
    }

    pub fn class_names(&self) -> Vec<String> {
        self.classes.iter().map(|&class| self.data.class_names()[class].clone()).collect()
    }

    /// What a model of these rows records about them.
    pub fn source(&self) -> Source<'a> {
        let data = self.data;
        // Dividing by the largest weight keeps the sums from overflowing.
        let unit = data.weights.as_ref().map_or(1.0, |weights| largest(weights.iter().copied()));
        let mut class_totals = vec![ClassTotal::default(); data.class_names().len()];
        for row in self.rows() {
            let total = &mut class_totals[data.classes()[row]];
            total.rows += 1;
            total.weight += data.weight(row) / unit;
        }
        Source {
            class_names: data.class_names(),
            class_totals,
            feature_names: data.feature_names.clone(),
            columns: data.columns.clone(),
        }
    }

    /// Makes the model, and the scores of the data's rows, from what a method learned.
    pub fn finish(
        &self,
        learned: Learned,
        settings: &Settings,
        Stages { fills, unskewing }: Stages,
    ) -> Result<Fit, Error> {
        let (estimates, scores) = match learned {
            Learned::Fixed(discriminant, scores) => {
                let estimates = Estimates {
                    approximated_classes: scores
                        .as_ref()
                        .map_or(0, |scores| scores.approximated_classes),
                    ..Estimates::new(discriminant, fills)
                };
                (estimates, scores)
            }
            Learned::Adaptive(fit, landmarks) => {
                let (estimates, scores) = Estimates::of_adaptive(fit, landmarks, fills);
                (estimates, Some(scores))
            }
        };
        let model = Model { unskewing, ..Model::new(settings, self.source(), estimates)? };
        Ok(Fit { model, scores: scores.map(|scores| self.for_all_rows(scores)) })
    }

    /// Restates scores in terms of all the data's rows and classes.
    fn for_all_rows(&self, mut scores: RowScores) -> RowScores {
        for score in &mut scores.rows {
            score.suggested = score.suggested.map(|class| self.classes[class]);
        }
        if let Some(rows) = &self.rows {
            let mut all = vec![RowScore::default(); self.data.classes().len()];
            for (&row, &score) in rows.iter().zip(&scores.rows) {
                all[row] = score;
            }
            scores.rows = all;
        }
        scores
    }
}
