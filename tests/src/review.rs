//! The review's loop, its estimate, and the fits that use its answers.

use crate::support::*;
use swlda::{Answer, AuditOptions, Decision, Folds, Method, Monitor, Reason, Review};
use swlda::{Settings, Status, Verdict, audit, cross_validate, permutation_test};

fn start(table: &Table) -> Review {
    let mut review =
        swlda::review(&table.data(), &AuditOptions::default(), Monitor::default()).unwrap();
    review.seed(1);
    review
}

fn answer(review: &mut Review, rows: &[usize], truth: &[usize]) {
    let answers: Vec<_> = rows.iter().map(|&row| (row, Answer::Class(truth[row]))).collect();
    review.record(&answers).unwrap();
}

/// A rule has given a whole region of class 0 to class 1, so the labels agree with the features.
fn labelled_by_a_rule() -> (Table, Vec<usize>) {
    let mut table = pure_noise(1, (600, 4))
        .map(|row, column, value| value + if column == 0 { 3.0 * (row % 2) as f64 } else { 0.0 });
    let truth = table.classes.clone();
    for row in (0..600).step_by(2).filter(|&row| table.rows[(row, 1)] > 0.6) {
        table.classes[row] = 1;
    }
    (table, truth)
}

fn errors(table: &Table, truth: &[usize]) -> usize {
    table.classes.iter().zip(truth).filter(|(given, right)| given != right).count()
}

#[test]
fn answers_lead_to_errors_that_the_audit_cannot_see() {
    let (table, truth) = labelled_by_a_rule();
    let count = errors(&table, &truth);
    let listed = audit(&table.data()).unwrap().worst_first();
    let by_list = share(listed[..count].iter().map(|&row| table.classes[row] != truth[row]));
    let mut review = start(&table);
    for _ in 0..count {
        let rows = review.next(1);
        answer(&mut review, &rows, &truth);
    }
    let status = review.status();
    assert_eq!((status.checked, status.remaining), (count, None));
    assert!(
        by_list < 0.4 && status.found as f64 > 0.6 * count as f64,
        "{by_list}, {status:?} of {count}"
    );
}

#[test]
fn each_kind_of_answer_has_its_effect() {
    let mut review = start(&Table::blobs(2, (90, 3), 3, 3.0));
    let answers = [Answer::Class(0), Answer::Class(2), Answer::Drop, Answer::Unsure];
    review.record(&answers.into_iter().enumerate().collect::<Vec<_>>()).unwrap();
    assert_eq!(review.labels()[..4], [0, 2, 2, 0]);
    assert_eq!(review.error_probabilities()[..3], [0.0, 1.0, 1.0]);
    assert_eq!(review.weights()[..3], [1.0, 1.0, 0.0]);
    let Status { checked, found, dropped, unsure, .. } = review.status();
    assert_eq!([checked, found, dropped, unsure], [4, 2, 1, 1]);
    assert!(review.next(999).len() == 86 && review.spot_check(999).iter().all(|&row| row > 3));

    assert!(review.record(&[(4, Answer::Drop), (90, Answer::Drop)]).is_err());
    assert!(review.record(&[(4, Answer::Class(3))]).is_err());
    review.record(&[(1, Answer::Class(1))]).unwrap();
    assert_eq!((review.status().checked, review.status().found), (4, 1));
}

#[test]
fn the_way_to_a_set_of_answers_leaves_no_mark() {
    let (table, truth) = labelled_by_a_rule();
    let (mut direct, mut wandering) = (start(&table), start(&table));
    answer(&mut direct, &(0..40).collect::<Vec<_>>(), &truth);
    answer(&mut wandering, &(20..90).collect::<Vec<_>>(), &table.classes);
    wandering.set_decisions(direct.decisions()).unwrap();
    let [found, expected] =
        [&wandering, &direct].map(|review| column(review.error_probabilities()));
    assert_close(found, expected, 0.01, "probabilities");
}

#[test]
fn a_right_class_that_was_not_thought_likely_is_learnt() {
    let mut table = Table::blobs(3, (900, 20), 30, 2.0);
    let truth = table.classes.clone();
    // Class 7 keeps two rows, and the rest pass for class 3.
    for row in (67..900).step_by(30) {
        table.classes[row] = 3;
    }
    let mut review = start(&table);
    answer(&mut review, &[67, 97, 127, 157], &truth);
    let next = review.next(20);
    assert!(next.iter().all(|&row| truth[row] == 7 && review.rival(row) == 7), "{next:?}");
}

/// The share of 1,000 intervals that hold, when the rows that are wrong are these.
fn coverage(review: &mut Review, is_wrong: &[bool], size: usize) -> f64 {
    let total = is_wrong.iter().filter(|&&wrong| wrong).count();
    share((0..1000).map(|_| {
        let rows = review.spot_check(size);
        let decide = |&row: &usize| {
            let mut decision =
                Decision::new(row, Answer::Class(review.given()[row] ^ usize::from(is_wrong[row])));
            decision.draw = review.draw_of(row).map(|draw| draw.to_string().parse().unwrap());
            decision
        };
        let status = Status::of(&rows.iter().map(decide).collect::<Vec<_>>(), review.given());
        let (low, high) = status.remaining.unwrap().interval;
        (low..=high).contains(&(total - status.found))
    }))
}

#[test]
fn the_interval_holds_however_wrong_the_model_is() {
    let mut review = start(&Table::blobs(4, (1000, 4), 2, 0.8));
    let order = review.next(1000);
    let marked = |rows: &[usize]| (0..1000).map(|row| rows.contains(&row)).collect::<Vec<_>>();
    let scattered: Vec<usize> = (0..1000).step_by(9).collect();
    for wrong in [&order[..100], &order[900..], &order[980..], &order[500..], &scattered, &[]] {
        for size in [50, 200] {
            let held = coverage(&mut review, &marked(wrong), size);
            assert!(held >= 0.93, "{held} for {} errors and {size} checks", wrong.len());
        }
    }
}

#[test]
fn only_unsure_rows_are_in_doubt_once_all_are_checked() {
    let table = Table::blobs(5, (60, 3), 2, 2.0);
    let mut review = start(&table);
    let rows = review.spot_check(60);
    assert!(review.next(5).is_empty());
    answer(&mut review, &rows, &table.classes);
    assert_eq!(review.status().remaining.unwrap().interval, (0, 0));
    review.record(&[(0, Answer::Unsure), (1, Answer::Unsure)]).unwrap();
    assert_eq!(review.status().remaining.unwrap().interval, (0, 2));
}

#[test]
fn unsure_spot_checks_that_come_one_by_one_stay_in_doubt() {
    let table = Table::blobs(5, (60, 3), 2, 2.0);
    let mut review = start(&table);
    while let [row] = review.spot_check(1)[..] {
        let answer = if row < 30 { Answer::Unsure } else { Answer::Class(table.classes[row]) };
        review.record(&[(row, answer)]).unwrap();
    }
    assert_eq!(review.status().remaining.unwrap().interval, (0, 30));
}

#[test]
fn a_spot_check_stays_one_when_its_answer_changes() {
    let mut review = start(&Table::blobs(5, (60, 3), 2, 2.0));
    let row = review.spot_check(1)[0];
    review.record(&[(row, Answer::Drop)]).unwrap();
    review.set_decisions(&[review.decisions()[0], Decision::new(row, Answer::Unsure)]).unwrap();
    review.set_decisions(&[]).unwrap();
    review.record(&[(row, Answer::Class(0))]).unwrap();
    assert_eq!(review.status().spot_checks, 1);
}

#[test]
fn a_fit_gains_from_the_rows_that_were_not_checked() {
    let (table, truth) = labelled_by_a_rule();
    let mut review = start(&table);
    for _ in 0..10 {
        let rows = review.next(5);
        answer(&mut review, &rows, &truth);
    }
    let clean = Table { classes: truth, ..table.clone() };
    let corrected = Table { classes: review.labels(), ..table.clone() }.fit(&Settings::default());
    let decided = table.data().with_decisions(review.decisions()).unwrap();
    let weighed = Settings::default().fit(&decided).unwrap().model;
    assert!(clean.accuracy(&weighed) > clean.accuracy(&corrected) + 0.01);
}

#[test]
fn a_checked_label_is_not_doubted() {
    let mut table = Table::blobs(6, (200, 5), 2, 3.0);
    for row in [0, 2, 4, 6] {
        table.classes[row] = 1;
    }
    let decisions = [Decision::new(0, Answer::Class(1)), Decision::new(2, Answer::Drop)];
    let data = table.data().with_decisions(&decisions).unwrap();
    let scores = Settings::default().fit(&data).unwrap().scores.unwrap().rows;
    assert_eq!([scores[0].reason, scores[4].reason], [None, Some(Reason::WrongLabel)]);
    assert!(scores[0].weight > 0.5 && scores[2].weight == 0.0);
    let found = audit(&data).unwrap().rows;
    assert_eq!([0, 2, 4].map(|row| found[row].verdict), [None, None, Some(Verdict::WrongLabel)]);
}

#[test]
fn answers_about_test_rows_do_not_shape_the_training() {
    let (table, truth) = labelled_by_a_rule();
    let folds = Folds::test_from(&table.data(), 300).unwrap();
    let probabilities = |answered: std::ops::Range<usize>| {
        let decisions: Vec<_> =
            answered.map(|row| Decision::new(row, Answer::Class(truth[row]))).collect();
        let data = table.data().with_decisions(&decisions).unwrap();
        let methods = [Settings::new(Method::Lda)];
        let results = cross_validate(&data, &methods, &folds, Monitor::default()).unwrap();
        assert!(permutation_test(&data, &results, &folds, 1, 0, Monitor::default()).is_err());
        results[0].probabilities.clone()
    };
    assert_eq!(probabilities(250..300), probabilities(250..600));
    assert_ne!(probabilities(250..300), probabilities(200..300));
}
