//! Rows that are copies of each other, exact or near, and rows that only coincide.

use crate::support::*;
use swlda::{Folds, Settings, audit};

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

#[test]
fn noisy_copies_of_digits_are_found_up_to_two_percent_of_the_usual_distance() {
    let originals = Table::bundled("digits.csv").select(0..300);
    let copies = originals.select((0..1200).map(|row| row / 4));
    let noise = normal(0, 1200, 64);
    let deviation = |column: usize| {
        let values = originals.rows.col(column);
        (values.squared_norm_l2() / 300.0 - (values.sum() / 300.0).powi(2)).sqrt()
    };
    let deviations: Vec<f64> = (0..64).map(deviation).collect();
    // Two digits of one class lie about 35 apart, which is 4.4 for each pixel.
    for (what, sizes) in [("on blank pixels too", vec![4.4; 64]), ("by spread", deviations)] {
        for share in [0.001, 0.006, 0.02] {
            let table = copies
                .map(|row, column, value| value + share * sizes[column] * noise[(row, column)]);
            let found = audit(&table.data()).unwrap();
            let is_found = |row: usize| found.rows[row].first_copy == Some(row / 4 * 4);
            let recall = crate::support::share((0..1200).map(is_found));
            assert!(recall > 0.98, "{share} {what}: {recall}");
        }
    }
}

#[test]
fn copies_are_found_in_a_table_of_many_rows_but_few_different_ones() {
    let all = Table::blobs(3, (5141, 50), 3, 0.35);
    let (mut originals, test) = (all.select(0..141), all.select(141..5141));
    originals.classes.iter_mut().step_by(10).for_each(|class| *class = (*class + 1) % 3);
    let figures = |rows: usize| {
        let model = originals.select((0..rows).map(|row| row % 141)).fit(&Settings::default());
        [test.accuracy(&model), test.log_loss(&model), test.false_alarms(&model)]
    };
    let once = figures(141);
    for rows in [7000, 7001, 28_200] {
        let found = figures(rows);
        let is_alike = found.iter().zip(once).all(|(found, once)| (found - once).abs() < 0.03);
        assert!(is_alike, "{found:?} with {rows} rows, and {once:?} without the copies");
    }
}

#[test]
fn visits_that_share_covariates_in_large_units_are_no_copies() {
    let subjects = normal(1, 100, 10);
    let classes = (0..400).map(|row| row / 4 % 2).collect();
    let table = Table::drawn(2, classes, 18, |row, _, column, noise| match column {
        0..10 => 1000.0 * subjects[(row / 4, column)],
        _ => noise,
    });
    assert!(audit(&table.data()).unwrap().rows.iter().all(|row| row.first_copy.is_none()));
}
