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
fn sorted_rows(features: Rows, classes: &[usize], source: Source) -> Vec<u32> {
    let mut keyed: Vec<(u64, u32)> = (0..classes.len() as u32).map(|row| (0, row)).collect();
    let mut unsorted = vec![(0, &mut keyed[..])];
    let mut spare = Vec::new();
    while let Some((column, rows)) = unsorted.pop() {
        if column == features.width() {
            rows.sort_unstable_by_key(|&(_, row)| (classes[row as usize], row));
            continue;
        }
        let read = |spare: &mut Vec<f64>, (key, row): &mut (u64, u32)| {
            *key = sort_key(features.span(source(*row as usize), column..column + 1, spare)[0]);
        };
        if rows.len() < LEAST_IN_PARALLEL {
            rows.iter_mut().for_each(|entry| read(&mut spare, entry));
            rows.sort_unstable_by_key(|entry| entry.0);
        } else {
            rows.par_iter_mut().for_each_init(Vec::new, read);
            rows.par_sort_unstable_by_key(|entry| entry.0);
        }
        let ties = rows.chunk_by_mut(|a, b| a.0 == b.0).filter(|run| run.len() > 1);
        unsorted.extend(ties.map(|run| (column + 1, run)));
    }
    keyed.iter().map(|entry| entry.1).collect()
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
