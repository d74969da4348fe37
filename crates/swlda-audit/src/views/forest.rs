//! The out-of-bag votes of extremely randomised trees (Geurts, Ernst and Wehenkel, 2006). They see
//! the thresholds and interactions of a table, which smooth models blur.
//!
//! A tree is never stored: the rows that it scores are split along with those that it learns from.

use crate::views::anchors::{Anchors, View};
use faer::Mat;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;
use std::ops::Range;
use swlda_core::internal::unit_of;
use swlda_core::{Error, Monitor};
use swlda_numeric::hash::hash;
use swlda_numeric::vector::add_scaled;

/// The trees are grown in this many batches, side by side.
const BATCHES: u64 = 4;
const TREES_IN_A_BATCH: u64 = 20;
/// Each tree leaves out one unit in this many.
const LEFT_OUT_ONE_IN: u64 = 3;
/// A leaf of one row would repeat that row's label, right or wrong.
const LEAST_IN_A_LEAF: usize = 2;

/// The mean vote of the trees that had not seen a row's unit. `ranks` has a row for each row.
pub(super) fn forest_view<'a>(
    ranks: &Mat<f64>,
    anchors: &'a Anchors<'a>,
    monitor: Monitor,
) -> Result<View<'a>, Error> {
    let forest = Forest { ranks, anchors, keys: unit_keys(ranks, anchors) };
    let grow_batch = |batch: u64| {
        let mut votes = Mat::zeros(anchors.priors.len(), ranks.nrows());
        for tree in 0..TREES_IN_A_BATCH {
            monitor.check()?;
            forest.add_tree(tree * BATCHES + batch, &mut votes);
        }
        Ok(votes)
    };
    let batches: Result<Vec<Mat<f64>>, Error> =
        (0..BATCHES).into_par_iter().map(grow_batch).collect();
    let mut votes = batches?.into_iter().reduce(|sum, votes| sum + votes).unwrap_or_else(Mat::new);
    for row in 0..ranks.nrows() {
        let votes = votes.col_as_slice_mut(row);
        let trees: f64 = votes.iter().sum();
        if trees > 0.0 {
            votes.iter_mut().for_each(|vote| *vote /= trees);
            add_scaled(votes, -1.0, &anchors.priors);
        }
    }
    Ok(View::new(anchors, move |rows| {
        Mat::from_fn(votes.nrows(), rows.len(), |class, at| votes[(class, rows[at])])
    }))
}

/// For each row, a number that its unit shares and that owes nothing to the order of the rows.
fn unit_keys(ranks: &Mat<f64>, anchors: &Anchors) -> Vec<u64> {
    let unit = |row: usize| unit_of(anchors.set.units(), row);
    let mut keys = vec![0u64; ranks.nrows()];
    for row in 0..ranks.nrows() {
        let key = ranks.row(row).iter().fold(0, |key, rank| hash(key, rank.to_bits()));
        keys[unit(row)] = keys[unit(row)].wrapping_add(key);
    }
    (0..ranks.nrows()).map(|row| keys[unit(row)]).collect()
}

struct Forest<'a> {
    ranks: &'a Mat<f64>,
    anchors: &'a Anchors<'a>,
    keys: Vec<u64>,
}

/// Rows whose rank in a feature is at most the threshold go to the left.
#[derive(Clone, Copy)]
struct Split<'a> {
    ranks: &'a [f64],
    threshold: f64,
}

impl Split<'_> {
    /// Both sides keep their order.
    fn divide<'r>(self, rows: &'r mut [usize], spare: &mut Vec<usize>) -> [&'r mut [usize]; 2] {
        spare.resize(rows.len(), 0);
        let mut left = 0;
        for at in 0..rows.len() {
            let row = rows[at];
            rows[left] = row;
            spare[at - left] = row;
            left += usize::from(self.ranks[row] <= self.threshold);
        }
        let (left, right) = rows.split_at_mut(left);
        right.copy_from_slice(&spare[..right.len()]);
        [left, right]
    }
}

/// The rows of one class among those of a node.
struct Run {
    class: usize,
    places: Range<usize>,
}

impl Forest<'_> {
    /// Adds the tree of this number to the `votes` of the rows that it does not learn from.
    fn add_tree(&self, tree: u64, votes: &mut Mat<f64>) {
        let is_left_out = |row: &usize| hash(self.keys[*row], tree).is_multiple_of(LEFT_OUT_ONE_IN);
        let mut learned: Vec<usize> =
            self.anchors.rows().iter().copied().filter(|row| !is_left_out(row)).collect();
        let mut scored: Vec<usize> =
            self.anchors.seen.iter().copied().filter(is_left_out).collect();
        scored.extend(&self.anchors.unseen);

        let mut random = ChaCha8Rng::seed_from_u64(tree);
        let mut features: Vec<usize> = (0..self.ranks.ncols()).collect();
        let mut runs = Vec::new();
        let mut values = vec![0.0; learned.len()];
        let mut spare = Vec::new();
        let mut nodes = vec![(&mut learned[..], &mut scored[..])];
        while let Some((learned, scored)) = nodes.pop() {
            if learned.is_empty() || scored.is_empty() {
                continue;
            }
            self.find_runs(learned, &mut runs);
            let values = &mut values[..learned.len()];
            if let Some(split) = self.best_split(learned, &runs, values, &mut features, &mut random)
            {
                let sides = split.divide(learned, &mut spare);
                nodes.extend(sides.into_iter().zip(split.divide(scored, &mut spare)));
                continue;
            }
            let share = 1.0 / learned.len() as f64;
            for &row in scored.iter() {
                for Run { class, places } in &runs {
                    votes[(*class, row)] += share * places.len() as f64;
                }
            }
        }
    }

    /// The anchors come class by class, and splits keep their order.
    fn find_runs(&self, rows: &[usize], runs: &mut Vec<Run>) {
        let classes = self.anchors.set.classes();
        runs.clear();
        let mut start = 0;
        for run in rows.chunk_by(|&a, &b| classes[a] == classes[b]) {
            runs.push(Run { class: classes[run[0]], places: start..start + run.len() });
            start += run.len();
        }
    }

    /// The purest of some random splits, or `None` if the rows make a leaf. It shuffles the
    /// `features`, and overwrites `values`, which has room for the rows.
    fn best_split(
        &self,
        rows: &[usize],
        runs: &[Run],
        values: &mut [f64],
        features: &mut [usize],
        random: &mut ChaCha8Rng,
    ) -> Option<Split<'_>> {
        if rows.len() < 2 * LEAST_IN_A_LEAF || runs.len() == 1 {
            return None;
        }
        let mut untried = (features.len() as f64).sqrt().ceil() as usize;
        let mut best = (f64::NEG_INFINITY, None);
        for at in 0..features.len() {
            features.swap(at, random.random_range(at..features.len()));
            let ranks = self.ranks.col_as_slice(features[at]);
            // Ranks are positive, so they order as their bits do, and those compare more quickly.
            let mut low = u64::MAX;
            let mut high = 0;
            for (value, &row) in values.iter_mut().zip(rows) {
                *value = ranks[row];
                low = low.min(value.to_bits());
                high = high.max(value.to_bits());
            }
            if low == high {
                continue;
            }
            let [low, high] = [low, high].map(f64::from_bits);
            let threshold = low + (high - low) * random.random::<f64>();
            if let Some(purity) = purity(values, runs, threshold).filter(|&purity| purity > best.0)
            {
                best = (purity, Some(Split { ranks, threshold }));
            }
            untried -= 1;
            if untried == 0 {
                break;
            }
        }
        best.1
    }
}

/// Gini's criterion for splitting a node's `values`. Higher is purer. It is `None` if one side is
/// too small.
fn purity(values: &[f64], runs: &[Run], threshold: f64) -> Option<f64> {
    let mut left_rows = 0;
    let mut left_squares = 0;
    let mut right_squares = 0;
    for Run { places, .. } in runs {
        let left = values[places.clone()].iter().filter(|&&value| value <= threshold).count();
        left_rows += left;
        left_squares += left * left;
        right_squares += (places.len() - left).pow(2);
    }
    let side = |rows: usize, squares: usize| {
        (rows >= LEAST_IN_A_LEAF).then(|| squares as f64 / rows as f64)
    };
    Some(side(left_rows, left_squares)? + side(values.len() - left_rows, right_squares)?)
}
