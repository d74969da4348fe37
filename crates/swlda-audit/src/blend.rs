//! Stacks the views: their weights come from non-negative least squares against the given labels.

use crate::views::anchors::{Anchors, View};
use faer::Mat;
use rayon::prelude::*;
use swlda_core::internal::HeldOutScores;
use swlda_core::{Error, Monitor};
use swlda_numeric::passes::BLOCK_ROWS;
use swlda_numeric::vector::{add_scaled, dot};

/// A small ridge shares weight among views that nearly agree, where least squares would pick one
/// of them by chance.
const BLEND_RIDGE: f64 = 0.1;
/// Coordinate descent passes over the weights this many times.
const SWEEPS: usize = 2000;

/// Every row's estimates by the views, added up with these `weights`.
pub(crate) fn blend(
    views: &[View],
    weights: &[f64],
    anchors: &Anchors,
    monitor: Monitor,
) -> Result<HeldOutScores, Error> {
    let mut scores = HeldOutScores::zeros(anchors.set.row_count(), anchors.priors.len());
    for (view, &weight) in views.iter().zip(weights).filter(|(_, weight)| **weight > 0.0) {
        let mut add = |rows: &[usize], found: &Mat<f64>| {
            for (at, &row) in rows.iter().enumerate() {
                add_scaled(scores.row_mut(row), weight, found.col_as_slice(at));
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
    Ok(scores)
}

/// Each view's weight, by coordinate descent on the normal equations.
pub(crate) fn blend_weights(views: &[View], anchors: &Anchors) -> Vec<f64> {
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
