use crate::support::*;
use swlda::{Method, Model, Reason, Settings, matrix};

/// A disc inside a ring.
fn rings(seed: u64, rows: usize) -> Table {
    let table = pure_noise(seed, (rows, 2));
    table.map(|row, _, value| {
        if row % 2 == 0 {
            0.6 * value
        } else {
            value * (1.0 / 4.0 + 3.0 / table.rows.row(row).norm_l2())
        }
    })
}

fn kernel() -> Settings {
    Settings::new(Method::AdaptiveKernel)
}

#[test]
fn a_curved_boundary_is_learnt_despite_bad_rows() {
    let (mut train, test) = (
        rings(1, 400).map(|row, _, value| if row % 40 == 1 { 1e4 * value } else { value }),
        rings(2, 1000),
    );
    (0..400).step_by(7).for_each(|row| train.classes[row] ^= 1);
    let fit = train.try_fit(&kernel()).unwrap();
    assert!(
        test.accuracy(&fit.model) > 0.97 && test.accuracy(&train.fit(&Settings::default())) < 0.7
    );
    let scores = fit.scores.unwrap();
    let worst = &scores.worst_first()[..70];
    assert!(share((0..400).step_by(7).map(|row| worst.contains(&row))) > 0.9);
    assert!(scores.rows[1..].iter().step_by(40).all(|score| score.reason == Some(Reason::Outlier)));
    assert_eq!(Model::from_json(&fit.model.to_json()).unwrap(), fit.model);
}

#[test]
fn a_straight_boundary_loses_nothing() {
    let all = Table::blobs(3, (2150, 20), 3, 0.4);
    let (train, test) = (all.select(0..150), all.select(150..2150));
    assert!(
        test.accuracy(&train.fit(&kernel()))
            > test.accuracy(&train.fit(&Settings::default())) - 0.015
    );
}

#[test]
fn a_row_far_from_every_landmark_is_atypical_and_undecided() {
    for train in [rings(1, 300), Table::blobs(1, (300, 2), 2, 3.0)] {
        let (model, far) = (train.fit(&kernel()), matrix(&[60.0, -45.0], 2).unwrap());
        assert!(
            model.typicality(far).unwrap()[0] < 0.005
                && (model.predict_proba(far).unwrap()[(0, 0)] - 0.5).abs() < 0.01
        );
        assert_mentions(
            model.predict(matrix(&[0.0, 0.0, 1.0, f64::NAN], 2).unwrap()).unwrap_err(),
            &["row 2, column 2"],
        );
    }
}
