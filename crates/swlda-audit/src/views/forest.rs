//! The out-of-bag votes of extremely randomised trees (Geurts, Ernst and Wehenkel, 2006). They see
//! the thresholds and interactions of a table, which smooth models blur.
//!
//! A tree is never stored: the rows that it scores are split along with those that it learns from.

use crate::views::anchors::{Anchors, View};
use faer::Mat;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;
use swlda_core::internal::unit_of;
use swlda_core::{Error, Monitor};
use swlda_numeric::hash::hash;
use swlda_numeric::vector::add_scaled;

/// The trees are grown in this many batches, side by side.
const BATCHES: u64 = 4;
const TREES_IN_A_BATCH: u64 = 40;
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
    fn divide(self, rows: &mut [usize]) -> (&mut [usize], &mut [usize]) {
        let mut left = 0;
        for at in 0..rows.len() {
            let goes_left = self.ranks[rows[at]] <= self.threshold;
            rows.swap(left, at);
            left += usize::from(goes_left);
        }
        rows.split_at_mut(left)
    }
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
        let mut nodes = vec![(&mut learned[..], &mut scored[..])];
        while let Some((learned, scored)) = nodes.pop() {
            if learned.is_empty() || scored.is_empty() {
                continue;
            }
            let counts = self.class_counts(learned, |_| true);
            if let Some(split) = self.best_split(learned, &counts, &mut features, &mut random) {
                let (learned, scored) = (split.divide(learned), split.divide(scored));
                nodes.extend([(learned.0, scored.0), (learned.1, scored.1)]);
                continue;
            }
            for &row in scored.iter() {
                add_scaled(votes.col_as_slice_mut(row), 1.0 / learned.len() as f64, &counts);
            }
        }
    }

    /// How many of the `rows` that are `counted` each class has.
    fn class_counts(&self, rows: &[usize], counted: impl Fn(usize) -> bool) -> Vec<u32> {
        let mut counts = vec![0; self.anchors.priors.len()];
        let classes = self.anchors.set.classes();
        for &row in rows {
            counts[classes[row]] += u32::from(counted(row));
        }
        counts
    }

    /// The purest of some random splits, or `None` if the rows, with these class `counts`, make a
    /// leaf. It shuffles the `features`.
    fn best_split(
        &self,
        rows: &[usize],
        counts: &[u32],
        features: &mut [usize],
        random: &mut ChaCha8Rng,
    ) -> Option<Split<'_>> {
        if rows.len() < 2 * LEAST_IN_A_LEAF || counts.contains(&(rows.len() as u32)) {
            return None;
        }
        let mut untried = (features.len() as f64).sqrt().ceil() as usize;
        let mut best = (f64::NEG_INFINITY, None);
        for at in 0..features.len() {
            features.swap(at, random.random_range(at..features.len()));
            let ranks = self.ranks.col_as_slice(features[at]);
            let widen =
                |(low, high): (f64, f64), &row: &usize| (low.min(ranks[row]), high.max(ranks[row]));
            let (low, high) = rows.iter().fold((f64::INFINITY, 0.0), widen);
            if low == high {
                continue;
            }
            let threshold = low + (high - low) * random.random::<f64>();
            let left = self.class_counts(rows, |row| ranks[row] <= threshold);
            if let Some(purity) = purity(&left, counts).filter(|&purity| purity > best.0) {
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

/// Gini's criterion for a split, from the class counts on its left and in all. Higher is purer. It
/// is `None` if one side is too small.
fn purity(left: &[u32], all: &[u32]) -> Option<f64> {
    let side = |counts: &mut dyn Iterator<Item = u32>| {
        let add = |(rows, squares): (f64, f64), count: f64| (rows + count, squares + count * count);
        let (rows, squares) = counts.map(f64::from).fold((0.0, 0.0), add);
        (rows >= LEAST_IN_A_LEAF as f64).then(|| squares / rows)
    };
    let mut right = all.iter().zip(left).map(|(all, left)| all - left);
    Some(side(&mut left.iter().copied())? + side(&mut right)?)
}
