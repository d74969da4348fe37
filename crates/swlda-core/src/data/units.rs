//! Rows that must be held out together, lest they vouch for each other: groups, and exact copies.

use petgraph::unionfind::UnionFind;
use rayon::prelude::*;
use swlda_numeric::dense::generic_vectors;
use swlda_numeric::passes::worth_a_thread;
use swlda_numeric::rows::Rows;
use swlda_numeric::vector::{dot, vectorized};
use swlda_saliency::graph::petgraph;

/// How many distinct rows are looked at to count each feature's values.
const LEVEL_ROWS: usize = 256;

/// A partition of the rows in which some parts have more than one.
#[derive(Debug)]
pub struct Units {
    /// Each row's unit.
    pub numbers: Vec<u32>,
    /// Each unit's rows, in order.
    pub members: Vec<Vec<usize>>,
}

impl Units {
    /// The rows of this row's unit, itself included.
    pub fn of(&self, row: usize) -> &[usize] {
        &self.members[self.numbers[row] as usize]
    }
}

/// A row's unit. Without `units`, each row is its own.
pub fn unit_of(units: Option<&Units>, row: usize) -> usize {
    units.map_or(row, |units| units.numbers[row] as usize)
}

/// The places in `rows` of those that share a unit, one list for each unit.
pub fn places_by_unit(units: Option<&Units>, rows: &[usize]) -> Vec<Vec<usize>> {
    let unit = |place: usize| units.map_or(place, |units| units.numbers[rows[place]] as usize);
    let mut places: Vec<usize> = (0..rows.len()).collect();
    places.sort_by_key(|&place| unit(place));
    places.chunk_by(|&a, &b| unit(a) == unit(b)).map(<[usize]>::to_vec).collect()
}

impl Units {
    /// The `groups`, joined wherever they share one of the `copies`. `None` if every row stands alone.
    pub(crate) fn new(
        count: usize,
        groups: Option<&[usize]>,
        copies: Vec<(usize, usize)>,
    ) -> Option<Self> {
        if copies.is_empty() && groups.is_none() {
            return None;
        }
        let (mut sets, mut firsts) = (UnionFind::new(count), vec![None; count]);
        for (row, &group) in groups.into_iter().flatten().enumerate() {
            sets.union(*firsts[group].get_or_insert(row), row);
        }
        for (first, copy) in copies {
            sets.union(first, copy);
        }
        let mut units = Units { numbers: Vec::with_capacity(count), members: Vec::new() };
        firsts.fill(None);
        for (row, root) in sets.into_labeling().into_iter().enumerate() {
            let number = *firsts[root].get_or_insert(units.members.len());
            units.members.resize(units.members.len().max(number + 1), Vec::new());
            units.members[number].push(row);
            units.numbers.push(number as u32);
        }
        (units.members.len() < count).then_some(units)
    }
}

/// The value in `cell`, computed on first use. No lock is held meanwhile, since rayon may run
/// other work on this thread.
pub(crate) fn kept_value<T>(cell: &std::sync::OnceLock<T>, compute: impl FnOnce() -> T) -> &T {
    cell.get().unwrap_or_else(|| {
        let computed = compute();
        cell.get_or_init(|| computed)
    })
}

/// Pairs of a row and a later exact copy of it, among the rows `source(0..count)` of `features`.
///
/// Where the features have so few values that rows must coincide by chance, there are none: such
/// rows are separate observations.
pub fn copied_rows(
    features: Rows,
    count: usize,
    source: &(dyn Fn(usize) -> usize + Sync),
) -> Vec<(usize, usize)> {
    let mixture = generic_vectors(features.width(), 1);
    let rows = (0..count).into_par_iter().with_min_len(1 + 4 * worth_a_thread(features.width()));
    let fingerprint = |spare: &mut Vec<f64>, row| {
        (
            vectorized(
                #[inline(always)]
                || dot(features.row(source(row), spare), mixture.col_as_slice(0)),
            )
            .to_bits(),
            row,
        )
    };
    let mut prints: Vec<(u64, usize)> = rows.map_init(Vec::new, fingerprint).collect();
    prints.sort_unstable();
    let (mut pairs, mut distinct, mut spares) = (Vec::new(), Vec::new(), (Vec::new(), Vec::new()));
    for alike in prints.chunk_by(|a, b| a.0 == b.0) {
        let first = alike[0].1;
        distinct.push(first);
        for &(_, row) in &alike[1..] {
            if features.row(source(first), &mut spares.0)
                == features.row(source(row), &mut spares.1)
            {
                pairs.push((first, row));
            }
        }
    }
    let sample = distinct.iter().step_by(distinct.len().div_ceil(LEVEL_ROWS).max(1));
    let levels = |column| {
        let mut values: Vec<u64> =
            sample.clone().map(|&row| features.cell(source(row), column).to_bits()).collect();
        values.sort_unstable();
        values.dedup();
        values.len() as f64
    };
    // By the birthday bound, n rows seldom coincide among more than n² possible ones.
    let mut possible = 1.0;
    let is_roomy = !pairs.is_empty()
        && (0..features.width()).any(|column| {
            possible *= levels(column);
            possible > (distinct.len() as f64).powi(2)
        });
    if is_roomy { pairs } else { Vec::new() }
}
