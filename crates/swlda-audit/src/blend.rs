//! Stacks the views: their weights come from non-negative least squares against the given labels.

use crate::views::anchors::{Anchors, RowMap, View};
use faer::{Mat, Scale};
use swlda_core::Error;
use swlda_core::internal::{HeldOutScores, Margin, beats};
use swlda_numeric::passes::{BLOCK_ROWS, in_parallel};
use swlda_numeric::vector::{add_scaled, dot};

/// A small ridge shares weight among views that nearly agree, where least squares would pick one
/// of them by chance.
const BLEND_RIDGE: f64 = 0.1;
/// A view on trial stays if the others do worse without it by this much.
const WORTH_ITS_TIME: Margin = Margin::standard_errors(1.0);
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
    pub fn new(views: Vec<View<'a>>, weights: &[f64], anchors: &Anchors) -> Result<Self, Error> {
        let mut places = vec![None; anchors.set.row_count()];
        for (place, &row) in (0..).zip(&anchors.seen) {
            places[row] = Some(place);
        }
        let mut seen = Mat::zeros(anchors.priors.len(), anchors.seen.len());
        let mut unseen = Vec::new();
        for (view, &weight) in views.into_iter().zip(weights).filter(|(_, weight)| **weight > 0.0) {
            seen += view.seen * Scale(weight);
            unseen.push((weight, (view.unseen)()?));
        }
        Ok(Self { seen, places, unseen })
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

/// Each view's weight.
pub(crate) fn blend_weights(views: &[View], anchors: &Anchors) -> Vec<f64> {
    let estimates: Vec<&Mat<f64>> = views.iter().map(|view| &view.seen).collect();
    NormalEquations::new(&estimates, anchors).solve(&vec![true; views.len()], BLEND_RIDGE)
}

/// Drops each view that is on trial, unless the anchors show that it adds to the others and to the
/// `discriminant`, whose estimates for them are given.
pub(crate) fn drop_needless(views: &mut Vec<View>, discriminant: &Mat<f64>, anchors: &Anchors) {
    let estimates: Vec<&Mat<f64>> =
        views.iter().map(|view| &view.seen).chain([discriminant]).collect();
    let equations = NormalEquations::new(&estimates, anchors);
    // With the ridge, even a view that repeats another would seem to help.
    let losses =
        |is_used: &[bool]| anchor_losses(&estimates, &equations.solve(is_used, 0.0), anchors);
    let weights = vec![1.0; anchors.count];
    let mut is_used = vec![true; estimates.len()];
    let with_all = losses(&is_used);
    for at in (0..views.len()).filter(|&at| views[at].is_on_trial) {
        is_used[at] = false;
        is_used[at] = beats(&with_all, &losses(&is_used), &weights, WORTH_ITS_TIME);
    }
    let mut is_used = is_used.into_iter();
    views.retain(|_| is_used.next() == Some(true));
}

/// Each anchor's squared error in a blend.
fn anchor_losses(estimates: &[&Mat<f64>], weights: &[f64], anchors: &Anchors) -> Vec<f64> {
    let loss = |at: usize| {
        let mut errors = anchors.targets.col_as_slice(at).to_vec();
        for (estimate, weight) in estimates.iter().zip(weights) {
            add_scaled(&mut errors, -weight, estimate.col_as_slice(at));
        }
        dot(&errors, &errors)
    };
    (0..anchors.count).map(loss).collect()
}

/// The views' inner products on the anchors: with each other, and with the targets.
struct NormalEquations {
    gram: Vec<Vec<f64>>,
    goals: Vec<f64>,
}

impl NormalEquations {
    fn new(estimates: &[&Mat<f64>], anchors: &Anchors) -> Self {
        let inner = |a: &Mat<f64>, b: &Mat<f64>| {
            (0..anchors.count).map(|at| dot(a.col_as_slice(at), b.col_as_slice(at))).sum::<f64>()
        };
        let with_each = |own: &&Mat<f64>| estimates.iter().map(|other| inner(own, other)).collect();
        Self {
            gram: in_parallel(estimates, with_each),
            goals: estimates.iter().map(|own| inner(own, &anchors.targets)).collect(),
        }
    }

    /// The weights of the views that are used, by coordinate descent. The others have none.
    fn solve(&self, is_used: &[bool], ridge: f64) -> Vec<f64> {
        let Self { gram, goals } = self;
        let mut weights = vec![0.0; goals.len()];
        let is_free = |&at: &usize| is_used[at] && gram[at][at] > 0.0;
        for at in (0..SWEEPS).flat_map(|_| 0..goals.len()).filter(is_free) {
            weights[at] = 0.0;
            let unexplained = goals[at] - dot(&gram[at], &weights);
            weights[at] = (unexplained / (gram[at][at] * (1.0 + ridge))).max(0.0);
        }
        weights
    }
}
