//! Fits that must claim no more than the data shows.

use crate::support::*;
use swlda::{Method, Priors, Reason, Settings, Shrinkage, audit};

#[test]
fn pure_noise_gets_no_accusations_and_no_confidence() {
    for shape in [(40, 2000), (200, 10)] {
        let mut accused = 0;
        let mut audited = 0;
        let mut loss = 0.0;
        let mut silent = 0;
        for seed in 0..12 {
            let table = pure_noise(seed, shape);
            let model = table.fit(&Settings::default());
            let found = model.training().adaptation.clone().unwrap();
            accused += found.wrong_labels;
            silent += usize::from(!found.separates);
            audited += audit(&table.data()).unwrap().flagged().len();
            loss += pure_noise(100 + seed, (200, shape.1)).log_loss(&model) / 12.0;
        }
        assert!(
            accused.max(audited) as f64 <= 0.015 * 12.0 * shape.0 as f64 && silent >= 11,
            "{accused}, {audited}, {silent}"
        );
        assert!((loss - 2f64.ln()).abs() < 0.05, "{loss}");
    }
}

#[test]
fn copies_do_not_vouch_for_each_other() {
    let mut faces = Table::bundled("orl.npz");
    for row in (0..400).step_by(20) {
        faces.classes[row] = (faces.classes[row] + 7) % 40;
    }
    let doubled = faces.select((0..400).chain(0..400));
    let scores = doubled.try_fit(&Settings::default()).unwrap().scores.unwrap().rows;
    assert!(scores.iter().step_by(20).all(|score| score.reason == Some(Reason::WrongLabel)));

    let (train, test) = digits();
    let [once, thrice] = [1, 3].map(|times| {
        test.accuracy(&train.select((0..150).cycle().take(150 * times)).fit(&Settings::default()))
    });
    assert!(thrice > once - 0.01, "{once} and {thrice}");
}

#[test]
fn a_ridge_does_not_let_the_priors_swamp_a_small_class() {
    let all =
        Table::blobs(1, (4000, 5), 2, 0.0).map(|row, _, value| value + 1.3 * (row % 2) as f64);
    let train = all.select((0..2000).filter(|row| row % 2 == 0 || row % 20 == 1));
    let small = all.select((2001..4000).step_by(2));
    let lda = Settings::new(Method::Lda).priors(Priors::Empirical).standardize(false);
    let recall =
        |gamma| small.accuracy(&train.fit(&lda.clone().shrinkage(Shrinkage::Fixed(gamma))));
    assert!(recall(0.0) > 0.65 && (recall(9.0) - recall(0.0)).abs() < 0.04);
}

#[test]
fn a_class_that_is_mostly_one_row_keeps_its_others() {
    let table = Table::blobs(2, (200, 4), 2, 2.0);
    let table = table.select((0..200).map(|row| if row % 2 == 0 && row < 130 { 0 } else { row }));
    assert!(table.fit(&Settings::default()).training().adaptation.as_ref().unwrap().outliers <= 2);
}

#[test]
fn scaling_is_chosen_unless_it_is_given() {
    let all = Table::blobs(3, (1100, 400), 2, 0.0);
    let quiet_noise =
        all.map(
            |row, column, value| {
                if column < 4 { value + 1.5 * (row % 2) as f64 } else { 0.02 * value }
            },
        );
    let loud_noise =
        all.map(
            |row, column, value| {
                if column < 40 { value + 0.8 * (row % 2) as f64 } else { 50.0 * value }
            },
        );
    let fit = |table: &Table, settings| table.select(0..100).fit(&settings);
    let chosen = fit(&quiet_noise, Settings::default());
    let scaled = fit(&quiet_noise, Settings::default().standardize(true));
    assert!(!chosen.settings().standardize);
    assert!(scaled.settings().standardize);
    assert!(fit(&loud_noise, Settings::default()).settings().standardize);
    let test = quiet_noise.select(100..1100);
    assert!(test.accuracy(&chosen) > test.accuracy(&scaled) + 0.05);
}
