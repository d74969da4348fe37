//! The out-of-bag votes of a forest. Trees see the thresholds and interactions of a table, which
//! smooth models blur.

use crate::views::anchors::{Anchors, View};
use crate::views::tree::{Examples, Tree};
use faer::Mat;
use rayon::prelude::*;
use swlda_core::internal::{plan_of, unit_of};
use swlda_core::{Error, Monitor, Prepared, TrainingSet};
use swlda_numeric::hash::hash;
use swlda_numeric::vector::{add_scaled, sum};

const TREES: u64 = 80;
/// Each tree leaves out one unit in this many.
const LEFT_OUT_ONE_IN: u64 = 3;

struct Forest<'a> {
    anchors: &'a Anchors<'a>,
    /// For each unit, a number that owes nothing to the order of the rows. Only units with an
    /// anchor have one.
    keys: Vec<Option<u64>>,
    trees: Vec<Tree>,
}

/// The mean vote of the trees that had not seen a row's unit.
pub(super) fn forest_view<'a>(
    prepared: &Prepared,
    anchors: &'a Anchors<'a>,
    monitor: Monitor,
) -> Result<View<'a>, Error> {
    let set = anchors.set;
    let plan = &plan_of(prepared).audit;
    let rows = anchors.rows();
    let mut keys = vec![None; set.row_count()];
    for (place, row) in (0..).zip(set.drawing_order().filter(|&row| anchors.is_anchor[row])) {
        keys[unit_of(set.units(), row)].get_or_insert(hash(0, place));
    }
    let mut forest = Forest { anchors, keys, trees: Vec::new() };

    let features = most_varied_features(prepared);
    let (table, sources) = set.features_and_rows();
    let examples = Examples {
        ranks: ranked_features(set, rows, &features),
        features,
        classes: rows.iter().map(|&row| set.classes()[row]).collect(),
        value: &|example, feature| table.cell(sources[rows[example]], feature),
    };
    let grow = |tree: u64| {
        monitor.check()?;
        let learned = (0..rows.len()).filter(|&at| !forest.leaves_out(tree, rows[at])).collect();
        Ok(Tree::new(&examples, learned, tree))
    };
    forest.trees = (0..TREES).into_par_iter().map(grow).collect::<Result<_, Error>>()?;
    let view = View::new(anchors, move |rows| forest.estimates(rows));
    Ok(View { is_on_trial: plan.tests_votes, ..view })
}

/// The features whose values differ most often from one row to another, in their order.
fn most_varied_features(prepared: &Prepared) -> Vec<usize> {
    let set = prepared.set();
    let mut features = prepared.varying_features();
    let changes = set.value_changes();
    features.sort_by(|&a, &b| changes[b].total_cmp(&changes[a]));
    features.truncate(plan_of(prepared).audit.forest_features);
    features.sort_unstable();
    features
}

/// The rank of each of the `rows` among them, in each of the `features`. Equal values share their
/// mean rank.
fn ranked_features(set: &TrainingSet, rows: &[usize], features: &[usize]) -> Mat<f64> {
    let mut ranks = Mat::zeros(rows.len(), features.len());
    let mut spare = Vec::new();
    for (at, &row) in rows.iter().enumerate() {
        let values = set.raw_row(row, &mut spare);
        for (column, &feature) in features.iter().enumerate() {
            ranks[(at, column)] = values[feature];
        }
    }
    let columns: Vec<_> = ranks.col_iter_mut().collect();
    columns.into_par_iter().for_each(|mut column| {
        let mut sorted: Vec<(f64, usize)> = column.as_ref().iter().copied().zip(0..).collect();
        sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut lower = 0;
        for equal in sorted.chunk_by(|a, b| a.0 == b.0) {
            let rank = lower as f64 + (equal.len() as f64 + 1.0) / 2.0;
            for &(_, row) in equal {
                column[row] = rank;
            }
            lower += equal.len();
        }
    });
    ranks
}

impl Forest<'_> {
    fn leaves_out(&self, tree: u64, row: usize) -> bool {
        let key = self.keys[unit_of(self.anchors.set.units(), row)];
        key.is_none_or(|key| hash(key, tree).is_multiple_of(LEFT_OUT_ONE_IN))
    }

    /// The classes' shares of each row's votes, less the priors.
    fn estimates(&self, rows: &[usize]) -> Mat<f64> {
        let Anchors { set, priors, .. } = self.anchors;
        let mut table = vec![0.0; priors.len() * rows.len()];
        let each_row = table.par_chunks_mut(priors.len()).zip(rows);
        each_row.for_each_init(Vec::new, |spare, (votes, &row)| {
            let values = set.raw_row(row, spare);
            for (_, tree) in (0..).zip(&self.trees).filter(|(at, _)| self.leaves_out(*at, row)) {
                tree.vote(values, votes);
            }
            let total = sum(votes);
            if total > 0.0 {
                votes.iter_mut().for_each(|vote| *vote /= total);
                add_scaled(votes, -1.0, priors);
            }
        });
        Mat::from_fn(priors.len(), rows.len(), |class, at| table[at * priors.len() + class])
    }
}
