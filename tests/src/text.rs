//! Free text as a stage of the model.

use crate::support::{assert_mentions, data_path, labels, read_text, share};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use swlda::{
    Caution, Column, Folds, Frame, Method, Model, Monitor, Select, Settings, cross_validate,
};

const ENGLISH: [&str; 3] = [
    "root leaf bark twig seed",
    "bolt valve gear pump wire",
    "the a was near on by and checked round it",
];
const CHINESE: [&str; 3] =
    ["树根 叶子 树皮 种子", "螺栓 阀门 齿轮 电线", "我们 检查 附近 今天 已经 一个"];

/// Texts of two topics that take turns, with their labels. Each has two words of its topic.
fn texts(words: [&str; 3], count: usize, seed: u64) -> (Vec<String>, Vec<&'static str>) {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let lists = words.map(|list| list.split(' ').collect::<Vec<_>>());
    let space = if words[0].is_ascii() { " " } else { "" };
    let mut text = |row: usize| {
        let list = |at: usize| &lists[if at % 4 == 1 { row % 2 } else { 2 }];
        (0..8).map(|at| *list(at).choose(&mut random).unwrap()).collect::<Vec<_>>().join(space)
    };
    (
        (0..count).map(&mut text).collect(),
        (0..count).map(|row| ["plant", "machine"][row % 2]).collect(),
    )
}

fn frame(texts: &[String]) -> Frame {
    Frame::new([("body", Column::text(texts))]).unwrap()
}

fn fit(texts: &[String], labels: &[&str], settings: &Settings) -> Model {
    let design = frame(texts).encode_with_text(&[], &["body"]).unwrap();
    settings.fit(&design.labelled(labels).unwrap()).unwrap().model
}

fn accuracy(model: &Model, frame: &Frame, labels: &[&str]) -> f64 {
    let predicted = model.predict(model.encode(frame).unwrap().as_ref()).unwrap();
    share(predicted.iter().zip(labels).map(|(found, label)| found == label))
}

#[test]
fn a_saved_model_classifies_new_texts_in_any_script() {
    for words in [ENGLISH, CHINESE] {
        let (training, labels) = texts(words, 120, 1);
        let (new, new_labels) = texts(words, 100, 2);
        let selecting = Settings::default().select(Select::Count(5));
        for settings in [Settings::default(), Settings::new(Method::AdaptiveKernel), selecting] {
            let model = fit(&training, &labels, &settings);
            let loaded = Model::from_json(&model.to_json()).unwrap();
            assert_eq!(loaded, model);
            assert!(accuracy(&loaded, &frame(&new), &new_labels) > 0.97, "{settings:?}");
        }
    }
}

#[test]
fn the_order_of_the_rows_has_no_say_in_the_stage() {
    let (mut training, mut labels) = texts(ENGLISH, 700, 1);
    let model = fit(&training, &labels, &Settings::default());
    training.reverse();
    labels.reverse();
    assert_eq!(fit(&training, &labels, &Settings::default()).text(), model.text());
}

#[test]
fn a_fold_predicts_as_a_model_of_its_training_rows_alone() {
    let (mut all, labels) = texts(ENGLISH, 90, 1);
    all[60..].iter_mut().for_each(|text| *text += " zebra");
    let design = frame(&all).encode_with_text(&[], &["body"]).unwrap();
    let data = design.labelled(&labels).unwrap();
    let folds = Folds::test_from(&data, 60).unwrap();
    let found = cross_validate(&data, &[Settings::default()], &folds, Monitor::default()).unwrap();

    let model = fit(&all[..60], &labels[..60], &Settings::default());
    let expected = model.predict_proba(model.encode(&frame(&all[60..])).unwrap().as_ref()).unwrap();
    for (row, found) in found[0].probabilities[60..].iter().enumerate() {
        assert!((found.unwrap() - expected.row(row).max().unwrap()).abs() < 1e-9);
    }
    let weights = (0..90).map(|row| f64::from(row < 60)).collect();
    let without = Settings::default().fit(&data.with_weights(weights).unwrap()).unwrap().model;
    assert!(!without.to_json().contains("zebra"));
}

#[test]
fn text_and_numbers_are_used_together_whatever_the_units() {
    let table = |seed: u64| {
        let (texts, topics) = texts(ENGLISH, 240, seed);
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mass =
            (0..240).map(|row| 1e4 * (f64::from(row % 4 / 2) + 0.5 * random.random::<f64>()));
        let columns = [("body", Column::text(&texts)), ("mass", Column::numbers(mass))];
        let labels: Vec<String> =
            (0..240).map(|row| format!("{} {}", topics[row], row % 4 / 2)).collect();
        (Frame::new(columns).unwrap(), labels)
    };
    let (training, labels) = table(1);
    let design = training.encode_with_text(&[], &["body"]).unwrap();
    let model = Settings::default().fit(&design.labelled(&labels).unwrap()).unwrap().model;
    let (new, labels) = table(2);
    assert!(accuracy(&model, &new, &labels.iter().map(String::as_str).collect::<Vec<_>>()) > 0.95);
}

#[test]
fn an_audit_finds_wrong_labels_and_the_words_of_each_class() {
    let (texts, mut labels) = texts(ENGLISH, 200, 1);
    labels.swap(10, 51);
    let design = frame(&texts).encode_with_text(&[], &["body"]).unwrap();
    let data = design.labelled(&labels).unwrap();
    let mut worst = swlda::audit(&data).unwrap().worst_first()[..2].to_vec();
    worst.sort_unstable();
    assert_eq!(worst, [10, 51]);
    let mut words = swlda::internal::telling_words(&data, 10).unwrap();
    words[1].sort();
    assert_eq!(words[1], ["bark", "leaf", "root", "seed", "twig"]);
}

#[test]
fn texts_that_say_nothing_of_the_labels_get_no_claims() {
    let (texts, _) = texts(ENGLISH, 200, 1);
    let labels: Vec<usize> = (0..200).map(|row| row / 100).collect();
    let design = frame(&texts).encode_with_text(&[], &["body"]).unwrap();
    let data = design.labelled(&labels).unwrap();
    assert!(swlda::internal::telling_words(&data, 10).unwrap().concat().is_empty());
    let model = Settings::default().fit(&data).unwrap().model;
    assert!(Caution::of_model(&model).contains(&Caution::NoSignal));
}

#[test]
fn awkward_texts_keep_their_rows() {
    let (mut cells, topics) = texts(ENGLISH, 40, 1);
    let awkward =
        ["# a heading", "#tag first", "42", "at 5, 6 or\n7 \"sharp\"", "NA", "in 2024 we met"];
    for (at, text) in awkward.into_iter().enumerate() {
        cells[3 + 5 * at] = text.into();
    }
    for (delimiter, has_header, is_label_first) in
        [(',', true, false), (',', true, true), ('\t', false, true), (';', true, false)]
    {
        let line = |text: &str, label: &str| {
            let is_plain = !text.contains([delimiter, '"', '\n']);
            let text =
                if is_plain { text.into() } else { format!("\"{}\"", text.replace('"', "\"\"")) };
            if is_label_first {
                format!("{label}{delimiter}{text}\n")
            } else {
                format!("{text}{delimiter}{label}\n")
            }
        };
        let mut file = if has_header { line("body", "topic") } else { String::new() };
        file.extend(cells.iter().zip(&topics).map(|(text, label)| line(text, label)));
        let set = read_text(&file, |_| ()).unwrap_or_else(|error| panic!("{error}\n{file}"));
        assert_eq!((&set.texts[0].1, labels(&set), set.width), (&cells, topics.clone(), 0));

        let new = read_text("it was, near the root\n\nby the pump\n", |options| {
            options.expected = Some(set.expected())
        });
        assert_eq!(new.unwrap().texts[0].1, ["it was, near the root", "", "by the pump"]);
    }
}

#[test]
fn the_saved_text_model_predicts_as_it_did() {
    let path = data_path("models/v4-text.json");
    let model = Model::load(&path).unwrap();
    let saved = std::fs::read_to_string(path.with_extension("csv")).unwrap();
    for line in saved.lines().skip(1) {
        let (text, probability) = line.rsplit_once(',').unwrap();
        let found = model.predict_proba(model.encode(&frame(&[text.into()])).unwrap().as_ref());
        assert!((found.unwrap()[(0, 0)] - probability.parse::<f64>().unwrap()).abs() < 1e-6);
    }
    let damaged = model.to_json().replacen("\"rarities\":[", "\"rarities\":[1.0,", 1);
    assert_mentions(Model::from_json(&damaged).unwrap_err(), &["text stage"]);
}
