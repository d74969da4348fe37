//! Fits in passes over batches, beside the same fits in memory.

use crate::support::*;
use serde_json::{from_str, to_string};
use swlda::{Data, Error, Method, Monitor, Pass, PassFit, Priors, Reason, Settings};
use swlda::{Output, Select, Shrinkage, Tally};

/// Training rows of which every fifth has the next class's label, and new rows with right ones.
fn noisy(rows: usize, classes: usize) -> (Table, Table) {
    let all = Table::blobs(3, (rows + 20_000, 8), classes, 1.0);
    let mut train = all.select(0..rows);
    for class in train.classes.iter_mut().step_by(5) {
        *class = (*class + 1) % classes;
    }
    (train, all.select(rows..rows + 20_000))
}

fn batch<'a>(table: &'a Table, weights: Option<&[f64]>, first: usize, size: usize) -> Data<'a> {
    let rows = first..table.classes.len().min(first + size);
    let data = Data::new(table.rows.subrows(first, rows.len()), &table.classes[rows.clone()]);
    match weights {
        Some(weights) => data.unwrap().with_weights(weights[rows].to_vec()).unwrap(),
        None => data.unwrap(),
    }
}

/// Merges from the last batch to the first.
fn read(pass: &Pass, table: &Table, weights: Option<&[f64]>, size: usize) -> Result<Tally, Error> {
    let tally = |first| pass.tally(&batch(table, weights, first, size), first, Monitor::default());
    let mut tallies = (0..table.classes.len()).step_by(size).rev().map(tally);
    let mut total = tallies.next().unwrap()?;
    for tally in tallies {
        total.merge(tally?)?;
    }
    total.with_class_order(table.data().class_names().to_vec())
}

fn in_passes(settings: &Settings, table: &Table, weights: Option<&[f64]>, size: usize) -> PassFit {
    settings.fit_in_passes(|pass| read(pass, table, weights, size), Monitor::default()).unwrap()
}

/// The sample holds all of so small a table, and its classes are too large for graphs. So holding
/// rows out of the merged statistics must give just what it does in memory.
#[test]
fn a_table_that_the_sample_covers_gets_the_model_that_it_gets_in_memory() {
    let (plain, test) = noisy(900, 3);
    let wild = plain.map(|row, column, value| if (row, column) == (17, 2) { 1e9 } else { value });
    let lopsided = plain.select((0..900).filter(|&row| plain.classes[row] > 0 || row % 4 == 0));
    let weights: Vec<f64> = (0..900).map(|row| (row % 4) as f64 * 50.0).collect();
    let adaptive = Settings::default;
    let cases = [
        (adaptive(), &plain, None),
        (adaptive(), &wild, None),
        (adaptive(), &plain, Some(&weights[..])),
        (adaptive().priors(Priors::Equal), &lopsided, None),
        (adaptive().shrinkage(Shrinkage::Fixed(0.2)).standardize(false), &plain, None),
        (Settings::new(Method::Lda).shrinkage(Shrinkage::Auto), &plain, None),
    ];
    for (number, (settings, table, weights)) in cases.into_iter().enumerate() {
        let whole = settings.fit(&batch(table, weights, 0, usize::MAX / 2)).unwrap();
        let parts = in_passes(&settings, table, weights, 100);
        let what = format!("case {number}");
        let expected = test.probabilities(&whole.model);
        assert_close(test.probabilities(&parts.model).as_ref(), expected.as_ref(), 1e-4, &what);
        let ridges = [&parts.model, &whole.model].map(|model| model.discriminant().ridge());
        assert!((ridges[0] / ridges[1] - 1.0).abs() < 1e-4, "{what}: {ridges:?}");

        let Some(scorer) = parts.scorer else { continue };
        assert!(whole.model.training().adaptation.as_ref().unwrap().rounds > 0, "{what}");
        let scores = scorer.scores(&batch(table, weights, 0, 300), Monitor::default()).unwrap();
        for (found, expected) in scores.iter().zip(whole.scores.unwrap().rows) {
            // The usual distance is a median of every other row, and the sample has its own order.
            assert!(
                (found.weight - expected.weight).abs() < 2e-3,
                "{what}: {found:?}, {expected:?}"
            );
        }
    }
}

#[test]
fn a_table_far_larger_than_the_sample_resists_wrong_labels_as_in_memory() {
    let (train, test) = noisy(80_000, 4);
    let whole = train.try_fit(&Settings::default()).unwrap();
    let parts = in_passes(&Settings::default(), &train, None, 7000);
    assert!(test.accuracy(&parts.model) > test.accuracy(&whole.model) - 0.002);
    assert!(
        test.accuracy(&parts.model)
            > test.accuracy(&train.fit(&Settings::new(Method::Lda))) + 0.005
    );

    let scores = parts.scorer.unwrap().scores(&train.data(), Monitor::default()).unwrap();
    let pairs = scores.iter().zip(whole.scores.unwrap().rows);
    assert!(share(pairs.map(|(found, expected)| found.reason == expected.reason)) > 0.98);
    let doubted = scores.iter().filter(|score| score.reason == Some(Reason::WrongLabel)).count();
    assert_eq!(parts.model.training().adaptation.as_ref().unwrap().wrong_labels, doubted);
}

#[test]
fn the_model_owes_nothing_to_how_the_rows_are_cut_or_sent() {
    let (mut train, test) = noisy(40_000, 3);
    // One class is rare, and comes only at the end.
    train.classes[39_990..].fill(3);
    let settings = Settings::default();
    let sent = |pass: &Pass| {
        let tally = read(&from_str(&to_string(pass).unwrap()).unwrap(), &train, None, 1500)?;
        Ok::<Tally, Error>(from_str(&to_string(&tally).unwrap()).unwrap())
    };
    let found = settings.fit_in_passes(sent, Monitor::default()).unwrap().model;
    let expected = in_passes(&settings, &train, None, 40_000).model;
    assert_eq!(found.training().class_rows[3], 10);
    let [found, expected] = [found, expected].map(|model| test.probabilities(&model));
    assert_close(found.as_ref(), expected.as_ref(), 1e-6, "probabilities");
}

#[test]
fn one_new_row_in_twenty_has_a_typicality_under_five_percent() {
    // The sample has about five rows of each of the many classes.
    for (method, features, classes) in
        [(Method::Adaptive, 8, 3), (Method::Lda, 8, 3), (Method::Lda, 256, 800)]
    {
        let all = Table::blobs(5, (44_000, features), classes, 2.0);
        let (train, test) = (all.select(0..40_000), all.select(40_000..44_000));
        let model = in_passes(&Settings::new(method), &train, None, 9000).model;
        let typicality = model.apply(test.rows.as_ref().into(), Output::Typicality).unwrap();
        let low = share(typicality.iter().map(|&value| value < 0.05));
        assert!((0.03..0.07).contains(&low), "{method}: {low}");
    }
}

#[test]
fn lda_takes_one_pass_and_equals_the_fit_in_memory() {
    let (train, test) = noisy(30_000, 3);
    let settings = Settings::new(Method::Lda);
    let once = |pass: &Pass| {
        assert_eq!(pass.number(), 1);
        read(pass, &train, None, 4000)
    };
    let found =
        test.probabilities(&settings.fit_in_passes(once, Monitor::default()).unwrap().model);
    assert_close(found.as_ref(), test.probabilities(&train.fit(&settings)).as_ref(), 1e-9, "lda");

    // Only the ratios of the weights matter, and the ridge is that of the whole table's scatter.
    let shrunk = settings.shrinkage(Shrinkage::Fixed(0.3));
    let ridge =
        in_passes(&shrunk, &train, Some(&[1e-170; 30_000]), 4000).model.discriminant().ridge();
    assert!((ridge / train.fit(&shrunk).discriminant().ridge() - 1.0).abs() < 1e-9);
}

#[test]
fn what_passes_cannot_do_is_refused() {
    let (train, _) = noisy(600, 3);
    let error = |settings: Settings, read: &dyn Fn(&Pass) -> Result<Tally, Error>| {
        settings.fit_in_passes(read, Monitor::default()).unwrap_err()
    };
    let usual = |pass: &Pass| read(pass, &train, None, 200);
    assert_mentions(error(Settings::new(Method::Swlda42), &usual), &["only `lda` and `adaptive`"]);
    assert_mentions(error(Settings::default().select(Select::Auto), &usual), &["selection"]);

    let shrinking = |pass: &Pass| read(pass, &train.select(pass.number()..600), None, 200);
    assert_mentions(error(Settings::default(), &shrinking), &["not the same as in the first pass"]);
    let failing = |pass: &Pass| if pass.number() == 2 { Err(Error::NoRows) } else { usual(pass) };
    assert_eq!(error(Settings::default(), &failing), Error::NoRows);
    let holed = train.map(|row, _, value| if row == 3 { f64::NAN } else { value });
    let found = error(Settings::default(), &|pass| read(pass, &holed, None, 200));
    assert!(matches!(found, Error::NotFinite { row: 3, column: 0, .. }));

    let groups: Vec<usize> = (0..600).map(|row| row / 6).collect();
    let grouped =
        |pass: &Pass| pass.tally(&train.data().with_groups(&groups)?, 0, Monitor::default());
    assert_mentions(error(Settings::default(), &grouped), &["groups"]);
    let lda = Settings::new(Method::Lda).fit_in_passes(grouped, Monitor::default()).unwrap().model;
    assert!(lda.apply(train.rows.as_ref().into(), Output::Typicality).is_err());
}
