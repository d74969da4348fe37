//! What the first pass keeps beside the class statistics: a sample, and each feature's range.

use crate::passes::part::Part;
use serde::{Deserialize, Serialize};
use swlda_numeric::hash::hash;

/// The sample holds about this many values, within [`SAMPLE_ROWS`].
const SAMPLE_VALUES: usize = 1 << 20;
/// That is more than a plan tunes on, and leaves room to seek a faint signal.
const SAMPLE_ROWS: (usize, usize) = (2048, 16_384);
/// However many the classes, the sample has this many rows of each, or all that it has.
const LEAST_IN_A_CLASS: usize = 4;

/// A random sample of some rows, and their range. Surveys merge to that of all their rows,
/// however those were cut into parts.
///
/// Each row draws a number from its position, and the lowest numbers are kept: so many in all, and
/// so many of each class that a rare one has a quarter of an even share.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Survey {
    /// In the order of their draws.
    pub(crate) sample: Vec<SampledRow>,
    /// Each feature's least and greatest value. It is empty until there is a row.
    pub(crate) ranges: Vec<(f64, f64)>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct SampledRow {
    draw: u64,
    pub class: usize,
    pub weight: f64,
    pub values: Vec<f64>,
}

/// The size of the sample of a table with this many features, before rare classes add to it.
pub fn sample_rows(width: usize) -> usize {
    (SAMPLE_VALUES / width.max(1)).clamp(SAMPLE_ROWS.0, SAMPLE_ROWS.1)
}

impl Survey {
    /// Surveys a part of a batch that comes after `first_row` rows of the table.
    pub fn of(part: &Part, first_row: usize) -> Self {
        let set = &part.set;
        let width = set.features.width();
        if set.row_count() == 0 {
            return Self::default();
        }
        let mut spare = Vec::new();
        let mut ranges = vec![(f64::INFINITY, f64::NEG_INFINITY); width];
        for row in 0..set.row_count() {
            for ((low, high), &value) in ranges.iter_mut().zip(set.raw_row(row, &mut spare)) {
                *low = if value < *low { value } else { *low };
                *high = if value > *high { value } else { *high };
            }
        }
        let draw = |row| (hash(0, first_row.wrapping_add(set.source_row(row)) as u64), row);
        let mut draws: Vec<(u64, usize)> = (0..set.row_count()).map(draw).collect();
        draws.sort_unstable();
        keep_lowest(&mut draws, width, |&(_, row)| set.classes()[row]);
        let sampled = |(draw, row): (u64, usize)| SampledRow {
            draw,
            class: set.classes()[row],
            weight: part.weights[row],
            values: set.raw_row(row, &mut spare).to_vec(),
        };
        Self { sample: draws.into_iter().map(sampled).collect(), ranges }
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
        self.sample.sort_by_key(|row| row.draw);
        keep_lowest(&mut self.sample, self.ranges.len(), |row| row.class);
    }

    /// Gives each class the number that `numbers` has for it.
    pub fn renumber(&mut self, numbers: &[usize]) {
        for row in &mut self.sample {
            row.class = numbers[row.class];
        }
    }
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
