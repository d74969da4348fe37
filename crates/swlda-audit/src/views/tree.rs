//! One extremely randomised tree (Geurts, Ernst and Wehenkel, 2006). Its thresholds are drawn
//! among the features' ranks, so that their scales and tails do not matter.

use faer::Mat;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use std::ops::Range;

/// A leaf of one row would repeat that row's label, right or wrong.
const LEAST_IN_A_LEAF: usize = 2;

/// The rows that trees learn from, one class after another.
pub(super) struct Examples<'e> {
    /// One row for each example.
    pub ranks: Mat<f64>,
    /// The table's column for each column of the ranks.
    pub features: Vec<usize>,
    pub classes: Vec<usize>,
    /// An example's value in a column of the table.
    pub value: &'e (dyn Fn(usize, usize) -> f64 + Sync),
}

pub(super) struct Tree {
    /// The root comes first.
    nodes: Vec<Node>,
    /// The classes of the examples in one leaf after another.
    classes: Vec<u32>,
}

enum Node {
    /// Rows whose value is at most the threshold go to the node `left`, and others to the next.
    Fork {
        feature: u32,
        left: u32,
        threshold: f64,
    },
    Leaf(Range<u32>),
}

/// Examples whose rank in a column is at most the threshold go to the left.
#[derive(Clone, Copy)]
struct Split {
    column: usize,
    threshold: f64,
}

/// The places of one class's rows among those of a node.
type Run = Range<usize>;

impl Tree {
    /// Grows a tree on the `learned` examples, which rise.
    pub fn new(examples: &Examples, mut learned: Vec<usize>, seed: u64) -> Self {
        let mut tree = Self { nodes: vec![Node::Leaf(0..0)], classes: Vec::new() };
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mut columns: Vec<usize> = (0..examples.features.len()).collect();
        let mut runs = Vec::new();
        let mut values = vec![0.0; learned.len()];
        let mut spare = Vec::new();
        let mut open = vec![(0, &mut learned[..])];
        while let Some((node, rows)) = open.pop() {
            examples.find_runs(rows, &mut runs);
            let values = &mut values[..rows.len()];
            let Some(split) = examples.best_split(rows, &runs, values, &mut columns, &mut random)
            else {
                let start = tree.classes.len() as u32;
                tree.classes.extend(rows.iter().map(|&row| examples.classes[row] as u32));
                tree.nodes[node] = Node::Leaf(start..tree.classes.len() as u32);
                continue;
            };
            let sides = examples.divide(split, rows, &mut spare);
            let left = tree.nodes.len();
            tree.nodes[node] = Node::Fork {
                feature: examples.features[split.column] as u32,
                left: left as u32,
                threshold: examples.threshold_value(split, &sides),
            };
            tree.nodes.extend([Node::Leaf(0..0), Node::Leaf(0..0)]);
            open.extend((left..).zip(sides));
        }
        tree
    }

    /// Shares one vote among the examples in the leaf of a row with these `values`.
    pub fn vote(&self, values: &[f64], votes: &mut [f64]) {
        let mut node = 0;
        let leaf = loop {
            match &self.nodes[node] {
                &Node::Fork { feature, left, threshold } => {
                    node = left as usize + usize::from(values[feature as usize] > threshold);
                }
                Node::Leaf(places) => break places.start as usize..places.end as usize,
            }
        };
        let share = 1.0 / leaf.len() as f64;
        let classes = &self.classes[leaf];
        match classes {
            // Only a pure leaf is large.
            [first, .., last] if first == last => votes[*first as usize] += 1.0,
            _ => classes.iter().for_each(|&class| votes[class as usize] += share),
        }
    }
}

impl Examples<'_> {
    /// Both sides keep their order.
    fn divide<'r>(
        &self,
        split: Split,
        rows: &'r mut [usize],
        spare: &mut Vec<usize>,
    ) -> [&'r mut [usize]; 2] {
        let ranks = self.ranks.col_as_slice(split.column);
        spare.resize(rows.len(), 0);
        let mut left = 0;
        for at in 0..rows.len() {
            let row = rows[at];
            rows[left] = row;
            spare[at - left] = row;
            left += usize::from(ranks[row] <= split.threshold);
        }
        let (left, right) = rows.split_at_mut(left);
        right.copy_from_slice(&spare[..right.len()]);
        [left, right]
    }

    /// The value between the two `sides` that answers to the split's threshold in their ranks.
    fn threshold_value(&self, split: Split, sides: &[&mut [usize]; 2]) -> f64 {
        let ranks = self.ranks.col_as_slice(split.column);
        let higher = |a: usize, b: usize| if ranks[b] > ranks[a] { b } else { a };
        let lower = |a: usize, b: usize| if ranks[b] < ranks[a] { b } else { a };
        let below = sides[0].iter().copied().fold(sides[0][0], higher);
        let above = sides[1].iter().copied().fold(sides[1][0], lower);
        let share = (split.threshold - ranks[below]) / (ranks[above] - ranks[below]);
        let [below, above] =
            [below, above].map(|row| (self.value)(row, self.features[split.column]));
        below + share * (above - below)
    }

    /// The examples come class by class, and splits keep their order.
    fn find_runs(&self, rows: &[usize], runs: &mut Vec<Run>) {
        let classes = &self.classes;
        runs.clear();
        let mut start = 0;
        for run in rows.chunk_by(|&a, &b| classes[a] == classes[b]) {
            runs.push(start..start + run.len());
            start += run.len();
        }
    }

    /// The purest of some random splits, or `None` if the rows make a leaf. It shuffles the
    /// `columns`, and overwrites `values`, which has room for the rows.
    fn best_split(
        &self,
        rows: &[usize],
        runs: &[Run],
        values: &mut [f64],
        columns: &mut [usize],
        random: &mut ChaCha8Rng,
    ) -> Option<Split> {
        if rows.len() < 2 * LEAST_IN_A_LEAF || runs.len() == 1 {
            return None;
        }
        let mut untried = (columns.len() as f64).sqrt().ceil() as usize;
        let mut best = (f64::NEG_INFINITY, None);
        for at in 0..columns.len() {
            columns.swap(at, random.random_range(at..columns.len()));
            let ranks = self.ranks.col_as_slice(columns[at]);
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
                best = (purity, Some(Split { column: columns[at], threshold }));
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
    for places in runs {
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
