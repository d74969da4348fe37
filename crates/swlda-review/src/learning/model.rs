//! A logistic model of each row's right class, which starts at the audit and learns from answers.
//!
//! A candidate's score is a sum of terms. Every weight has a Gaussian prior, and is stored as its
//! distance from the prior's mean in standard deviations.

use crate::decision::{Answer, Decision};
use crate::learning::minimize::minimize;
use crate::learning::points::Points;
use crate::learning::shortlists::{Candidate, MOST_CANDIDATES, Shortlists};
use crate::learning::spread::Votes;
use rayon::prelude::*;
use swlda_numeric::summaries::{first_largest, log_softmax, log_sum_exp};
use swlda_numeric::vector::{add_scaled, decay, dot, vectorized};

/// The mean and the standard deviation of the prior on the weight of each shared term: the audit's
/// log-odds, being the given class, the votes of all rows, and the votes within the given class.
const SHARED_PRIORS: [(f64, f64); SHARED] = [(0.7, 0.45), (1.5, 1.0), (1.5, 1.5), (1.0, 1.5)];
const SHARED: usize = 4;
/// The standard deviation of a class's score along any direction of the points.
const CLASS_DEVIATION: f64 = 2.45;
/// The same for the score that tells a class's right rows from its wrong ones.
const LABEL_DEVIATION: f64 = 1.7;
/// The standard deviation of the constant in each of those two.
const CONSTANT_DEVIATION: f64 = 0.7;

/// Which terms take part. The benchmarks switch them off in turn.
#[derive(Debug, Clone, Copy)]
pub struct Terms {
    /// Where each class lies, as the corrected labels show.
    pub classes: bool,
    /// Where in each given class the wrong rows lie.
    pub labels: bool,
    /// The votes on the graph of all rows.
    pub graph: bool,
    /// The votes on the graph of the given class.
    pub class_graphs: bool,
}

impl Default for Terms {
    fn default() -> Self {
        Self { classes: true, labels: true, graph: true, class_graphs: true }
    }
}

type Scores = [f64; MOST_CANDIDATES];

pub(crate) struct Model {
    pub points: Points,
    pub shortlists: Shortlists,
    pub terms: Terms,
    /// The mean point of each given class.
    means: Vec<Vec<f64>>,
    /// For each row, the reciprocals of its point's length and of its distance from its mean.
    scales: Vec<[f32; 2]>,
    /// The shared weights, and then two linear functions for each class.
    weights: Vec<f64>,
}

impl Model {
    pub fn new(
        points: Points,
        shortlists: Shortlists,
        given: &[usize],
        class_count: usize,
    ) -> Self {
        let mut sizes = vec![0.0; class_count];
        given.iter().for_each(|&class| sizes[class] += 1.0);
        let mut means = vec![vec![0.0; points.width]; class_count];
        for (row, &class) in given.iter().enumerate() {
            add_scaled(&mut means[class], 1.0 / sizes[class], points.of(row));
        }
        let origin = vec![0.0; points.width];
        let scale = |row: usize, from: &[f64]| {
            let gaps =
                points.of(row).iter().zip(from).map(|(&value, from)| f64::from(value) - from);
            gaps.map(|gap| gap * gap).sum::<f64>().sqrt().max(1e-4).recip() as f32
        };
        let both_scales = |row: usize| [scale(row, &origin), scale(row, &means[given[row]])];
        Self {
            scales: (0..given.len()).into_par_iter().map(both_scales).collect(),
            weights: vec![0.0; SHARED + 2 * class_count * (points.width + 1)],
            terms: Terms::default(),
            points,
            shortlists,
            means,
        }
    }

    /// Finds the likeliest weights, given the `decisions`.
    pub fn learn(&mut self, decisions: &[Decision], votes: &Votes) {
        let mut weights = std::mem::take(&mut self.weights);
        minimize(&mut weights, |weights| {
            let mut gradient = weights.to_vec();
            let mut loss = 0.5 * dot(weights, weights);
            for decision in decisions {
                loss += vectorized(|| self.add_loss(decision, votes, weights, &mut gradient));
            }
            (loss, gradient)
        });
        self.weights = weights;
    }

    /// For each row, the probability that its label is wrong, and the likeliest other class.
    pub fn judge_rows(&self, votes: &Votes) -> (Vec<f64>, Vec<u32>) {
        let judge = |row: usize| {
            let shortlist = self.shortlists.of(row);
            let scores = self.scores(row, shortlist, votes, &self.weights);
            let scores = &scores[..shortlist.len()];
            let rival = 1 + first_largest(&scores[1..]);
            let top = scores[0].max(scores[rival]);
            let others: f64 = scores[1..].iter().map(|score| decay(score - top)).sum();
            (others / (others + decay(scores[0] - top)), shortlist[rival].class)
        };
        let rows = (0..self.scales.len()).into_par_iter().with_min_len(1 << 10);
        rows.map(|row| {
            vectorized(
                #[inline(always)]
                || judge(row),
            )
        })
        .unzip()
    }

    /// Where the weights of a class's own function start. Those of its label's function follow.
    fn start_of(&self, class: u32) -> usize {
        SHARED + 2 * class as usize * (self.points.width + 1)
    }

    /// The factors on a row's point in a class's function, and in its label's function.
    fn factors(&self, row: usize) -> [f64; 2] {
        let [length, distance] = self.scales[row].map(f64::from);
        [
            f64::from(self.terms.classes) * CLASS_DEVIATION * length,
            f64::from(self.terms.labels) * LABEL_DEVIATION * distance,
        ]
    }

    /// The shared terms of each candidate of a row.
    #[inline(always)]
    fn shared_terms(
        &self,
        row: usize,
        shortlist: &[Candidate],
        votes: &Votes,
    ) -> impl Iterator<Item = [f64; SHARED]> {
        let for_label = f64::from(self.terms.class_graphs) * votes.for_label(row);
        shortlist.iter().zip(votes.shares(row)).enumerate().map(
            move |(place, (candidate, share))| {
                let is_given = f64::from(place == 0);
                let share = f64::from(self.terms.graph) * share;
                [candidate.log_odds.into(), is_given, share, is_given * for_label]
            },
        )
    }

    #[inline(always)]
    fn scores(
        &self,
        row: usize,
        shortlist: &[Candidate],
        votes: &Votes,
        weights: &[f64],
    ) -> Scores {
        let (point, width) = (self.points.of(row), self.points.width);
        let [class_factor, label_factor] = self.factors(row);
        let shared: [f64; SHARED] =
            std::array::from_fn(|at| SHARED_PRIORS[at].0 + SHARED_PRIORS[at].1 * weights[at]);
        let mut scores = [0.0; MOST_CANDIDATES];
        for (place, terms) in self.shared_terms(row, shortlist, votes).enumerate() {
            let own = &weights[self.start_of(shortlist[place].class)..][..=width];
            scores[place] =
                terms.iter().zip(shared).map(|(term, weight)| term * weight).sum::<f64>()
                    + class_factor * dot(point, &own[..width])
                    + CONSTANT_DEVIATION * own[width];
        }
        let given = shortlist[0].class;
        let label = &weights[self.start_of(given) + width + 1..][..=width];
        let centred =
            dot(point, &label[..width]) - dot(&self.means[given as usize], &label[..width]);
        scores[0] += label_factor * centred + CONSTANT_DEVIATION * label[width];
        scores
    }

    /// Gives −ln of the probability of an answer, and adds that value's gradient to `gradient`.
    #[inline(always)]
    fn add_loss(
        &self,
        &Decision { row, answer, .. }: &Decision,
        votes: &Votes,
        weights: &[f64],
        gradient: &mut [f64],
    ) -> f64 {
        let mut shortlist = self.shortlists.of(row).to_vec();
        // A row that is dropped is taken to have any class but its own.
        let allowed = match answer {
            Answer::Unsure => return 0.0,
            Answer::Drop => 1..shortlist.len(),
            Answer::Class(class) => {
                let place = self.shortlists.place(row, class);
                shortlist[place].class = class as u32;
                place..place + 1
            }
        };
        let mut scores = self.scores(row, &shortlist, votes, weights);
        let logs = &mut scores[..shortlist.len()];
        log_softmax(logs);
        let log_allowed = log_sum_exp(&logs[allowed.clone()]);

        let (point, width) = (self.points.of(row), self.points.width);
        let [class_factor, label_factor] = self.factors(row);
        for (place, terms) in self.shared_terms(row, &shortlist, votes).enumerate() {
            let goal =
                if allowed.contains(&place) { (logs[place] - log_allowed).exp() } else { 0.0 };
            let residual = logs[place].exp() - goal;
            for (at, term) in terms.into_iter().enumerate() {
                gradient[at] += residual * term * SHARED_PRIORS[at].1;
            }
            let class = shortlist[place].class;
            let (own, label) = gradient[self.start_of(class)..].split_at_mut(width + 1);
            add_scaled(&mut own[..width], residual * class_factor, point);
            own[width] += residual * CONSTANT_DEVIATION;
            if place == 0 {
                add_scaled(&mut label[..width], residual * label_factor, point);
                add_scaled(
                    &mut label[..width],
                    -residual * label_factor,
                    &self.means[class as usize],
                );
                label[width] += residual * CONSTANT_DEVIATION;
            }
        }
        -log_allowed
    }
}
