//! The state of a review, and what can be asked of it.

use crate::counting::estimate::Status;
use crate::counting::spot_checks;
use crate::decision::{Answer, Decision, Draw};
use crate::learning::model::{Model, Terms};
use crate::learning::points::{Points, lowest};
use crate::learning::shortlists::Shortlists;
use crate::learning::spread::{Reach, Votes};
use faer::MatRef;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;
use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};
use swlda_audit::internal::audit_with_leading;
use swlda_core::{Error, Monitor, TrainingSet};

/// A row without an answer keeps at least this weight in a fit, so that no class vanishes.
const LEAST_WEIGHT: f64 = 1e-6;

/// A review of a table's labels. Rows are counted from 0.
pub struct Review {
    given: Vec<usize>,
    class_count: usize,
    model: Model,
    /// At most one for each row, the latest last.
    decisions: Vec<Decision>,
    answers: Vec<Option<Answer>>,
    /// The spot checks that wait for an answer.
    waiting: HashMap<usize, Draw>,
    reaches: HashMap<usize, Reach>,
    risks: Vec<f64>,
    rivals: Vec<u32>,
    random: ChaCha8Rng,
}

impl Review {
    /// Audits the `set`, with another model's `probabilities` if there are any, and starts a review
    /// from that. It gives the set's classes these `numbers`, which are below `class_count`.
    ///
    /// # Errors
    /// Those of the audit, or if the numbers do not fit.
    pub fn new(
        set: &TrainingSet,
        (numbers, class_count): (&[usize], usize),
        probabilities: Option<MatRef<'_, f64>>,
        monitor: Monitor,
    ) -> Result<Self, Error> {
        if numbers.len() != set.class_count() || numbers.iter().any(|&at| at >= class_count) {
            return Err(Error::Invalid("each class needs a number below their count".into()));
        }
        let (audit, leading) = audit_with_leading(set, probabilities, monitor)?;
        let shortlists = Shortlists::new(&leading, numbers);
        drop(leading);

        let (_, rows) = set.features_and_rows();
        let is_ordinary = |at: &usize| audit.rows[*at].outlier_score <= 0.0;
        let ordinary: Vec<usize> =
            set.drawing_order().filter(is_ordinary).map(|at| rows[at]).collect();
        let points = Points::new(set, &ordinary, monitor)?;
        let given: Vec<usize> = set.classes().iter().map(|&class| numbers[class]).collect();
        let mut review = Self {
            model: Model::new(points, shortlists, &given, class_count),
            given,
            class_count,
            decisions: Vec::new(),
            answers: Vec::new(),
            waiting: HashMap::new(),
            reaches: HashMap::new(),
            risks: Vec::new(),
            rivals: Vec::new(),
            random: ChaCha8Rng::seed_from_u64(RandomState::new().hash_one(0)),
        };
        review.set_decisions(&[])?;
        Ok(review)
    }

    /// Makes the spot checks repeatable. Without it they differ from run to run.
    pub fn seed(&mut self, seed: u64) {
        self.random = ChaCha8Rng::seed_from_u64(seed);
    }

    /// The `count` rows that are likeliest to be wrong, among those that have no answer and do not
    /// wait for one as a spot check.
    pub fn next(&self, count: usize) -> Vec<usize> {
        let is_free = |row: &usize| self.waiting.is_empty() || !self.waiting.contains_key(row);
        lowest(self.unanswered().filter(is_free), count, |row| -self.risks[row])
    }

    /// Draws `count` rows at random, whose answers give the estimate. Answer all of them, or the
    /// first few: choosing among them would spoil it. Rows of an earlier draw that still have no
    /// answer become ordinary rows again.
    pub fn spot_check(&mut self, count: usize) -> Vec<usize> {
        let pool: Vec<usize> = if count > 0 { self.unanswered().collect() } else { Vec::new() };
        let drawn = spot_checks::draw(&pool, &self.risks, self.status(), count, &mut self.random);
        self.waiting = drawn.iter().copied().collect();
        drawn.into_iter().map(|(row, _)| row).collect()
    }

    /// How a row was drawn, if it is or was a spot check.
    pub fn draw_of(&self, row: usize) -> Option<Draw> {
        let answered = || self.decisions.iter().find(|decision| decision.row == row)?.draw;
        self.waiting.get(&row).copied().or_else(answered)
    }

    /// Takes answers, and learns from them. A second answer about a row replaces the first.
    ///
    /// # Errors
    /// If a row or a class does not exist. Nothing is then recorded.
    pub fn record(&mut self, answers: &[(usize, Answer)]) -> Result<(), Error> {
        let decide =
            |&(row, answer): &(usize, Answer)| Decision { row, answer, draw: self.draw_of(row) };
        let all: Vec<Decision> =
            self.decisions.iter().copied().chain(answers.iter().map(decide)).collect();
        self.set_decisions(&all)
    }

    /// Replaces all the answers, as when they are loaded or one is taken back. Of several about one
    /// row, the last counts.
    ///
    /// # Errors
    /// As [`record`](Self::record).
    pub fn set_decisions(&mut self, decisions: &[Decision]) -> Result<(), Error> {
        Decision::check(decisions, self.given.len(), self.class_count)?;
        let latest = Decision::latest(decisions);
        let is_new = |row: &usize| !self.reaches.contains_key(row);
        let new_rows: Vec<usize> =
            latest.iter().map(|decision| decision.row).filter(is_new).collect();
        let reach = |row: usize| Ok((row, Reach::new(&self.model.points, &self.given, row)?));
        let reaches: Result<Vec<_>, Error> = new_rows.into_par_iter().map(reach).collect();
        self.reaches.extend(reaches?);

        let votes = Votes::new(&latest, &self.reaches, &self.model.shortlists, &self.given);
        self.model.learn(&latest, &votes);
        (self.risks, self.rivals) = self.model.judge_rows(&votes);
        self.answers = vec![None; self.given.len()];
        // A spot check whose answer is taken back waits for another.
        self.waiting.extend(self.decisions.iter().filter_map(|old| Some((old.row, old.draw?))));
        for &Decision { row, answer, .. } in &latest {
            self.answers[row] = Some(answer);
            self.waiting.remove(&row);
            if let Some(is_wrong) = answer.finds_error(self.given[row]) {
                self.risks[row] = is_wrong.into();
            }
        }
        self.decisions = latest;
        Ok(())
    }

    /// The answers so far, the latest last.
    pub fn decisions(&self) -> &[Decision] {
        &self.decisions
    }

    /// What was found so far, and what remains.
    pub fn status(&self) -> Status {
        Status::of(&self.decisions, &self.given)
    }

    /// Each row's probability that its given label is wrong, which is 0 or 1 once it is checked.
    /// Their sum is no estimate of what remains, since the model may be wrong.
    pub fn error_probabilities(&self) -> &[f64] {
        &self.risks
    }

    /// The likeliest class of a row besides its given one.
    ///
    /// # Panics
    /// If there is no such row.
    pub fn rival(&self, row: usize) -> usize {
        self.rivals[row] as usize
    }

    /// Each row's class as it was given.
    pub fn given(&self) -> &[usize] {
        &self.given
    }

    /// Each row's class after the answers. Only a reviewer changes a label.
    pub fn labels(&self) -> Vec<usize> {
        (0..self.given.len()).map(|row| self.label(row)).collect()
    }

    /// Each row's weight in a fit to the [`labels`](Self::labels): 1 if it was checked, 0 if it was
    /// dropped, and otherwise the fourth power of the probability that it is right.
    pub fn weights(&self) -> Vec<f64> {
        let weight = |(answer, risk): (&Option<Answer>, &f64)| match answer {
            Some(Answer::Class(_)) => 1.0,
            Some(Answer::Drop) => 0.0,
            Some(Answer::Unsure) | None => (1.0 - risk).powi(4).max(LEAST_WEIGHT),
        };
        self.answers.iter().zip(&self.risks).map(weight).collect()
    }

    /// For each of the `classes`, the `count` rows that are nearest to this one. Rows whose labels
    /// look wrong are taken only if there are too few others.
    ///
    /// # Panics
    /// If there is no such row.
    pub fn nearest(&self, row: usize, classes: &[usize], count: usize) -> Vec<Vec<usize>> {
        let distances = self.model.points.distances_from(row);
        let cost = |other: usize| {
            let is_checked = matches!(self.answers[other], Some(Answer::Class(_)));
            let looks_wrong = !is_checked && self.risks[other] > 0.5;
            f64::from(distances[other]) + f64::from(looks_wrong) * 1e12
        };
        let in_class = |&class: &usize| {
            let others = (0..self.given.len()).filter(|&other| other != row);
            lowest(others.filter(|&other| self.label(other) == class), count, cost)
        };
        classes.iter().map(in_class).collect()
    }

    fn label(&self, row: usize) -> usize {
        if let Some(Answer::Class(class)) = self.answers[row] { class } else { self.given[row] }
    }

    fn unanswered(&self) -> impl Iterator<Item = usize> {
        (0..self.given.len()).filter(|&row| self.answers[row].is_none())
    }
}

/// Leaves only these terms in the model, from the next answers on.
pub fn set_terms(review: &mut Review, terms: Terms) {
    review.model.terms = terms;
}
