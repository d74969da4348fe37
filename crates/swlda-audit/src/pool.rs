//! Pools the blend of the views with the evidence of `adaptive`'s discriminant.
//!
//! The views follow curved borders, but they saturate: a gross error looks no worse to them than
//! honest overlap, and they blur many classes. The discriminant has neither fault.

use crate::blend::Blend;
use crate::views::anchors::Anchors;
use faer::Mat;
use rayon::prelude::*;
use swlda_core::internal::{Examiner, HeldOutScores, inlier_probability, likeliest_weight};
use swlda_core::{Error, Prepared};
use swlda_numeric::summaries::log_softmax;

/// A blended estimate becomes a log-likelihood through a straight part with this slope, and a
/// logarithm with this factor. Calibration finds their common scale.
const SLOPE: f64 = 2.4;
const LOG_FACTOR: f64 = 0.5;
/// This much probability is spread over the classes before that logarithm is taken.
const SPREAD_PROBABILITY: f64 = 0.1;
/// Real classes have heavier tails than a Gaussian's, so the discriminant's log-odds grow only as a
/// logarithm beyond about this size.
const TRUSTED_LOG_ODDS: f64 = 5.0;

/// The discriminant's estimates of the anchors' targets, as a view would give them.
pub(crate) fn discriminant_estimates(
    examiner: &Examiner,
    anchors: &Anchors,
) -> Result<Mat<f64>, Error> {
    let mut scores = examiner.scores(anchors.rows())?;
    for scores in scores.rows_mut() {
        scores.iter_mut().zip(&anchors.priors).for_each(|(score, prior)| *score += prior.ln());
        log_softmax(scores);
    }
    let estimate = |class: usize, at: usize| scores.row(at)[class].exp() - anchors.priors[class];
    Ok(Mat::from_fn(anchors.priors.len(), anchors.count, estimate))
}

/// Gives the pooled scores of any rows.
pub(crate) struct Pool<'a> {
    /// It estimates each class's probability less its prior.
    blend: Blend<'a>,
    priors: &'a [f64],
    examiner: Examiner<'a>,
    /// Each row's log-odds of being an outlier.
    outliers: &'a [f32],
    /// The discriminant's weight beside the blend's 1.
    weight: f64,
}

impl<'a> Pool<'a> {
    pub fn new(
        prepared: &Prepared,
        blend: Blend<'a>,
        priors: &'a [f64],
        examiner: Examiner<'a>,
        outliers: &'a [f32],
    ) -> Result<Self, Error> {
        let pool = Self { blend, priors, examiner, outliers, weight: 0.0 };
        let views = |rows: &[usize]| Ok(pool.log_likelihoods(rows));
        let weight = likeliest_weight(prepared, &views, &|rows| pool.tempered_scores(rows))?;
        Ok(Self { weight, ..pool })
    }

    pub fn scores(&self, rows: &[usize]) -> Result<HeldOutScores, Error> {
        let mut scores = self.log_likelihoods(rows);
        scores.add_scaled(self.weight, &self.tempered_scores(rows)?);
        Ok(scores)
    }

    /// The blend's estimates for some rows, as log-likelihoods.
    fn log_likelihoods(&self, rows: &[usize]) -> HeldOutScores {
        let floor = SPREAD_PROBABILITY / self.priors.len() as f64;
        let mut blend = self.blend.scores(rows);
        blend.par_rows_mut().for_each(|scores| {
            for (score, prior) in scores.iter_mut().zip(self.priors) {
                let ratio = ((prior + *score).max(0.0) + floor) / (prior + floor);
                *score = SLOPE * *score + LOG_FACTOR * ratio.ln();
            }
        });
        blend
    }

    /// The discriminant's scores for some rows, as far as they are trusted. They say little about a
    /// row that is far from every class.
    fn tempered_scores(&self, rows: &[usize]) -> Result<HeldOutScores, Error> {
        let mut scores = self.examiner.scores(rows)?;
        scores.par_rows_mut().zip(rows).for_each(|(scores, &row)| {
            let rate = inlier_probability(self.outliers[row].into()) / TRUSTED_LOG_ODDS;
            for score in scores {
                *score = -TRUSTED_LOG_ODDS * (1.0 - rate * *score).ln();
            }
        });
        Ok(scores)
    }
}
