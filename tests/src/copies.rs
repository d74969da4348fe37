//! Rows that are copies of each other, exact or near, and rows that only coincide.

use crate::support::*;
use swlda::{Folds, audit};

/// Each row three times in a row, with noise of this deviation.
fn in_triplicate(table: &Table, jitter: f64) -> Table {
    let rows = 3 * table.classes.len();
    let noise = normal(9, rows, table.rows.ncols());
    let repeated = table.select((0..rows).map(|row| row / 3));
    repeated.map(|row, column, value| value + jitter * noise[(row, column)])
}

/// The number of rows that are taken for copies.
fn copied_rows(table: &Table) -> usize {
    let data = table.data();
    Folds::leave_one_out(&data).unwrap().straddling_copies(&data)
}

#[test]
fn replicates_do_not_vouch_for_a_wrong_label() {
    let mut samples = Table::blobs(1, (150, 20), 3, 1.0);
    for class in &mut samples.classes[..15] {
        *class = (*class + 1) % 3;
    }
    for jitter in [0.0, 1e-6, 1e-3] {
        let found = audit(&in_triplicate(&samples, jitter).data()).unwrap();
        let recall = share(found.rows[..45].iter().map(|row| row.verdict.is_some()));
        assert!(recall > 0.9, "{recall} with a jitter of {jitter}");
        assert!((0..450).all(|row| found.rows[row].first_copy == Some(row / 3 * 3)));
    }
}

#[test]
fn copies_whose_labels_differ_are_listed_first() {
    let table = Table::blobs(2, (100, 6), 2, 2.0).select((0..100).chain([10, 31]));
    let mut table = table.map(|row, _, value| if row == 101 { value + 1e-7 } else { value });
    table.classes[101] ^= 1;
    let copies = audit(&table.data()).unwrap().copies();
    let found: Vec<_> = copies.into_iter().map(|set| (set.rows, set.labels_differ)).collect();
    assert_eq!(found, [(vec![31, 101], true), (vec![10, 100], false)]);
}

#[test]
fn near_copies_are_found_in_wide_and_in_tall_tables() {
    for shape in [(40, 500), (20_000, 5)] {
        let samples = pure_noise(3, shape);
        assert_eq!(copied_rows(&samples), 0);
        assert_eq!(copied_rows(&in_triplicate(&samples, 1e-4)), 3 * shape.0);
    }
}

#[test]
fn a_near_copy_among_the_test_rows_is_counted() {
    let table = pure_noise(4, (60, 8)).select((0..60).chain([5]));
    let table = table.map(|row, _, value| if row == 60 { value * (1.0 + 1e-6) } else { value });
    let data = table.data();
    let straddling =
        |first_row| Folds::test_from(&data, first_row).unwrap().straddling_copies(&data);
    assert_eq!([40, 4].map(straddling), [2, 0]);
}

#[test]
fn coarse_features_that_coincide_are_no_copies() {
    let fine = Table::blobs(5, (2000, 10), 2, 0.5);
    assert_eq!(copied_rows(&fine.map(|_, _, value| f64::from(value > 0.0))), 0);
    let few = Table::blobs(6, (2000, 3), 2, 0.5);
    assert_eq!(copied_rows(&few.map(|_, _, value| (10.0 * value).round())), 0);
}

#[test]
fn rows_that_are_only_close_are_no_copies() {
    assert_eq!(copied_rows(&pure_noise(7, (20_000, 1))), 0);
    assert_eq!(copied_rows(&pure_noise(7, (20_000, 2))), 0);
    // Beside the gaps between these classes, each is a single point.
    assert_eq!(copied_rows(&Table::blobs(8, (90, 5), 3, 1e6)), 0);
    let idle = |row, _, value| if row % 3 == 0 { 1e-4 * value } else { value };
    assert_eq!(copied_rows(&Table::blobs(8, (300, 5), 3, 2.0).map(idle)), 0);
}

#[test]
fn many_equal_rows_do_not_hide_near_copies() {
    let replicates = in_triplicate(&pure_noise(10, (50, 6)), 1e-6);
    assert_eq!(copied_rows(&replicates.select((0..150).chain([0; 600]))), 750);
}
