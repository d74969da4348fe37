//! Stacks the views: their weights come from non-negative least squares against the given labels.

use crate::views::anchors::{Anchors, RowMap, View};
use faer::{Mat, Scale};
use rayon::prelude::*;
use swlda_core::internal::HeldOutScores;
use swlda_numeric::passes::{BLOCK_ROWS, in_parallel};
use swlda_numeric::vector::{add_scaled, dot};

/// A small ridge shares weight among views that nearly agree, where least squares would pick one
/// of them by chance.
const BLEND_RIDGE: f64 = 0.1;
/// Coordinate descent passes over the weights this many times.
const SWEEPS: usize = 2000;

/// The views' estimates, added up with their weights.
pub(crate) struct Blend<'a> {
    /// The sum for [`Anchors::seen`].
    seen: Mat<f64>,
    /// Each row's place among those, if it has one.
    places: Vec<Option<u32>>,
    /// The views that have any weight, for the other rows.
    unseen: Vec<(f64, RowMap<'a>)>,
}

impl<'a> Blend<'a> {
    pub fn new(views: Vec<View<'a>>, weights: &[f64], anchors: &Anchors) -> Self {
        let mut places = vec![None; anchors.set.row_count()];
        for (place, &row) in (0..).zip(&anchors.seen) {
            places[row] = Some(place);
        }
        let mut seen = Mat::zeros(anchors.priors.len(), anchors.seen.len());
        let mut unseen = Vec::new();
        for (view, &weight) in views.into_iter().zip(weights).filter(|(_, weight)| **weight > 0.0) {
            seen += view.seen * Scale(weight);
            unseen.push((weight, view.unseen));
        }
        Self { seen, places, unseen }
    }

    /// The estimates for some rows.
    pub fn scores(&self, rows: &[usize]) -> HeldOutScores {
        let mut scores = HeldOutScores::zeros(rows.len(), self.seen.nrows());
        let mut unseen: Vec<(usize, &mut [f64])> = Vec::new();
        for (&row, scores) in rows.iter().zip(scores.rows_mut()) {
            match self.places[row] {
                Some(place) => scores.copy_from_slice(self.seen.col_as_slice(place as usize)),
                None => unseen.push((row, scores)),
            }
        }
        in_parallel(unseen.chunks_mut(BLOCK_ROWS), |block| {
            let rows: Vec<usize> = block.iter().map(|(row, _)| *row).collect();
            for (weight, view) in &self.unseen {
                let found = view(&rows);
                for (at, (_, scores)) in block.iter_mut().enumerate() {
                    add_scaled(scores, *weight, found.col_as_slice(at));
                }
            }
        });
        scores
    }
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
