use crate::support::*;
use swlda::{Error, Method, Model, Select, Settings};

fn rare_share(model: &Model, table: &Table) -> f64 {
    share(model.typicality(table.rows.as_ref()).unwrap().into_iter().map(|value| value < 0.05))
}

#[test]
fn one_ordinary_row_in_twenty_falls_under_five_per_cent() {
    let methods =
        [Method::Adaptive, Method::Lda, Method::Swlda11, Method::Swlda42, Method::AdaptiveKernel]
            .map(Settings::new);
    for settings in methods.into_iter().chain([Settings::default().select(Select::Count(4))]) {
        for (rows, width, power) in [(300, 6, 1), (300, 6, 3), (90, 600, 1)] {
            let rate = |seed| {
                let noise = normal(seed + 50, rows + 500, width);
                let all = Table::blobs(seed, (rows + 500, width), 3, 1.0)
                    .map(|row, column, value| value + 0.3 * noise[(row, column)].powi(power));
                rare_share(&all.select(0..rows).fit(&settings), &all.select(rows..rows + 500))
            };
            let rate = (0..4).map(rate).sum::<f64>() / 4.0;
            assert!((0.02..0.085).contains(&rate), "{}, {rows}×{width}: {rate}", settings.method);
        }
    }
}

#[test]
fn rows_of_an_unknown_class_are_atypical() {
    let all = Table::blobs(1, (800, 30), 4, 1.2);
    let [known, unknown] =
        [false, true].map(|wanted| all.select((0..800).filter(|row| (row % 4 == 3) == wanted)));
    assert!(rare_share(&known.fit(&Settings::default()), &unknown) > 0.95);
}

#[test]
fn a_model_of_format_1_says_that_it_has_none() {
    let model = Model::load(data_path("models/v1-adaptive.json")).unwrap();
    assert_eq!(
        model.typicality(Table::bundled("wine.csv").rows.as_ref()),
        Err(Error::NoTypicality)
    );
}
