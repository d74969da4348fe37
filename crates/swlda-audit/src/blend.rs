//! Stacks the views: their weights come from non-negative least squares against the given labels.

use crate::anchors::{Anchors, View};
use faer::Mat;
use rayon::prelude::*;
use swlda_core::internal::HeldOutScores;
use swlda_core::{Error, Monitor};
use swlda_numeric::passes::BLOCK_ROWS;
use swlda_numeric::vector::{add_scaled, dot};

/// A small ridge shares weight among views that nearly agree, where least squares would pick one
/// of them by chance.
const BLEND_RIDGE: f64 = 0.01;
/// Coordinate descent passes over the weights this many times.
const SWEEPS: usize = 2000;
/// A blended estimate less its prior, times this, is roughly a log-likelihood. Calibration finds
/// the exact factor.
const SCORE_SCALE: f64 = 6.0;

/// What the views together make of every row.
pub(crate) struct Blend {
    pub scores: HeldOutScores,
    priors: Vec<f64>,
}

impl Blend {
    /// The regression's estimate that a row is of a class. It is roughly a probability.
    pub fn estimate(&self, row: usize, class: usize) -> f64 {
        self.priors[class] + self.scores.row(row)[class] / SCORE_SCALE
    }
}

/// Weighs the views on the anchors, and scores every row by them.
pub(crate) fn blend(views: &[View], anchors: &Anchors, monitor: Monitor) -> Result<Blend, Error> {
    let weights = blend_weights(views, anchors);
    let mut scores = HeldOutScores::zeros(anchors.set.row_count(), anchors.priors.len());
    for (view, &weight) in views.iter().zip(&weights).filter(|(_, weight)| **weight > 0.0) {
        let mut add = |rows: &[usize], found: &Mat<f64>| {
            for (at, &row) in rows.iter().enumerate() {
                add_scaled(scores.row_mut(row), SCORE_SCALE * weight, found.col_as_slice(at));
            }
        };
        add(&anchors.seen, &view.seen);
        for batch in anchors.unseen.chunks(32 * BLOCK_ROWS) {
            monitor.check()?;
            let found: Vec<Mat<f64>> = batch.par_chunks(BLOCK_ROWS).map(&view.unseen).collect();
            for (rows, found) in batch.chunks(BLOCK_ROWS).zip(&found) {
                add(rows, found);
            }
        }
    }
    Ok(Blend { scores, priors: anchors.priors.clone() })
}

/// Each view's weight, by coordinate descent on the normal equations.
fn blend_weights(views: &[View], anchors: &Anchors) -> Vec<f64> {
    let inner = |a: &Mat<f64>, b: &Mat<f64>| {
        (0..anchors.count).map(|at| dot(a.col_as_slice(at), b.col_as_slice(at))).sum::<f64>()
    };
    let gram: Vec<Vec<f64>> = views
        .par_iter()
        .map(|view| views.iter().map(|other| inner(&view.seen, &other.seen)).collect())
        .collect();
    let goals: Vec<f64> = views.iter().map(|view| inner(&view.seen, &anchors.targets)).collect();
    let mut weights = vec![0.0; views.len()];
    for at in (0..SWEEPS).flat_map(|_| 0..views.len()).filter(|&at| gram[at][at] > 0.0) {
        weights[at] = 0.0;
        let unexplained = goals[at] - dot(&gram[at], &weights);
        weights[at] = (unexplained / (gram[at][at] * (1.0 + BLEND_RIDGE))).max(0.0);
    }
    weights
}
