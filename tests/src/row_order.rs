//! Samples are drawn by what the rows hold, so their order changes nothing in a table of any size.

use crate::support::*;
use faer::Mat;
use swlda::{Method, Settings, Unskew};

/// The rows of two instruments in turn, of which every eleventh has a wrong label.
fn periodic(seed: u64, rows: usize, features: usize) -> Table {
    let classes = (0..rows).map(|row| row / 2 % 2).collect();
    let mut table = Table::drawn(seed, classes, features, |row, class, column, noise| {
        noise * [0.5, 1.0][row % 2] + 1.5 * f64::from(class == column)
    });
    table.classes.iter_mut().step_by(11).for_each(|class| *class = 1 - *class);
    table
}

/// Where each row of a reordered table comes from.
fn scattered(rows: usize) -> impl Iterator<Item = usize> + Clone {
    (0..rows).map(move |row| row * 7919 % rows)
}

fn assert_same_scores(moved: &[f64], given: &[f64], what: &str) {
    let expected: Vec<f64> = scattered(given.len()).map(|row| given[row]).collect();
    assert_close(column(moved), column(&expected), 1e-4, what);
}

#[test]
fn two_instruments_in_turn_leave_typicality_its_rate() {
    let rate = periodic(1, 8000, 8).false_alarms(&periodic(0, 4096, 8).fit(&Settings::default()));
    assert!((rate - 0.05).abs() < 0.02, "{rate}");
}

#[test]
fn a_large_table_gives_the_same_fit_in_any_order() {
    let skewed = periodic(0, 6000, 4).map(|_, _, value| value.exp());
    let coarse = periodic(0, 30_000, 6).map(|_, _, value| value.round());
    let copied = periodic(0, 200, 8).select((0..9000).map(|row| row % 200));
    for (what, table, settings) in [
        ("many rows", periodic(0, 40_000, 20), Settings::default()),
        ("few values", coarse, Settings::default()),
        ("copies", copied, Settings::default()),
        ("unskewing", skewed, Settings::default().unskew(Unskew::Auto)),
        ("a kernel", periodic(0, 2600, 3), Settings::new(Method::AdaptiveKernel)),
    ] {
        let test = table.select(0..200);
        let outputs = |table: &Table| -> (Mat<f64>, Vec<f64>, Vec<f64>) {
            let fit = table.try_fit(&settings).unwrap();
            let suspicion = fit.scores.unwrap().rows.iter().map(|row| row.suspicion).collect();
            let typicality = fit.model.typicality(test.rows.as_ref()).unwrap();
            (test.probabilities(&fit.model), typicality, suspicion)
        };
        let given = outputs(&table);
        let moved = outputs(&table.select(scattered(table.classes.len())));
        assert_close(moved.0.as_ref(), given.0.as_ref(), 1e-4, what);
        assert_close(column(&moved.1), column(&given.1), 1e-2, what);
        assert_same_scores(&moved.2, &given.2, what);
    }
}

#[test]
fn a_large_table_gives_the_same_audit_in_any_order() {
    let table = periodic(0, 13_000, 10);
    let suspicion = |table: &Table| -> Vec<f64> {
        swlda::audit(&table.data()).unwrap().rows.iter().map(|row| row.suspicion).collect()
    };
    assert_same_scores(&suspicion(&table.select(scattered(13_000))), &suspicion(&table), "audit");
}
