//! Scores LDA at one ridge on the held-out sample.

use crate::calibration::model::Calibration;
use crate::calibration::posterior::ScoredSample;
use crate::data::prepared::Prepared;
use crate::data::within::Within;
use crate::error::Error;
use crate::held_out::distances::HeldOut;
use crate::held_out::sample::Sample;
use crate::held_out::scores::HeldOutScores;
use serde::{Deserialize, Serialize};
use swlda_numeric::summaries::median;
use swlda_numeric::vector::{add_scaled, vectorized};

/// The amount by which error in an estimated class mean lengthens squared distances to it. It is
/// largest for small classes, and would count against them if it were left in.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct MeanBias {
    /// A typical row's squared distance from its true class mean.
    spread: f64,
    pub by_class: Vec<f64>,
}

impl MeanBias {
    /// The bias of a mean whose variance is this share of a row's.
    pub fn of(&self, variance: f64) -> f64 {
        self.spread * variance
    }

    /// Replaces a held-out row's squared distances with log-likelihoods that are free of the bias.
    /// Without the row, the mean of its `own` class has the variance `own_variance`.
    #[inline(always)]
    pub fn to_scores(&self, distances: &mut [f64], own: usize, own_variance: f64) {
        let to_own = distances[own] - self.of(own_variance);
        for (distance, bias) in distances.iter_mut().zip(&self.by_class) {
            *distance = -0.5 * (*distance - bias);
        }
        distances[own] = -0.5 * to_own;
    }
}

/// How LDA at one ridge did on the sample's rows, each of which it had not seen.
pub(crate) struct Trial {
    pub ridge: f64,
    pub bias: MeanBias,
    pub scores: HeldOutScores,
    pub calibration: Calibration,
    /// Each sampled row's Brier score.
    pub losses: Vec<f64>,
}

impl Trial {
    /// The search for the calibration starts from `sharpness`. Returns `None` if there is no row
    /// to hold out, or the ridge is too small to make the scatter positive definite.
    pub fn new(
        prepared: &Prepared,
        within: &Within,
        sample: &Sample,
        ridge: f64,
        sharpness: f64,
    ) -> Result<Option<Self>, Error> {
        if sample.rows.is_empty() {
            return Ok(None);
        }
        let Some(held_out) = HeldOut::sketched(prepared, within, ridge) else { return Ok(None) };
        let rows =
            held_out.map(&sample.rows, |held| (held.distances.to_vec(), held.mean_variance))?;

        let labelled = rows.iter().zip(&sample.classes);
        let to_true_means =
            labelled.map(|((distances, variance), &class)| distances[class] / (1.0 + variance));
        let spread = median(to_true_means.collect());
        let by_class = held_out.mean_variances().iter().map(|variance| spread * variance).collect();
        let bias = MeanBias { spread, by_class };

        let mut scores = HeldOutScores::zeros(rows.len(), sample.priors.len());
        vectorized(
            #[inline(always)]
            || {
                for (at, (distances, variance)) in rows.into_iter().enumerate() {
                    let row = scores.row_mut(at);
                    row.copy_from_slice(&distances);
                    bias.to_scores(row, sample.classes[at], variance);
                }
                scores.make_relative();
            },
        );
        let scored = ScoredSample { sample, scores: &scores };
        let calibration = Calibration::fit(scored, sharpness);
        let losses = calibration.losses(scored);
        Ok(Some(Self { ridge, bias, scores, calibration, losses }))
    }

    /// Shifts each class's scores to fit the labels, and calibrates them again.
    pub fn shift_classes(&mut self, sample: &Sample) {
        const STEPS: usize = 8;
        let mut shifts = vec![0.0; sample.priors.len()];
        for _ in 0..STEPS {
            let step = self.calibration.shift_step(self.scored(sample), &shifts);
            add_scaled(&mut shifts, 1.0, &step);
            for scores in self.scores.rows_mut() {
                add_scaled(scores, 1.0, &step);
            }
            self.scores.make_relative();
            self.calibration = Calibration::fit(self.scored(sample), self.calibration.sharpness);
        }
        self.losses = self.calibration.losses(self.scored(sample));
        // A score is minus half a distance less its bias, and no bias may be negative.
        let lowest = shifts.iter().copied().fold(f64::INFINITY, f64::min);
        for (bias, shift) in self.bias.by_class.iter_mut().zip(shifts) {
            *bias += 2.0 * (shift - lowest);
        }
    }

    /// The scores with the labels of the `sample` that they were made for.
    pub fn scored<'a>(&'a self, sample: &'a Sample) -> ScoredSample<'a> {
        ScoredSample { sample, scores: &self.scores }
    }
}
