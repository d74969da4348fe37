//! What the first pass keeps beside the class statistics: a sample, and each feature's range.

use crate::passes::part::Part;
use serde::{Deserialize, Serialize};
use std::collections::HashMap;
use swlda_numeric::hash::hash;

/// The sample holds about this many values, within [`SAMPLE_ROWS`].
const SAMPLE_VALUES: usize = 1 << 20;
/// That is more than a plan tunes on, and leaves room to seek a faint signal.
const SAMPLE_ROWS: (usize, usize) = (2048, 16_384);
/// However many the classes, the sample has this many rows of each, or all that it has.
const LEAST_IN_A_CLASS: usize = 4;

/// A random sample of some rows, and their range. Surveys merge to that of all their rows, in any
/// order and however those were cut into parts.
///
/// Each row draws a number from its values, and the lowest numbers are kept: so many in all, and
/// so many of each class that a rare one has a quarter of an even share. Equal rows are counted,
/// and spread their draws evenly. Only they can make the parts matter, as a part may drop a row
/// that later ones repeat.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Survey {
    /// The different rows, in the order of their lowest draws.
    sample: Vec<(Draws, SampledRow)>,
    /// Each feature's least and greatest value. It is empty until there is a row.
    pub(crate) ranges: Vec<(f64, f64)>,
}

/// The numbers that some equal rows of one class draw.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
struct Draws {
    hash: u64,
    class: usize,
    count: u64,
}

impl Draws {
    /// The draws divide the range of a hash into as many equal parts, and lie alike in each.
    fn nth(self, place: u64) -> u64 {
        self.hash / self.count + u64::MAX / self.count * place
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct SampledRow {
    pub weight: f64,
    pub values: Vec<f64>,
}

/// The size of the sample of a table with this many features, before rare classes add to it.
pub fn sample_rows(width: usize) -> usize {
    (SAMPLE_VALUES / width.max(1)).clamp(SAMPLE_ROWS.0, SAMPLE_ROWS.1)
}

impl Survey {
    /// Surveys some rows of the table.
    pub fn of(part: &Part) -> Self {
        let set = &part.set;
        let width = set.features.width();
        if set.row_count() == 0 {
            return Self::default();
        }
        let mut spare = Vec::new();
        let mut ranges = vec![(f64::INFINITY, f64::NEG_INFINITY); width];
        let factors: Vec<u64> = (0..width as u64).map(|column| hash(0, column) | 1).collect();
        let mut rows = Vec::with_capacity(set.row_count());
        for row in 0..set.row_count() {
            let values = set.raw_row(row, &mut spare);
            for ((low, high), &value) in ranges.iter_mut().zip(values) {
                *low = if value < *low { value } else { *low };
                *high = if value > *high { value } else { *high };
            }
            let hash = hash(mixed(values, &factors), part.weights[row].to_bits());
            rows.push((Draws { hash, class: set.classes()[row], count: 1 }, row));
        }
        keep_lowest_counted(&mut rows, width);
        let sampled = |(draws, row): (Draws, usize)| {
            let values = set.raw_row(row, &mut spare).to_vec();
            (draws, SampledRow { weight: part.weights[row], values })
        };
        Self { sample: rows.into_iter().map(sampled).collect(), ranges }
    }

    /// Adds other rows, whose classes are numbered alike.
    pub fn merge(&mut self, other: Self) {
        if self.ranges.is_empty() {
            self.ranges.clone_from(&other.ranges);
        }
        for (ours, theirs) in self.ranges.iter_mut().zip(other.ranges) {
            *ours = (ours.0.min(theirs.0), ours.1.max(theirs.1));
        }
        self.sample.extend(other.sample);
        keep_lowest_counted(&mut self.sample, self.ranges.len());
    }

    /// Gives each class the number that `numbers` has for it.
    pub fn renumber(&mut self, numbers: &[usize]) {
        for (draws, _) in &mut self.sample {
            draws.class = numbers[draws.class];
        }
    }

    /// The sampled rows with their classes, in the order of their draws. Equal rows recur.
    pub(crate) fn rows(&self) -> Vec<(usize, &SampledRow)> {
        let mut totals = HashMap::<usize, u64>::new();
        for (draws, _) in &self.sample {
            *totals.entry(draws.class).or_default() += draws.count;
        }
        let size = sample_rows(self.ranges.len()) as u64;
        let mut rows = Vec::new();
        for (draws, row) in &self.sample {
            // So many draws of each row would fill the sample with its class alone.
            let enough = (draws.count * size).div_ceil(totals[&draws.class]).min(draws.count);
            rows.extend((0..enough).map(|place| (draws.nth(place), draws.class, row)));
        }
        rows.sort_by_key(|&(draw, class, _)| (draw, class));
        keep_lowest(&mut rows, self.ranges.len(), |&(_, class, _)| class);
        rows.into_iter().map(|(_, class, row)| (class, row)).collect()
    }
}

/// One number for a row, which is quicker to make than a hash of each value in turn.
fn mixed(values: &[f64], factors: &[u64]) -> u64 {
    let term = |(value, &factor): (&f64, &u64)| {
        let bits = (value + 0.0).to_bits();
        (bits ^ bits >> 32).wrapping_mul(factor)
    };
    values.iter().zip(factors).map(term).fold(0, u64::wrapping_add)
}

/// Joins the entries of equal rows, and keeps those whose lowest draws belong in the sample.
fn keep_lowest_counted<T>(rows: &mut Vec<(Draws, T)>, width: usize) {
    rows.sort_unstable_by_key(|(draws, _)| (draws.hash, draws.class));
    rows.dedup_by(|(next, _), (kept, _)| {
        let is_equal = (next.hash, next.class) == (kept.hash, kept.class);
        kept.count += if is_equal { next.count } else { 0 };
        is_equal
    });
    rows.sort_by_key(|(draws, _)| draws.nth(0));
    keep_lowest(rows, width, |(draws, _)| draws.class);
}

/// Cuts `rows`, which are in the order of their draws, down to the sample. A part has no more
/// classes than the whole, so it keeps at least as many rows of each as the whole needs.
fn keep_lowest<T>(rows: &mut Vec<T>, width: usize, class: impl Fn(&T) -> usize) {
    let mut counts = vec![0; rows.iter().map(|row| class(row) + 1).max().unwrap_or(0)];
    rows.iter().for_each(|row| counts[class(row)] = 1);
    let present: usize = counts.iter().sum();
    let size = sample_rows(width);
    let in_a_class = (size / (4 * present.max(1))).max(LEAST_IN_A_CLASS);
    counts.fill(0);
    let mut rank = 0;
    rows.retain(|row| {
        rank += 1;
        counts[class(row)] += 1;
        rank <= size || counts[class(row)] <= in_a_class
    });
}
