//! The order in which rows are drawn for any sample. It looks random, but follows from what the
//! rows hold, so neither their positions nor the features' units have a say in it.

use rayon::prelude::*;
use swlda_numeric::hash::hash;
use swlda_numeric::rows::Rows;

/// Gives the row of the matrix that holds a row of the table.
pub(crate) type Source<'a> = &'a (dyn Fn(usize) -> usize + Sync);

/// Fewer rows than this are not worth a second thread.
const LEAST_IN_PARALLEL: usize = 1 << 14;

/// All the rows that `source` picks from `features`, one for each of `classes`: sorted by their
/// values, and then shuffled in a fixed way.
pub fn drawing_order(features: Rows, classes: &[usize], source: Source) -> Vec<u32> {
    let mut order = sorted_rows(features, classes, source);
    for at in 1..order.len() {
        let other = (u128::from(hash(0, at as u64)) * (at as u128 + 1)) >> 64;
        order.swap(at, other as usize);
    }
    order
}

/// Sorts by the first feature, then each run of ties by the next, and at last by class.
///
/// A value is compared half at a time. The half then fits in one number with its row, and such
/// numbers sort several times faster than pairs.
fn sorted_rows(features: Rows, classes: &[usize], source: Source) -> Vec<u32> {
    let row_of = |entry: u64| entry as u32 as usize;
    let mut entries: Vec<u64> = (0..classes.len() as u64).collect();
    let mut unsorted = vec![(0, &mut entries[..])];
    let mut spare = Vec::new();
    while let Some((half, rows)) = unsorted.pop() {
        let column = half / 2;
        if column == features.width() {
            rows.sort_unstable_by_key(|&entry| (classes[row_of(entry)], entry));
            continue;
        }
        let read = |spare: &mut Vec<f64>, entries: &mut [u64]| {
            for entry in entries {
                let row = row_of(*entry);
                let key = sort_key(features.span(source(row), column..column + 1, spare)[0]);
                *entry = key << (32 * (half % 2)) >> 32 << 32 | row as u64;
            }
        };
        if rows.len() < LEAST_IN_PARALLEL {
            read(&mut spare, rows);
            rows.sort_unstable();
        } else {
            rows.par_chunks_mut(LEAST_IN_PARALLEL / 2).for_each_init(Vec::new, read);
            let (lower, _, upper) = rows.select_nth_unstable(rows.len() / 2);
            rayon::join(|| lower.sort_unstable(), || upper.sort_unstable());
        }
        let ties = rows.chunk_by_mut(|a, b| a >> 32 == b >> 32).filter(|run| run.len() > 1);
        unsorted.extend(ties.map(|run| (half + 1, run)));
    }
    entries.iter().map(|&entry| entry as u32).collect()
}

/// A whole number that rises with the value. Both zeros have one key, and so have all gaps.
fn sort_key(value: f64) -> u64 {
    let bits = if value.is_nan() { f64::NAN } else { value + 0.0 }.to_bits();
    if bits >> 63 == 1 { !bits } else { bits | 1 << 63 }
}

/// For each feature, the share of the drawn `rows` in which it differs from the row before.
pub(crate) fn value_changes(features: Rows, rows: impl Iterator<Item = usize>) -> Vec<f64> {
    let mut changes = vec![0.0; features.width()];
    let mut last = vec![f64::NAN; features.width()];
    let mut spare = Vec::new();
    let mut count = 0.0;
    for row in rows {
        let values = features.row(row, &mut spare);
        for (changes, (value, last)) in changes.iter_mut().zip(values.iter().zip(&last)) {
            *changes += f64::from((value - last).abs() > 0.0);
        }
        last.copy_from_slice(values);
        count += 1.0;
    }
    changes.into_iter().map(|changes| changes / count).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use faer::Mat;

    #[test]
    fn the_same_rows_are_drawn_in_any_order_and_any_units() {
        let count = 20_000;
        let value = |row: usize, column: usize| (hash(row as u64, 1 << (20 + column)) % 5) as f64;
        let drawn = |step: usize, unit: f64| {
            let place = |at: usize| at * step % count;
            let rows = Mat::from_fn(count, 4, |at, column| unit * (value(place(at), column) - 2.0));
            let classes: Vec<usize> = (0..count).map(|at| place(at) % 3).collect();
            let order = drawing_order(rows.as_ref().into(), &classes, &|row| row);
            let content = |row: usize| (row % 3, [0, 1, 2, 3].map(|column| value(row, column)));
            order.iter().map(|&at| content(place(at as usize))).collect::<Vec<_>>()
        };
        let given = drawn(1, 1.0);
        assert_eq!(given, drawn(7, 0.001));
        let mean = given[..1000].iter().map(|(_, values)| values[0]).sum::<f64>() / 1000.0;
        assert!((mean - 2.0).abs() < 0.15, "the first rows have the mean {mean}");
    }
}
