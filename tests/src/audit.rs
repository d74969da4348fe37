use crate::support::*;
use swlda::{Verdict, audit};

#[test]
fn labels_taken_from_a_similar_class_are_found() {
    let clean = digits().0;
    let confused = [(1, 8), (3, 5), (4, 9), (7, 2)];
    let mut table = clean.clone();
    for row in (0..899).step_by(4) {
        table.classes[row] = confused
            .iter()
            .find(|pair| pair.0 == clean.classes[row])
            .map_or(clean.classes[row], |pair| pair.1);
    }
    let found = audit(&table.data()).unwrap();
    let is_wrong = |row: usize| table.classes[row] != clean.classes[row];
    let with = |verdict| {
        (0..899).filter(|&row| found.rows[row].verdict == Some(verdict)).collect::<Vec<_>>()
    };
    // A quarter of a class under one other label looks like overlap, so few are called wrong.
    assert!(with(Verdict::WrongLabel).into_iter().all(is_wrong));
    assert!(share(with(Verdict::Doubtful).into_iter().map(is_wrong)) > 0.8);
    let wrong = (0..899).filter(|&row| is_wrong(row));
    assert!(share(wrong.map(|row| found.rows[row].suggested == clean.classes[row])) > 0.85);
    assert!(
        found.mistakes()[..4]
            .iter()
            .all(|mistake| confused.contains(&(mistake.suggested, mistake.given)))
    );
}

/// Most rows' labels are not among their leading classes. Classes 0 and 1 are one in truth.
#[test]
fn among_many_faint_classes_only_twins_are_called_alike() {
    let mut table = Table::blobs(2, (12_000, 12), 60, 0.25);
    let twins = |row: usize| row.is_multiple_of(60);
    table = table.map(|row, _, value| value + if twins(row) { 1.0 } else { 0.0 });
    table.classes.iter_mut().for_each(|class| *class += usize::from(*class > 0));
    table.classes.iter_mut().step_by(120).for_each(|class| *class = 1);
    let alike = audit(&table.data()).unwrap().alike_classes;
    assert!(alike.contains(&(0, 1)) && alike.len() < 40, "{alike:?}");
}

#[test]
fn a_rarely_inked_pixel_makes_no_outlier_but_noise_does() {
    let clean = digits().0;
    let noise = normal(1, 899, 64);
    let found = audit(&clean.data()).unwrap();
    assert!(found.count(Verdict::Outlier) <= 1 && found.flagged().len() < 20);
    let spoiled = clean
        .map(|row, column, value| value + f64::from(row % 50 == 0) * 25.0 * noise[(row, column)]);
    let found = audit(&spoiled.data()).unwrap();
    assert!(found.rows.iter().step_by(50).all(|row| row.verdict == Some(Verdict::Outlier)));
}

#[test]
fn confidence_is_as_often_right_as_it_says() {
    let found = audit(&Table::blobs(4, (1500, 3), 2, 0.6).data()).unwrap();
    let sure = |row: &swlda::Finding| row.confidence.max(1.0 - row.confidence);
    let claimed = found.rows.iter().map(sure).sum::<f64>() / 1500.0;
    let right = share(found.rows.iter().map(|row| row.confidence > 0.5));
    assert!(
        (0.6..0.95).contains(&right) && (claimed - right).abs() < 0.04,
        "{claimed} and {right}"
    );
}

#[test]
fn a_group_cannot_vouch_for_itself() {
    let subjects = Table::blobs(2, (60, 40), 2, 0.9);
    let jitter = normal(3, 480, 40);
    let mut table = subjects
        .select((0..480).map(|row| row / 8))
        .map(|row, column, value| value + 0.05 * jitter[(row, column)]);
    table.classes[..8].fill(1);
    assert_eq!(audit(&table.data()).unwrap().rows[0].verdict, None);
    let groups: Vec<usize> = (0..480).map(|row| row / 8).collect();
    let found = audit(&table.data().with_groups(&groups).unwrap()).unwrap();
    assert!(
        found.worst_first()[..8].iter().all(|&row| row < 8 && found.rows[row].verdict.is_some())
    );
}

#[test]
fn rows_beyond_those_learnt_from_are_checked_too() {
    let mut table =
        Table::blobs(5, (13_000, 2), 2, 0.0).map(|row, _, value| value + 6.0 * (row % 2) as f64);
    for row in (0..13_000).step_by(101) {
        table.classes[row] ^= 1;
    }
    let found = audit(&table.data()).unwrap();
    assert!(
        found.rows.iter().step_by(101).all(|row| row.verdict.is_some())
            && found.flagged().len() < 150
    );
}

#[test]
fn a_class_of_one_row_is_not_accused() {
    let mut wine = Table::bundled("wine.csv");
    wine.classes[5] = 3;
    let found = audit(&wine.data()).unwrap();
    assert_eq!((found.rows[5].verdict, found.unchecked_classes), (None, vec![3]));
}
