use crate::support::*;
use swlda::{Ablation, Method, Priors, Reason, Settings, Shrinkage};

#[test]
fn wrong_labels_are_found_and_do_little_harm() {
    let (clean, test) = digits();
    let mut train = clean.clone();
    let flipped = || (0..clean.classes.len()).step_by(5);
    for row in flipped() {
        train.classes[row] = (train.classes[row] + 1 + row / 5 % 9) % 10;
    }
    let fit = train.try_fit(&Settings::default()).unwrap();
    let scores = fit.scores.unwrap().rows;
    assert!(share(flipped().map(|row| scores[row].reason == Some(Reason::WrongLabel))) > 0.9);
    assert!(share(flipped().map(|row| scores[row].suggested == Some(clean.classes[row]))) > 0.88);
    assert!((0.17..0.25).contains(&fit.model.training().adaptation.as_ref().unwrap().label_noise));
    assert!(test.accuracy(&fit.model) > test.accuracy(&clean.fit(&Settings::default())) - 0.015);
    assert!(
        test.accuracy(&fit.model)
            > test.accuracy(&train.fit(&Settings::default().ablation(Ablation::UniformWeights)))
    );
}

#[test]
fn corrupted_rows_are_found_and_do_little_harm() {
    let (clean, test) = digits();
    let noise = normal(1, 899, 64);
    let train = clean.map(
        |row, column, value| {
            if row % 10 == 0 { value + 25.0 * noise[(row, column)] } else { value }
        },
    );
    let fit = train.try_fit(&Settings::default()).unwrap();
    let scores = fit.scores.unwrap().rows;
    assert!(
        scores
            .iter()
            .step_by(10)
            .all(|score| score.reason == Some(Reason::Outlier) && score.weight < 0.1)
    );
    assert!(test.accuracy(&fit.model) > test.accuracy(&clean.fit(&Settings::default())) - 0.015);
}

#[test]
fn wild_values_do_not_hide_their_feature() {
    for (width, gap) in [(2, 6.0), (30, 6.0), (250, 6.0)] {
        let clean = Table::blobs(1, (200, width), 2, 0.0)
            .map(|row, column, value| value + f64::from(column == 0 && row % 2 == 1) * gap);
        let ceiling = clean.accuracy(&clean.fit(&Settings::default()));
        for (rows, wild) in [(&[10][..], 1e6), (&[10], 1e12), (&[3, 10, 41, 90, 150], -9999.0)] {
            let train = clean.map(
                |row, column, value| if column == 0 && rows.contains(&row) { wild } else { value },
            );
            let fit = train.try_fit(&Settings::default()).unwrap();
            let mut worst = fit.scores.unwrap().worst_first()[..rows.len()].to_vec();
            worst.sort();
            assert_eq!(worst, rows, "{width} features, {wild}");
            assert!(clean.accuracy(&fit.model) > ceiling - 0.02, "{width} features, {wild}");
        }
    }
}

#[test]
fn a_small_distant_class_is_not_wild() {
    let table = Table::blobs(1, (400, 3), 2, 0.0)
        .select((0..400).filter(|row| row % 2 == 0 || row % 40 == 1));
    let table = table
        .map(|row, column, value| value + f64::from(column == 0 && table.classes[row] == 1) * 1e4);
    let scores = table.try_fit(&Settings::default()).unwrap().scores.unwrap().rows;
    assert!(
        scores.iter().zip(&table.classes).all(|(score, &class)| class == 0 || score.weight > 0.5)
    );
}

#[test]
fn a_single_wrong_label_loses_its_weight() {
    for row in [3, 80, 150] {
        let mut wine = Table::bundled("wine.csv");
        wine.classes[row] = if wine.classes[row] == 0 { 2 } else { 0 };
        let scores = wine.try_fit(&Settings::default()).unwrap().scores.unwrap();
        assert!(
            scores.worst_first()[0] == row && scores.rows[row].weight < 0.2,
            "{:?}",
            scores.rows[row]
        );
    }
}

#[test]
fn a_rare_class_is_not_mistaken_for_noise() {
    let table = Table::blobs(2, (2000, 4), 2, 0.7)
        .select((0..2000).filter(|row| row % 2 == 0 || row % 40 == 1));
    let fit = table.try_fit(&Settings::default()).unwrap();
    assert!((fit.model.discriminant().priors()[1] - 50.0 / 1050.0).abs() < 1e-12);
    let scores = fit.scores.unwrap().rows;
    let rare = scores.iter().zip(&table.classes).filter(|(_, class)| **class == 1);
    assert!(share(rare.map(|(score, _)| score.reason.is_some())) < 0.1);
}

#[test]
fn probabilities_are_better_calibrated_than_plain_ldas() {
    let (train, test) = digits();
    let log_loss = |settings: Settings| test.log_loss(&train.fit(&settings));
    assert!(
        log_loss(Settings::default())
            < 0.9 * log_loss(Settings::new(Method::Lda).priors(Priors::Empirical))
    );
}

#[test]
fn automatic_shrinkage_helps_every_linear_method_when_rows_are_few() {
    let all = Table::blobs(3, (2066, 60), 3, 0.35);
    let train = all.select(0..66);
    let test = all.select(66..2066);
    for settings in Method::ALL.iter().copied().map(Settings::new) {
        let [tuned, unshrunk] = [Shrinkage::Auto, Shrinkage::Fixed(0.0)]
            .map(|shrinkage| train.fit(&settings.clone().shrinkage(shrinkage)));
        assert!(test.accuracy(&tuned) > test.accuracy(&unshrunk) + 0.1, "{}", settings.method);
    }
}

#[test]
fn labels_that_all_went_to_one_class_are_found() {
    let (clean, test) = digits();
    let mut train = clean.clone();
    let spoiled: Vec<usize> = (0..899).step_by(4).filter(|&row| clean.classes[row] != 0).collect();
    for &row in &spoiled {
        train.classes[row] = 0;
    }
    let fit = train.try_fit(&Settings::default()).unwrap();
    let scores = fit.scores.unwrap().rows;
    assert!(share(spoiled.iter().map(|&row| scores[row].reason.is_some())) > 0.85);
    assert!(test.accuracy(&fit.model) > 0.91);
}

#[test]
fn rows_that_stray_together_are_found() {
    let clean = digits().0;
    let drift = normal(2, 1, 64);
    let train = clean
        .map(|row, column, value| value + f64::from(row % 10 == 0) * 25.0 * drift[(0, column)]);
    let worst = train.try_fit(&Settings::default()).unwrap().scores.unwrap().worst_first();
    assert!(share(worst[..90].iter().map(|row| row % 10 == 0)) > 0.85);
}
