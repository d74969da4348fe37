//! The class probabilities q = softmax(sharpness·score + log prior) of a sample's rows.

use crate::held_out::sample::Sample;
use crate::held_out::scores::HeldOutScores;
use swlda_numeric::passes::{in_parallel, parts};
use swlda_numeric::vector::{decay, dot, vectorized};

/// A sample's labels and weights, with the held-out scores of its rows.
#[derive(Clone, Copy)]
pub(crate) struct ScoredSample<'a> {
    pub sample: &'a Sample,
    /// One row for each of the sample's, after [`HeldOutScores::make_relative`].
    pub scores: &'a HeldOutScores,
}

/// What a row's scores say of the label that it was given.
#[derive(Clone, Copy, Default)]
pub(crate) struct LabelFit {
    pub class: usize,
    pub weight: f64,
    /// The q of that class.
    pub probability: f64,
    /// The derivative of ln q by ln sharpness.
    pub slope: f64,
}

impl ScoredSample<'_> {
    pub fn class_count(self) -> usize {
        self.sample.priors.len()
    }

    /// Hands `map` each row's place in the sample and its q, in parallel, and collects the results.
    pub fn map<T: Clone + Default + Send>(
        self,
        sharpness: f64,
        map: impl Fn(usize, &[f64]) -> T + Sync,
    ) -> Vec<T> {
        let classes = self.class_count();
        let block_rows = (2048 / classes).max(1);
        let mut results = vec![T::default(); self.sample.rows.len()];
        // Each thread takes whole blocks, and at least eight of them.
        let block_count = results.len().div_ceil(block_rows);
        let task_rows = block_count.div_ceil(parts(block_count, 8).len()).max(1) * block_rows;
        in_parallel(results.chunks_mut(task_rows).enumerate(), |(task, results)| {
            let mut buffer = Vec::new();
            for (block, results) in results.chunks_mut(block_rows).enumerate() {
                let first = task * task_rows + block * block_rows;
                let scores = &self.scores.values()[first * classes..][..results.len() * classes];
                vectorized(
                    #[inline(always)]
                    || {
                        self.fill_probabilities(sharpness, scores, &mut buffer);
                        let rows = buffer.chunks_exact(classes).zip(results);
                        for (at, (probabilities, result)) in rows.enumerate() {
                            *result = map(first + at, probabilities);
                        }
                    },
                );
            }
        });
        results
    }

    /// How well each row's label fits its scores at this sharpness.
    pub fn label_fits(self, sharpness: f64) -> Vec<LabelFit> {
        self.map(
            sharpness,
            #[inline(always)]
            |at, probabilities| {
                let class = self.sample.classes[at];
                let scores = self.scores.row(at);
                LabelFit {
                    class,
                    weight: self.sample.weights[at],
                    probability: probabilities[class],
                    slope: sharpness * (scores[class] - dot(scores, probabilities)),
                }
            },
        )
    }

    /// Writes the q of some whole rows of `scores`.
    #[inline(always)]
    fn fill_probabilities(self, sharpness: f64, scores: &[f64], out: &mut Vec<f64>) {
        out.resize(scores.len(), 0.0);
        for (likelihood, score) in out.iter_mut().zip(scores) {
            *likelihood = decay(sharpness * score);
        }
        let priors = &self.sample.priors;
        for likelihoods in out.chunks_exact_mut(priors.len()) {
            let factor = dot(likelihoods, priors).recip();
            for (likelihood, prior) in likelihoods.iter_mut().zip(priors) {
                *likelihood *= prior * factor;
            }
        }
    }
}
