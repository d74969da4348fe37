//! Pools the blend of the views with the evidence of `adaptive`'s discriminant.
//!
//! The views follow curved borders, but they saturate: a gross error looks no worse to them than
//! honest overlap, and they blur many classes. The discriminant has neither fault.

use rayon::prelude::*;
use swlda_core::internal::{Examination, HeldOutScores, inlier_probability, likeliest_weight};
use swlda_core::{Error, Prepared};
use swlda_numeric::vector::add_scaled;

/// A blended estimate becomes a log-likelihood through a straight part with this slope, and a
/// logarithm with this factor. Calibration finds their common scale.
const SLOPE: f64 = 2.4;
const LOG_FACTOR: f64 = 0.5;
/// This much probability is spread over the classes before that logarithm is taken.
const SPREAD_PROBABILITY: f64 = 0.1;
/// Real classes have heavier tails than a Gaussian's, so the discriminant's log-odds grow only as a
/// logarithm beyond about this size.
const TRUSTED_LOG_ODDS: f64 = 5.0;
/// The discriminant scores about this many pairs of a row and a class at a time.
const BLOCK_SCORES: usize = 1 << 23;

/// Each row's pooled scores. The `blend` estimates each class's probability less its prior.
pub(crate) fn pool(
    prepared: &Prepared,
    blend: HeldOutScores,
    priors: &[f64],
    examination: &Examination,
) -> Result<HeldOutScores, Error> {
    let mut pooled = as_log_likelihoods(blend, priors);
    let discriminant = |rows: &[usize]| tempered_scores(examination, rows);
    let weight = likeliest_weight(prepared, &pooled, &discriminant)?;
    let rows: Vec<usize> = (0..prepared.set().row_count()).collect();
    for block in rows.chunks(BLOCK_SCORES / priors.len()) {
        let scores = discriminant(block)?;
        for (at, &row) in block.iter().enumerate() {
            add_scaled(pooled.row_mut(row), weight, scores.row(at));
        }
    }
    Ok(pooled)
}

fn as_log_likelihoods(mut blend: HeldOutScores, priors: &[f64]) -> HeldOutScores {
    let floor = SPREAD_PROBABILITY / priors.len() as f64;
    blend.par_rows_mut().for_each(|scores| {
        for (score, prior) in scores.iter_mut().zip(priors) {
            let ratio = ((prior + *score).max(0.0) + floor) / (prior + floor);
            *score = SLOPE * *score + LOG_FACTOR * ratio.ln();
        }
    });
    blend
}

/// The discriminant's scores for some rows, as far as they are trusted. They say little about a row
/// that is far from every class.
fn tempered_scores(examination: &Examination, rows: &[usize]) -> Result<HeldOutScores, Error> {
    let mut scores = examination.scores(rows)?;
    scores.par_rows_mut().zip(rows).for_each(|(scores, &row)| {
        let trust = inlier_probability(examination.outliers[row].into());
        for score in scores {
            *score = -TRUSTED_LOG_ODDS * (-trust * *score / TRUSTED_LOG_ODDS).ln_1p();
        }
    });
    Ok(scores)
}
