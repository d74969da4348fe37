//! The rows that a fit learns from, and the way back from its results to the whole data.

use crate::fitting::learn::Learned;
use crate::input::data::Data;
use crate::input::missing::{filled, observed_mean};
use crate::input::settings::{Priors, Settings};
use crate::model::fitted::Model;
use faer::Mat;
use swlda_core::{Discriminant, Error, RowScore, RowScores, Rows, TrainingSet};
use swlda_numeric::vector::largest;

/// A fitted model, and what the method made of the rows it was fitted on.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Fit {
    /// The model.
    pub model: Model,
    /// One score for each row of the data, if the method [has saliency](crate::Method::has_saliency).
    /// A row of weight 0 scores 0 throughout. Suggested classes index [`Data::class_names`].
    pub scores: Option<RowScores>,
}

/// The rows that a fit learns from, and the classes found among them.
pub(crate) struct Portion<'a> {
    pub data: &'a Data<'a>,
    /// `None` for all.
    rows: Option<Vec<usize>>,
    pub classes: Vec<usize>,
}

impl<'a> Portion<'a> {
    pub fn new(data: &'a Data<'a>, chosen: impl Fn(usize) -> bool) -> Self {
        let taken = (0..data.classes().len()).filter(|&row| chosen(row) && data.counts(row));
        let mut present = vec![false; data.class_names().len()];
        taken.clone().for_each(|row| present[data.classes()[row]] = true);
        let rows = (taken.clone().count() < data.classes().len()).then(|| taken.collect());
        Self { data, rows, classes: (0..present.len()).filter(|&class| present[class]).collect() }
    }

    pub fn rows(&self) -> impl Iterator<Item = usize> {
        let count = self.rows.as_ref().map_or(self.data.classes().len(), Vec::len);
        (0..count).map(|at| self.rows.as_ref().map_or(at, |rows| rows[at]))
    }

    pub fn observed_means(&self) -> Vec<f64> {
        let column = |column| {
            observed_mean(
                self.rows().map(|row| (self.data.rows().cell(row, column), self.data.weight(row))),
            )
        };
        (0..self.data.rows().width()).map(column).collect()
    }

    pub fn table(&self, fill_missing: bool) -> Table<'a> {
        let fills = fill_missing.then(|| self.observed_means());
        Table {
            given: self.data.rows(),
            copy: fills.as_ref().and_then(|fills| filled(self.data.rows(), fills)),
            fills,
        }
    }

    pub fn training_set<'m>(&self, features: Rows<'m>) -> Result<TrainingSet<'m>, Error> {
        let mut numbers = vec![0; self.data.class_names().len()];
        self.classes.iter().enumerate().for_each(|(number, &class)| numbers[class] = number);
        let classes = self.rows().map(|row| numbers[self.data.classes()[row]]).collect();
        let mut set = TrainingSet::from_rows(features, self.rows.clone(), classes)?;
        if let Some(groups) = self.data.groups() {
            set = set.grouped(&self.rows().map(|row| groups[row]).collect::<Vec<_>>())?;
        }
        match &self.data.weights {
            Some(weights) => set.weighted(self.rows().map(|row| weights[row]).collect()),
            None => Ok(set),
        }
    }

    pub fn class_names(&self) -> Vec<String> {
        self.classes.iter().map(|&class| self.data.class_names()[class].clone()).collect()
    }

    pub fn model(
        &self,
        settings: &Settings,
        discriminant: Discriminant,
        fills: Option<Vec<f64>>,
    ) -> Result<Model, Error> {
        let mut totals = vec![(0, 0.0); self.data.class_names().len()];
        let top =
            self.data.weights.as_ref().map_or(1.0, |weights| largest(weights.iter().copied()));
        for row in self.rows() {
            let total = &mut totals[self.data.classes()[row]];
            *total = (total.0 + 1, total.1 + self.data.weight(row) / top);
        }
        let model = Model::new(settings, discriminant, self.data.class_names(), &totals)?;
        Ok(Model { features: self.data.feature_names.clone(), fills, ..model })
    }

    pub fn finish(
        &self,
        learned: Learned,
        settings: &Settings,
        fills: Option<Vec<f64>>,
    ) -> Result<Fit, Error> {
        let (discriminant, scores, adaptation, standardize, landmarks) = match learned {
            Learned::Fixed(discriminant, scores) => {
                (discriminant, scores, None, settings.standardize, None)
            }
            Learned::Adaptive(fit, landmarks) => (
                fit.discriminant,
                Some(fit.scores),
                Some(fit.adaptation),
                fit.standardized,
                landmarks,
            ),
        };
        let mut model = Model { landmarks, ..self.model(settings, discriminant, fills)? };
        model.training.approximated_classes =
            scores.as_ref().map_or(0, |scores| scores.approximated_classes);
        if adaptation.as_ref().is_some_and(|found| !found.separates)
            && settings.priors_or_default() == Priors::Empirical
        {
            model.discriminant = model.discriminant.with_softened_priors(self.rows().count());
        }
        (model.training.adaptation, model.settings.standardize) = (adaptation, standardize);
        Ok(Fit { model, scores: scores.map(|scores| self.widen(scores)) })
    }

    /// Restates scores in terms of all the data's rows and classes.
    fn widen(&self, mut scores: RowScores) -> RowScores {
        for score in &mut scores.rows {
            score.suggested = score.suggested.map(|class| self.classes[class]);
        }
        if let Some(rows) = &self.rows {
            let all = vec![RowScore::default(); self.data.classes().len()];
            let taken = std::mem::replace(&mut scores.rows, all);
            rows.iter().zip(taken).for_each(|(&row, score)| scores.rows[row] = score);
        }
        scores
    }
}

/// The data's features, with missing values filled if that was asked for.
pub(crate) struct Table<'a> {
    given: Rows<'a>,
    copy: Option<Mat<f64>>,
    pub fills: Option<Vec<f64>>,
}

impl Table<'_> {
    pub fn rows(&self) -> Rows<'_> {
        self.copy.as_ref().map_or(self.given, |copy| copy.transpose().into())
    }
}
