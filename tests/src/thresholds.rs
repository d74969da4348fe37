//! No threshold in `docs/large-tables.md` is a cliff. One more row, feature or class moves accuracy
//! by under a point, and the audit's average precision by under 0.03.

use crate::support::*;
use swlda::{Method, Settings};

/// The numbers of rows, features and classes.
type Size = (usize, usize, usize);

/// A size that is just inside a threshold, and the next that is beyond it.
struct Crossing(&'static str, Size, Size);

fn by_a_row(name: &'static str, size: Size) -> Crossing {
    Crossing(name, size, (size.0 + 1, size.1, size.2))
}

fn by_a_feature(name: &'static str, size: Size) -> Crossing {
    Crossing(name, size, (size.0, size.1 + 1, size.2))
}

fn by_a_class(name: &'static str, size: Size) -> Crossing {
    Crossing(name, size, (size.0, size.1, size.2 + 1))
}

const TEST_ROWS: usize = 4000;

/// Test rows, and training rows of which every eleventh has a wrong label. A larger size only adds
/// to them. The signal lies in the first ten features, and the classes' spreads differ.
fn tables((rows, features, classes): Size) -> (Table, Table) {
    let means = normal(1, 10, classes);
    let distance = if classes > 100 { 2.0 } else { 0.8 };
    let noise: Vec<_> =
        (0..features).map(|at| normal(2 + at as u64, TEST_ROWS + rows, 1)).collect();
    // Only the last rows know of the last class, so that one more class changes no other row.
    let cycle = if classes > 100 { (classes + 50) / 100 * 100 - 60 } else { classes };
    let class_of = |row: usize| (cycle + (TEST_ROWS + rows - 1 - row) / 20, row % cycle);
    let labels = (0..TEST_ROWS + rows).map(class_of);
    let labels = labels.map(|(late, usual)| if late < classes { late } else { usual }).collect();
    let all = Table::drawn(0, labels, features, |row, class, column, _| {
        let mean = if column < 10 { distance * means[(column, class)] } else { 0.0 };
        mean + noise[column][(row, 0)] * [0.9, 1.1][class % 2]
    });
    let mut train = all.select(TEST_ROWS..TEST_ROWS + rows);
    for (at, class) in train.classes.iter_mut().step_by(11).enumerate() {
        *class = (*class + 1 + at % (cycle - 1)) % cycle;
    }
    (all.select(0..TEST_ROWS), train)
}

/// The average precision with which the audit finds every eleventh row.
fn average_precision(table: &Table) -> f64 {
    let order = swlda::audit(&table.data()).unwrap().worst_first();
    let places = (1..).zip(order).filter(|(_, row)| row % 11 == 0);
    let precisions: Vec<f64> =
        (1..).zip(places).map(|(found, (place, _))| f64::from(found) / f64::from(place)).collect();
    precisions.iter().sum::<f64>() / precisions.len() as f64
}

fn assert_no_cliff(crossings: &[Crossing], limit: f64, figure: impl Fn(&Table, &Table) -> f64) {
    for &Crossing(name, inside, beyond) in crossings {
        let [inside, beyond] =
            [inside, beyond].map(tables).map(|(test, train)| figure(&test, &train));
        assert!((inside - beyond).abs() < limit && inside > 0.6, "{name}: {inside}, then {beyond}");
    }
}

#[test]
fn the_thresholds_of_a_linear_fit() {
    let crossings = [
        by_a_row("class graphs", (200, 10, 2)),
        by_a_row("spans", (256, 10, 4)),
        by_a_row("tuning, row scores and typicality", (1024, 10, 16)),
        by_a_row("a class's usual distance", (1536, 10, 3)),
        by_a_row("rare features", (4096, 10, 4)),
        by_a_row("calibration", (20_000, 10, 4)),
        by_a_row("the sketch's rows", (1919, 192, 4)),
        by_a_feature("the sketch's features", (2000, 191, 4)),
        by_a_feature("rounds", (2100, 2048, 4)),
        by_a_row("screening's rows", (67_108, 10, 500)),
        by_a_class("screening's classes", (67_300, 10, 499)),
    ];
    assert_no_cliff(&crossings, 0.01, |test, train| {
        test.accuracy(&train.fit(&Settings::default()))
    });
}

/// Copies are sought among up to 3,000 different rows, as a sample estimates their number.
#[test]
fn the_threshold_for_copies() {
    let (test, train) = tables((12_000, 10, 4));
    let accuracy = |distinct: usize| {
        let repeated = train.select((0..4 * distinct).map(|row| row / 4));
        test.accuracy(&repeated.fit(&Settings::default()))
    };
    let found = [1500, 3000, 3001, 12_000].map(accuracy);
    assert!(found.windows(2).all(|pair| (pair[0] - pair[1]).abs() < 0.01), "{found:?}");
}

#[test]
fn the_thresholds_of_a_curved_fit() {
    let settings = Settings::new(Method::AdaptiveKernel);
    let test = rings(0, TEST_ROWS);
    let mut all = rings(1, 2501);
    all.classes.iter_mut().step_by(11).for_each(|class| *class = 1 - *class);
    for rows in [600, 1000, 2048, 2500] {
        let accuracy = |rows| test.accuracy(&all.select(0..rows).fit(&settings));
        let (inside, beyond) = (accuracy(rows), accuracy(rows + 1));
        assert!((inside - beyond).abs() < 0.01 && inside > 0.9, "{rows}: {inside}, then {beyond}");
    }
}

#[test]
fn the_thresholds_of_the_audit() {
    let crossings = [
        by_a_row("landmarks", (250, 10, 4)),
        by_a_row("the ridges' rows", (1000, 10, 4)),
        by_a_feature("neighbours by angle", (1000, 50, 4)),
        by_a_row("pooling", (5000, 10, 4)),
        by_a_row("approximate neighbours", (8000, 10, 4)),
        by_a_row("anchors", (12_000, 10, 4)),
        by_a_row("votes on trial", (50_000, 10, 4)),
        by_a_row("principal axes", (41_943, 200, 4)),
        by_a_row("regressions", (16_777, 10, 1000)),
        by_a_class("the regressions' classes", (65_600, 10, 256)),
    ];
    assert_no_cliff(&crossings, 0.03, |_, train| average_precision(train));
}

/// Only the forest sees the classes, as the measurements have their own units.
#[test]
fn more_levels_of_an_irrelevant_category_do_not_spoil_the_audit() {
    let mut measured = Table::blobs(0, (2000, 6), 16, 4.0);
    for (row, class) in measured.classes.iter_mut().enumerate() {
        *class = (*class + usize::from(row % 11 == 0)) % 4;
    }
    for levels in [293, 295, 601] {
        let table =
            Table::drawn(
                0,
                measured.classes.clone(),
                6 + levels,
                |row, _, column, _| match column {
                    0 => 1000.0 * measured.rows[(row, 0)],
                    1..6 => 0.01 * measured.rows[(row, column)],
                    _ => f64::from(row % levels == column - 6),
                },
            );
        assert!(
            swlda::audit(&table.data()).unwrap().rows.iter().all(|row| row.first_copy.is_none())
        );
        let found = average_precision(&table);
        assert!(found > 0.97, "{levels} levels: {found}");
    }
}
