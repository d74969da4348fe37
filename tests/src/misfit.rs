//! Tables that LDA's model does not suit. `adaptive` must keep up with `lda` on them, and must not
//! take its own misfit for wrong labels.

use crate::support::*;
use rand::distr::weighted::WeightedIndex;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use swlda::{Fit, Method, Model, Priors, Settings, Verdict};

fn adaptive_and_lda(train: &Table) -> (Fit, Model) {
    let lda = train.fit(&Settings::new(Method::Lda).priors(Priors::Empirical));
    (train.try_fit(&Settings::default()).unwrap(), lda)
}

fn accused(fit: &Fit) -> f64 {
    share(called_wrong(fit).into_iter())
}

fn in_turn(rows: usize, classes: usize) -> Vec<usize> {
    (0..rows).map(|row| row % classes).collect()
}

#[test]
fn small_tight_classes_do_not_capture_the_rows_of_a_wide_table() {
    for seed in 0..3 {
        let means = normal(seed, 10, 4000);
        let draw = |seed, times: usize| {
            let sizes = [20, 20, 18, 15, 15, 6, 4, 3, 3, 3].into_iter().enumerate();
            let classes = sizes.flat_map(|(class, size)| vec![class; size * times]).collect();
            Table::drawn(seed, classes, 4000, |_, class, column, noise| {
                0.22 * means[(class, column)] + noise * if class < 5 { 1.15 } else { 0.7 }
            })
        };
        let ((fit, lda), test) = (adaptive_and_lda(&draw(10 + seed, 1)), draw(20 + seed, 5));
        assert!(test.accuracy(&fit.model) >= test.accuracy(&lda), "seed {seed}");
        assert!(accused(&fit) < 0.02, "seed {seed}");
    }
}

#[test]
fn the_wider_of_two_equal_classes_is_not_lost_in_a_wide_table() {
    let means = normal(0, 2, 4000);
    let draw = |seed, rows| {
        Table::drawn(seed, in_turn(rows, 2), 4000, |_, class, column, noise| {
            0.1 * means[(class, column)] + noise * [1.0, 1.5][class]
        })
    };
    let ((fit, lda), test) = (adaptive_and_lda(&draw(1, 60)), draw(2, 400));
    let accuracies = [test.accuracy(&fit.model), test.accuracy(&lda)];
    assert!(accuracies[0] > accuracies[1] + 0.1, "{accuracies:?}");
}

#[test]
fn a_signal_in_the_difference_of_two_timestamps_is_found() {
    for days in [30.0, 365.0] {
        let draw = |seed: u64, rows| {
            let starts = normal(!seed, rows, 1);
            Table::drawn(seed, in_turn(rows, 2), 4, |row, class, column, noise| {
                let start = 1.7e9 + days * 25_000.0 * starts[(row, 0)];
                match column {
                    0 => start,
                    1 => start + 600.0 * (1 + class) as f64 + 200.0 * noise,
                    _ => noise + 0.4 * class as f64,
                }
            })
        };
        let accuracy = draw(2, 5000).accuracy(&draw(1, 3000).fit(&Settings::default()));
        assert!(accuracy > 0.92, "{days} days: {accuracy}");
    }
}

#[test]
fn classes_of_unequal_spread_get_probabilities_as_good_as_those_of_lda() {
    for seed in 0..5 {
        let draw = |seed, rows| {
            let value = |_, class, _, noise| if class == 1 { noise + 1.0 } else { 3.0 * noise };
            Table::drawn(seed, in_turn(rows, 2), 2, value)
        };
        let ((fit, lda), test) = (adaptive_and_lda(&draw(seed, 5000)), draw(99, 8000));
        let losses = [test.log_loss(&fit.model), test.log_loss(&lda)];
        assert!(losses[0] < losses[1] + 0.04, "seed {seed}: {losses:?}");
        assert!(accused(&fit) < 0.02, "seed {seed}: {}", accused(&fit));
    }
}

#[test]
fn blatant_errors_among_long_tailed_classes_are_called_wrong() {
    for seed in 0..4 {
        let means = normal(seed, 30, 10);
        let shares = WeightedIndex::new((1..=30).map(|rank| f64::from(rank).powf(-2.5))).unwrap();
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let mut draw = |rows: usize| {
            let classes = (0..rows).map(|row| if row < 30 { row } else { random.sample(&shares) });
            Table::drawn(rows as u64 + seed, classes.collect(), 10, |_, class, column, noise| {
                1.5 * means[(class, column)] + noise
            })
        };
        let (right, test) = (draw(6000), draw(10_000));
        let mut train = right.clone();
        for class in train.classes[30..].iter_mut().step_by(10) {
            *class = random.random_range(0..3);
        }
        let (fit, lda) = adaptive_and_lda(&train);
        let called = called_wrong(&fit);
        let wrong = (0..6000).filter(|&row| train.classes[row] != right.classes[row]);
        let recall = share(wrong.map(|row| called[row]));
        let accuracies = [test.accuracy(&fit.model), test.accuracy(&lda)];
        assert!(recall > 0.5, "seed {seed}: recall {recall}");
        assert!(accuracies[0] > accuracies[1] - 0.005, "seed {seed}: {accuracies:?}");
    }
}

#[test]
fn typicality_keeps_its_rate_under_unequal_priors() {
    let draw = |seed| {
        let classes = (0..10_000).map(|row| usize::from(row % 20 == 0)).collect();
        Table::drawn(seed, classes, 8, |_, class, _, noise| noise + 0.5 * class as f64)
    };
    let lda = Settings::new(Method::Lda);
    let priors = [Priors::Empirical, Priors::Given(vec![0.02, 0.98])];
    for settings in
        priors.map(|priors| lda.clone().priors(priors)).iter().chain([&Settings::default()])
    {
        let rates = (0..6).map(|seed| draw(99).false_alarms(&draw(seed).fit(settings)));
        let mean = rates.sum::<f64>() / 6.0;
        assert!((mean - 0.05).abs() < 0.012, "{mean} with {settings:?}");
    }
}

#[test]
fn the_audit_does_not_flood_many_classes_that_overlap() {
    let table = Table::blobs(0, (3000, 20), 100, 1.5 / 20f64.sqrt());
    let found = swlda::audit(&table.data()).unwrap();
    let is_flagged = |verdict| matches!(verdict, Some(Verdict::Doubtful | Verdict::WrongLabel));
    let flagged = share(found.rows.iter().map(|row| is_flagged(row.verdict)));
    assert!(found.separates && flagged < 0.05, "{flagged}");
}
