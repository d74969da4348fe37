//! Joins the views by non-negative least squares against the given labels.

use crate::anchors::{Anchors, View};
use faer::Mat;
use rayon::prelude::*;
use swlda_core::{Error, Monitor};
use swlda_numeric::passes::BLOCK_ROWS;
use swlda_numeric::vector::{add_scaled, dot};

/// Shares weight among views that nearly agree, where least squares would pick one by chance.
const BLEND_RIDGE: f64 = 0.01;
const SWEEPS: usize = 2000;

/// Each row's blended scores, which are roughly probabilities, in its column.
pub(crate) fn blend(
    views: &[View],
    anchors: &Anchors,
    monitor: Monitor,
) -> Result<Mat<f64>, Error> {
    let weights = blend_weights(views, anchors);
    let mut scores = Mat::from_fn(anchors.priors.len(), anchors.set.row_count(), |class, _| {
        anchors.priors[class]
    });
    for (view, &weight) in views.iter().zip(&weights).filter(|(_, weight)| **weight > 0.0) {
        let mut add = |rows: &[usize], found: &Mat<f64>| {
            rows.iter().enumerate().for_each(|(at, &row)| {
                add_scaled(scores.col_as_slice_mut(row), weight, found.col_as_slice(at))
            })
        };
        add(&anchors.near, &view.near);
        for batch in anchors.far.chunks(32 * BLOCK_ROWS) {
            monitor.check()?;
            let found: Vec<Mat<f64>> = batch.par_chunks(BLOCK_ROWS).map(&view.far).collect();
            batch.chunks(BLOCK_ROWS).zip(&found).for_each(|(rows, found)| add(rows, found));
        }
    }
    Ok(scores)
}

/// Coordinate descent on the normal equations.
fn blend_weights(views: &[View], anchors: &Anchors) -> Vec<f64> {
    let inner = |a: &Mat<f64>, b: &Mat<f64>| {
        (0..anchors.count).map(|at| dot(a.col_as_slice(at), b.col_as_slice(at))).sum::<f64>()
    };
    let gram: Vec<Vec<f64>> = views
        .par_iter()
        .map(|view| views.iter().map(|other| inner(&view.near, &other.near)).collect())
        .collect();
    let goals: Vec<f64> = views.iter().map(|view| inner(&view.near, &anchors.targets)).collect();
    let mut weights = vec![0.0; views.len()];
    for at in (0..SWEEPS).flat_map(|_| 0..views.len()).filter(|&at| gram[at][at] > 0.0) {
        weights[at] = 0.0;
        weights[at] = ((goals[at] - dot(&gram[at], &weights))
            / (gram[at][at] * (1.0 + BLEND_RIDGE)))
            .max(0.0);
    }
    weights
}
