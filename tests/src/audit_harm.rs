//! Tables on which an audit could send its reader to the wrong rows.

use crate::support::*;
use swlda::{Audit, Reason, Settings, Verdict, audit};

/// The share of the first `count` rows of the ranking for which `is_wrong` holds.
fn precision_at(found: &Audit, count: usize, is_wrong: impl Fn(usize) -> bool) -> f64 {
    share(found.worst_first().into_iter().take(count).map(is_wrong))
}

/// Rightly labelled rows, of which the first 40 form a class four deviations from the rest.
fn with_a_rare_class() -> Table {
    let shift = |row, column, value| value + if row < 40 && column == 0 { 4.0 } else { 0.0 };
    let mut table = pure_noise(1, (3000, 8)).map(shift);
    table.classes = (0..3000).map(|row| usize::from(row < 40)).collect();
    table
}

/// Clear classes. The first 12 labels are wrong, and the last 8 rows are far out in two features.
fn with_wrong_labels_and_outliers() -> Table {
    let mut table = pure_noise(2, (450, 8)).map(|row, column, value| match column {
        0..3 => value + 6.0 * f64::from(column == row % 3),
        6.. if row >= 442 => value + 40.0 * value.signum(),
        _ => value,
    });
    table.classes = (0..450).map(|row| (row + usize::from(row < 12)) % 3).collect();
    table
}

#[test]
fn a_rare_class_is_not_accused() {
    let found = audit(&with_a_rare_class().data()).unwrap();
    let verdicts: Vec<Verdict> = found.rows[..40].iter().filter_map(|row| row.verdict).collect();
    assert!(verdicts.len() <= 4 && !verdicts.contains(&Verdict::WrongLabel), "{verdicts:?}");
}

#[test]
fn the_columns_agree_with_each_other() {
    let overlapping = Table::blobs(3, (600, 4), 5, 0.8);
    for table in [with_a_rare_class(), with_wrong_labels_and_outliers(), overlapping] {
        for row in audit(&table.data()).unwrap().rows {
            let is_doubted = matches!(row.verdict, Some(Verdict::WrongLabel | Verdict::Doubtful));
            assert!(row.confidence <= 0.5 || row.suggested == row.class, "{row:?}");
            assert!(!is_doubted || row.suggested != row.class, "{row:?}");
            assert!(row.verdict != Some(Verdict::WrongLabel) || row.confidence < 0.05, "{row:?}");
            assert_eq!(row.verdict.is_some(), row.suspicion > 0.0, "{row:?}");
            assert_eq!(row.verdict == Some(Verdict::Outlier), row.outlier_score > 0.0, "{row:?}");
        }
    }
}

#[test]
fn outliers_rank_below_wrong_labels_and_above_sound_rows() {
    let found = audit(&with_wrong_labels_and_outliers().data()).unwrap();
    let order = found.worst_first();
    assert!(order[..12].iter().all(|&row| row < 12), "{order:?}");
    assert!(order[12..20].iter().all(|&row| row >= 442), "{order:?}");
    assert_eq!(found.outliers().len(), 8);
}

#[test]
fn a_fit_and_an_audit_name_the_same_outliers() {
    let noise = normal(1, 899, 64);
    let smudge =
        |row, column, value| value + f64::from(row % 50 == 0) * 25.0 * noise[(row, column)];
    for table in [with_wrong_labels_and_outliers(), digits().0.map(smudge)] {
        let fitted = table.try_fit(&Settings::default()).unwrap().scores.unwrap().rows;
        let by_fit = (0..fitted.len()).filter(|&row| fitted[row].reason == Some(Reason::Outlier));
        let mut by_audit = audit(&table.data()).unwrap().outliers();
        by_audit.sort_unstable();
        assert!(by_audit.len() >= 8);
        assert_eq!(by_fit.collect::<Vec<_>>(), by_audit);
    }
}

#[test]
fn a_wild_value_in_a_rare_feature_is_an_outlier_whatever_the_other_units() {
    let spoil = |unit: f64| {
        pure_noise(3, (500, 4)).map(move |row, column, value| match (row, column) {
            (1, 0) => -9999.0,
            (_, 0) => f64::from(row % 26 == 0) * (10.0 + value),
            (_, 1) => unit * value,
            _ => value + 3.0 * (row % 2) as f64,
        })
    };
    for unit in [1.0, 5000.0] {
        let scores = spoil(unit).try_fit(&Settings::default()).unwrap().scores.unwrap();
        assert_eq!(scores.rows[1].reason, Some(Reason::Outlier), "{unit}");
    }
}

#[test]
fn swapped_extremes_outrank_the_overlap_of_neighbouring_grades() {
    let level = normal(4, 1000, 2);
    let grade = |row: usize| {
        let seen = level[(row, 0)] + 0.3 * level[(row, 1)];
        [-1.2, -0.4, 0.4, 1.2].partition_point(|&border| border < seen)
    };
    let mut table = pure_noise(5, (1000, 10)).map(|row, _, value| value + level[(row, 0)]);
    table.classes = (0..1000).map(grade).collect();
    let swapped: Vec<usize> = (0..1000).filter(|&row| grade(row) % 4 == 0).take(20).collect();
    for &row in &swapped {
        table.classes[row] = 4 - grade(row);
    }
    let found = audit(&table.data()).unwrap();
    assert!(precision_at(&found, 20, |row| swapped.contains(&row)) >= 0.9);
}

#[test]
fn a_label_from_afar_outranks_the_overlap_of_twin_classes() {
    let mut table = pure_noise(6, (900, 10)).map(|row, column, value| {
        let (pair, twin) = (row % 6 / 2, row % 2);
        value + 6.0 * f64::from(column == pair) + 2.0 * f64::from(column == 3 + pair && twin == 1)
    });
    table.classes = (0..900).map(|row| (row + if row < 24 { 2 } else { 0 }) % 6).collect();
    assert!(precision_at(&audit(&table.data()).unwrap(), 24, |row| row < 24) >= 0.9);
}

#[test]
fn wrong_labels_are_found_among_many_classes() {
    let mut table = Table::blobs(7, (3000, 24), 200, 1.5);
    for row in (0..3000).step_by(21) {
        table.classes[row] = (table.classes[row] + 77) % 200;
    }
    let found = audit(&table.data()).unwrap();
    assert!(precision_at(&found, 143, |row| row % 21 == 0) > 0.97);
    assert!(found.flagged().len() < 160);
}

#[test]
fn one_class_under_two_names_is_said_to_be_so() {
    let mut table = Table::blobs(8, (600, 5), 3, 3.0);
    assert_eq!(audit(&table.data()).unwrap().alike_classes, []);
    for row in (2..600).step_by(6) {
        table.classes[row] = 3;
    }
    let found = audit(&table.data()).unwrap();
    assert_eq!(found.alike_classes, [(2, 3)]);
    assert!(found.flagged().len() <= 3);

    for row in (2..600).step_by(9) {
        table.classes[row] = 4;
    }
    assert_eq!(audit(&table.data()).unwrap().alike_classes, [(2, 3), (2, 4), (3, 4)]);

    let overlapping = pure_noise(9, (600, 3)).map(|row, _, value| value + 0.5 * (row % 2) as f64);
    assert_eq!(audit(&overlapping.data()).unwrap().alike_classes, []);
}
