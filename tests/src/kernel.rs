use crate::support::*;
use swlda::{Method, Model, Reason, Settings, matrix};

fn kernel() -> Settings {
    Settings::new(Method::AdaptiveKernel)
}

#[test]
fn a_curved_boundary_is_learnt_despite_bad_rows() {
    let mut train =
        rings(1, 400).map(|row, _, value| if row % 40 == 1 { 1e4 * value } else { value });
    let test = rings(2, 1000);
    for row in (0..400).step_by(7) {
        train.classes[row] ^= 1;
    }
    let fit = train.try_fit(&kernel()).unwrap();
    assert!(test.accuracy(&fit.model) > 0.97);
    assert!(test.accuracy(&train.fit(&Settings::default())) < 0.7);
    let scores = fit.scores.unwrap();
    let worst = &scores.worst_first()[..70];
    assert!(share((0..400).step_by(7).map(|row| worst.contains(&row))) > 0.9);
    assert!(scores.rows[1..].iter().step_by(40).all(|score| score.reason == Some(Reason::Outlier)));
    assert_eq!(Model::from_json(&fit.model.to_json()).unwrap(), fit.model);
}

#[test]
fn a_straight_boundary_loses_nothing() {
    let all = Table::blobs(3, (2150, 20), 3, 0.4);
    let train = all.select(0..150);
    let test = all.select(150..2150);
    assert!(
        test.accuracy(&train.fit(&kernel()))
            > test.accuracy(&train.fit(&Settings::default())) - 0.015
    );
}

#[test]
fn a_row_far_from_every_landmark_is_atypical_and_undecided() {
    for train in [rings(1, 300), Table::blobs(1, (300, 2), 2, 3.0)] {
        let model = train.fit(&kernel());
        let far = matrix(&[60.0, -45.0], 2).unwrap();
        assert!(model.typicality(far).unwrap()[0] < 0.005);
        assert!((model.predict_proba(far).unwrap()[(0, 0)] - 0.5).abs() < 0.01);
        assert_mentions(
            model.predict(matrix(&[0.0, 0.0, 1.0, f64::NAN], 2).unwrap()).unwrap_err(),
            &["row 2, column 2"],
        );
    }
}
