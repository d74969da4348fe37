//! Each shortcut for large tables, forced on a small one and compared with the exact computation.
//! Every test also checks that the shortcut changed something, and so was really taken.

use crate::support::*;
use swlda::{Audit, Monitor, Output, Reason, RowScore, Settings, Verdict};
use swlda_audit::internal::audit_prepared;
use swlda_core::internal::{Plan, Shape, plan_of, with_plan};
use swlda_core::{AdaptiveFit, AdaptiveOptions, Prepared, Space, TrainingSet};
use swlda_core::{fit_adaptive_kernel, fit_adaptive_with};

/// A change to the plan.
type Shortcut = fn(&mut Plan);

const EXACT: Shortcut = |_| ();

/// Training rows of which every eleventh has a wrong label, and new rows with right ones.
struct Noisy {
    train: Table,
    test: Table,
}

impl Noisy {
    fn new(rows: usize, features: usize, classes: usize, spread: f64) -> Self {
        let all = Table::blobs(7, (rows + 2000, features), classes, spread);
        let mut train = all.select(0..rows);
        for row in (0..rows).step_by(11) {
            train.classes[row] = (train.classes[row] + 1 + row / 11 % (classes - 1)) % classes;
        }
        Self { train, test: all.select(rows..rows + 2000) }
    }

    fn accuracy(&self, predicted: Vec<f64>) -> f64 {
        let pairs = predicted.into_iter().zip(&self.test.classes);
        share(pairs.map(|(found, &class)| found as usize == class))
    }

    fn linear_accuracy(&self, fit: &AdaptiveFit) -> f64 {
        let rows = self.test.rows.as_ref().into();
        self.accuracy(fit.discriminant.apply(rows, Output::Class).unwrap())
    }
}

fn prepare(table: &Table, shortcut: Shortcut) -> Prepared<'_> {
    let set = TrainingSet::new(table.rows.as_ref(), None, table.classes.clone()).unwrap();
    let prepared = Prepared::new(set, true, Space::Auto, Monitor::default()).unwrap();
    let mut plan = plan_of(&prepared).clone();
    shortcut(&mut plan);
    with_plan(prepared, plan)
}

fn fit(table: &Table, shortcut: Shortcut) -> AdaptiveFit {
    fit_adaptive_with(&prepare(table, shortcut), &AdaptiveOptions::default()).unwrap()
}

fn audit(table: &Table, shortcut: Shortcut) -> Audit {
    audit_prepared(&prepare(table, shortcut), None, Monitor::default()).unwrap().0
}

/// The shortcut must find the wrong labels, agree with the exact fit on nearly every row, and
/// classify new rows as well.
#[track_caller]
fn assert_as_good_as_exact(data: &Noisy, shortcut: Shortcut) {
    let exact = fit(&data.train, EXACT);
    let quick = fit(&data.train, shortcut);
    assert_ne!(quick.scores, exact.scores);

    let is_flagged = |score: &RowScore| score.reason == Some(Reason::WrongLabel);
    let recall = share(quick.scores.rows.iter().step_by(11).map(is_flagged));
    assert!(recall > 0.85, "recall {recall}");
    let pairs = quick.scores.rows.iter().zip(&exact.scores.rows);
    let agreement = share(pairs.map(|(quick, exact)| quick.reason == exact.reason));
    assert!(agreement > 0.97, "agreement {agreement}");
    let loss = data.linear_accuracy(&exact) - data.linear_accuracy(&quick);
    assert!(loss < 0.01, "accuracy fell by {loss}");
}

fn usual_data() -> Noisy {
    Noisy::new(200, 12, 4, 1.1)
}

fn plan_for(rows: usize, features: usize, classes: usize) -> Plan {
    let largest_class = rows.div_ceil(classes);
    let dimension = features.min(rows);
    Plan::new(Shape { rows, features, dimension, classes, largest_class, has_groups: false })
}

#[test]
fn the_plan_changes_where_the_docs_say() {
    assert_eq!(plan_for(9000, 10, 2).distinct_rows, 3000);
    assert!(plan_for(200, 10, 2).uses_class_graphs && !plan_for(202, 10, 2).uses_class_graphs);
    assert!(plan_for(1024, 10, 2).judges_last_round && !plan_for(1025, 10, 2).judges_last_round);
    let tuning_rows = [5000, 32_000, 1_000_000].map(|rows| plan_for(rows, 10, 2).tuning_rows);
    assert_eq!(tuning_rows, [1024, 2000, 4096]);
    assert_eq!(plan_for(1_000_000, 10, 5000).tuning_rows, 384);
    assert_eq!(plan_for(5000, 191, 2).units_for_a_sketch, None);
    assert_eq!(plan_for(5000, 192, 2).units_for_a_sketch, Some(1920));
    assert!(plan_for(67_109, 125, 500).screens_classes);
    for (rows, features, classes) in [(67_108, 125, 500), (67_109, 126, 500), (99_999, 10, 499)] {
        assert!(!plan_for(rows, features, classes).screens_classes);
    }
    assert_eq!([2048, 2049].map(|features| plan_for(5000, features, 2).most_rounds), [3, 2]);
    assert_eq!(plan_for(900, 1000, 2).audit.forest_features, 300);
    assert_eq!([80_000, 400_000].map(|rows| plan_for(rows, 10, 2).kernel.landmarks), [1000, 200]);
    let is_approximate = |rows| plan_for(rows, 10, 2).audit.approximates_neighbors;
    assert_eq!([8000, 8001].map(is_approximate), [false, true]);
    assert_eq!([50_000, 50_001].map(|rows| plan_for(rows, 10, 2).audit.tests_votes), [false, true]);
    let regresses = |(rows, classes)| plan_for(rows, 10, classes).audit.uses_regressions;
    assert_eq!(
        [(1 << 20, 256), (1 << 20, 257), (1 << 14, 1024)].map(regresses),
        [true, false, true]
    );
}

#[test]
fn tuning_on_a_sample() {
    assert_as_good_as_exact(&usual_data(), |plan| *plan = plan.tuned_on(100));
}

#[test]
fn sketched_lengths() {
    assert_as_good_as_exact(&usual_data(), |plan| plan.units_for_a_sketch = Some(0));
}

#[test]
fn screened_classes() {
    assert_as_good_as_exact(&Noisy::new(400, 6, 40, 3.0), |plan| plan.screens_classes = true);
}

#[test]
fn weights_without_class_graphs() {
    assert_as_good_as_exact(&usual_data(), |plan| plan.uses_class_graphs = false);
}

#[test]
fn two_rounds_of_which_the_last_judges_no_row() {
    assert_as_good_as_exact(&usual_data(), |plan| {
        plan.most_rounds = 2;
        plan.judges_last_round = false;
    });
}

#[test]
fn medians_and_spans_from_a_few_rows() {
    let spoil = |row, column, value| if (row, column) == (5, 0) { -9999.0 } else { value };
    let table = usual_data().train.map(spoil);
    let exact = fit(&table, EXACT).scores;
    let shortcuts: [Shortcut; 2] = [|plan| plan.median_rows = 16, |plan| plan.span_rows = 32];
    for shortcut in shortcuts {
        let quick = fit(&table, shortcut);
        assert_ne!(quick.scores, exact);
        assert_eq!(quick.adaptation.outliers, 1);
        assert_eq!(quick.scores.rows[5].reason, Some(Reason::Outlier));
        assert!(quick.scores.rows[5].weight < 1e-6);
    }
}

#[test]
fn copies_that_are_not_sought() {
    let mut data = usual_data();
    data.train = data.train.select((0..200).chain([0, 1, 2, 3]));
    assert_as_good_as_exact(&data, |plan| plan.distinct_rows = 0);
}

#[test]
fn typicality_from_a_sample() {
    let data = Noisy::new(400, 12, 4, 1.1);
    let typicality = |shortcut| {
        let model = fit(&data.train, shortcut).discriminant;
        model.apply(data.test.rows.as_ref().into(), Output::Typicality).unwrap()
    };
    let exact = typicality(EXACT);
    let quick = typicality(|plan| plan.typicality_rows = 150);
    let differences = exact.iter().zip(&quick).map(|(exact, quick)| (exact - quick).abs());
    let mean_difference = differences.sum::<f64>() / exact.len() as f64;
    assert!(mean_difference > 0.0 && mean_difference < 0.06, "{mean_difference}");
}

#[test]
fn a_signal_too_faint_for_the_tuning_sample_is_sought_in_more_rows() {
    let table = pure_noise(3, (600, 2)).map(|row, _, value| value + 0.4 * (row % 2) as f64);
    let separates = |shortcut| fit(&table, shortcut).adaptation.separates;
    assert!(separates(EXACT));
    assert!(separates(|plan| *plan = plan.tuned_on(30)));
    assert!(!separates(|plan| {
        *plan = plan.tuned_on(30);
        plan.calibration_rows = 30;
    }));
}

#[test]
fn a_kernel_on_fewer_rows_and_landmarks() {
    let data = Noisy { train: rings(1, 200), test: rings(2, 1000) };
    let fit_kernel = |shortcut| {
        fit_adaptive_kernel(&prepare(&data.train, shortcut), &AdaptiveOptions::default()).unwrap()
    };
    let exact = fit_kernel(EXACT);
    let shortcuts: [Shortcut; 3] = [
        |plan| plan.kernel.landmarks = 50,
        |plan| plan.kernel.tuning_rows = 80,
        |plan| {
            plan.kernel.width_rows = 80;
            plan.kernel.width_landmarks = 40;
        },
    ];
    for shortcut in shortcuts {
        let (fit, landmarks) = fit_kernel(shortcut);
        assert_ne!(fit.discriminant, exact.0.discriminant);
        let rows = data.test.rows.as_ref().into();
        let predicted = landmarks.apply(&fit.discriminant, rows, Output::Class).unwrap();
        assert!(data.accuracy(predicted) > 0.98);
    }
}

#[test]
fn an_audit_on_fewer_rows_landmarks_and_axes() {
    let table = Noisy::new(400, 24, 4, 0.8).train;
    let exact = audit(&table, |plan| plan.audit.landmarks = 400);
    let shortcuts: [Shortcut; 8] = [
        |plan| plan.audit.weighing_rows = 16,
        |plan| plan.audit.forest_features = 8,
        |plan| plan.audit.anchor_rows = 160,
        |plan| plan.audit.ridge_rows = 40,
        |plan| plan.audit.landmarks = 50,
        |plan| plan.audit.neighbors_by_angle = true,
        |plan| plan.audit.neighbor_axes = Some(6),
        |plan| plan.calibration_rows = 100,
    ];
    let usual = audit(&table, EXACT);
    for (number, shortcut) in shortcuts.into_iter().enumerate() {
        let quick = audit(&table, shortcut);
        assert_ne!(quick, usual, "shortcut {number}");
        assert_audits_agree(&quick, &exact);
    }
}

/// Row 0 is ordinary but for one of the few values in a rare feature. A sample of a hundred rows
/// shows the feature to be rare, but one of twelve, which starts with that row, does not.
#[test]
fn an_audit_that_tells_rare_features_from_a_few_rows() {
    let rare = |row, column, value| if column == 0 { f64::from(row == 0) } else { value };
    let table = Table::blobs(7, (200, 6), 2, 1.5).map(rare);
    let verdict = |shortcut| audit(&table, shortcut).rows[0].verdict;
    assert_eq!(verdict(EXACT), None);
    assert_eq!(verdict(|plan| plan.summary_rows = 100), None);
    assert_eq!(verdict(|plan| plan.summary_rows = 12), Some(Verdict::Outlier));
}

#[test]
fn an_audit_with_approximate_neighbours() {
    let table = Noisy::new(1500, 40, 4, 0.6).train;
    let exact = audit(&table, EXACT);
    let quick = audit(&table, |plan| plan.audit.approximates_neighbors = true);
    assert_ne!(quick, exact);
    assert_audits_agree(&quick, &exact);
}

#[test]
fn an_audit_without_regressions_or_without_needless_votes() {
    let table = Noisy::new(1500, 12, 30, 1.6).train;
    let exact = audit(&table, EXACT);
    let shortcuts: [Shortcut; 2] =
        [|plan| plan.audit.uses_regressions = false, |plan| plan.audit.tests_votes = true];
    for shortcut in shortcuts {
        let quick = audit(&table, shortcut);
        assert_ne!(quick, exact);
        assert_audits_agree(&quick, &exact);
    }
}

/// The classes alternate along a line, more finely than any of the kernels can follow.
#[test]
fn an_audit_that_tests_the_votes_keeps_them_where_they_are_needed() {
    let values: Vec<f64> = (0..3000).map(f64::from).collect();
    let classes: Vec<usize> =
        (0..3000).map(|row| (row / 100 + usize::from(row % 11 == 0)) % 2).collect();
    let quick = audit(&Table::of(&values, &classes), |plan| {
        plan.audit.tests_votes = true;
        plan.audit.forest_features = 0;
        plan.audit.anchor_rows = 200;
        plan.audit.landmarks = 5;
    });
    let recall = share(quick.rows.iter().step_by(11).map(|row| row.verdict.is_some()));
    assert!(recall > 0.9, "recall {recall}");
}

#[track_caller]
fn assert_audits_agree(quick: &Audit, exact: &Audit) {
    let recall = share(quick.rows.iter().step_by(11).map(|row| row.verdict.is_some()));
    assert!(recall > 0.9, "recall {recall}");
    let pairs = quick.rows.iter().zip(&exact.rows);
    let agreement = share(pairs.map(|(a, b)| a.verdict.is_some() == b.verdict.is_some()));
    assert!(agreement > 0.97, "agreement {agreement}");
}

/// The first table is tuned on a sample, and the second is also wide enough for a sketch. In the
/// first, Bayes' rule with the true classes' means finds 84.8% of the wrong labels.
#[test]
fn tables_that_are_really_large_resist_wrong_labels() {
    for (rows, features, spread, recall) in [(6000, 10, 1.0, 0.82), (2200, 200, 0.25, 0.9)] {
        let data = Noisy::new(rows, features, 4, spread);
        let fit = data.train.try_fit(&Settings::default()).unwrap();
        let scores = fit.scores.unwrap().rows;
        let wrong = || scores.iter().step_by(11);
        let right = scores.iter().enumerate().filter(|(row, _)| row % 11 != 0);
        assert!(share(wrong().map(|score| score.reason == Some(Reason::WrongLabel))) > recall);
        assert!(share(wrong().map(|score| score.weight < 0.5)) > recall);
        assert!(share(right.map(|(_, score)| score.reason.is_some())) < 0.02);

        let mut clean = data.train.clone();
        clean.classes = (0..rows).map(|row| row % 4).collect();
        let ceiling = data.test.accuracy(&clean.fit(&Settings::default()));
        assert!(data.test.accuracy(&fit.model) > ceiling - 0.01, "{rows} rows");
    }
}
