//! Ordinary files that look a little like something else.

use crate::support::*;
use swlda_io::{Axis, Expected, ReadOptions};

fn for_text_model(options: &mut ReadOptions) {
    let mut expected = Expected::default();
    expected.texts = vec!["text".into()];
    options.expected = Some(expected);
}

#[test]
fn each_line_is_a_text_whatever_it_holds() {
    for lines in [
        &["a leaf", "# gear", "2020", "root"][..],
        &["\"a leaf he said", "bolt gear", "the \"gear\"", "\"a, b"],
        &["a leaf, and root", "a bolt, and gear", "well, no"],
    ] {
        let set = read_text(&lines.join("\n"), for_text_model).unwrap();
        assert_eq!(set.texts[0].1, lines);
    }
    let set = read_text("Text\n2020\n\"two\nlines\"\n", for_text_model).unwrap();
    assert_eq!(set.texts[0].1, ["2020", "two\nlines"]);
    assert!(read_text("review,stars\nbad,1\ngood,5\n", for_text_model).is_err());
}

#[test]
fn a_stray_quotation_mark_between_tabs_swallows_no_row() {
    let text = "label\ttext\na\t\"he began\nb\tplain\na\tand ended\"\nb\t\"two\nlines\"\n";
    let set = read_text(text, |options| options.text = vec!["text".into()]).unwrap();
    assert_eq!(set.texts[0].1, ["\"he began", "plain", "and ended\"", "two\nlines"]);
}

#[test]
fn signs_of_units_stay_western() {
    let bytes = b"Price \xa3,Vol cm\xb3,label\n\xa33.08,1,a\n\xa34.50,2,b\n";
    let set = swlda_io::read_from(&bytes[..], "text", &ReadOptions::default()).unwrap();
    assert_eq!(set.feature_names.unwrap(), ["Price £", "Vol cm³"]);
    assert_eq!(set.values, [3.08, 1.0, 4.5, 2.0]);
}

#[test]
fn a_hash_in_a_name_is_not_oranges() {
    for names in [["ST#1", "CD#4"], ["c#skill", "z"]] {
        let text = format!("{},label\n1.5,2.5,a\n3.5,4.5,b\n", names.join(","));
        let set = read_text(&text, |_| ()).unwrap();
        assert_eq!(labels(&set), ["a", "b"]);
        assert_eq!(set.feature_names.unwrap(), names);
    }
}

#[test]
fn arff_takes_respelt_levels_and_braces_and_leaves_out_levels_with_gaps() {
    let text = "@relation r\n@attribute x real\n@attribute g {u,v,w}\n@attribute note string\n\
                @attribute class {1,2,3}\n@data\n0.5,u,a{1},1.0\n1.5,?,b,2 {3}\n";
    let set = read_text(text, |_| ()).unwrap();
    assert_eq!((labels(&set), &set.values[..]), (vec!["1", "2"], &[0.5, 1.5][..]));
    assert_eq!(set.weights, Some(vec![1.0, 3.0]));
    assert!(set.warnings[0].contains("values are missing: column \"g\""), "{:?}", set.warnings);
}

#[test]
fn the_indices_of_libsvm_outrank_the_training_means() {
    let set = read_text(&"1 1:10 3:1\n".repeat(30), |options| {
        let mut expected = Expected::default();
        expected.width = 3;
        options.expected = Some(expected);
        options.feature_means = Some(vec![0.0, 10.0, 0.0]);
    })
    .unwrap();
    assert_eq!(set.values[..3], [10.0, 0.0, 1.0]);
    assert!(set.warnings[0].contains("training means"));
}

#[test]
fn a_column_that_is_no_sample_can_be_ignored() {
    let text = "gene,Length,s1,s2\nlabel,,a,b\ng1,900,1.5,2.5\ng2,700,3.5,4.5\n";
    let set = read_text(text, |options| {
        options.samples = Some(Axis::Columns);
        options.ignore = vec!["Length".into()];
    })
    .unwrap();
    assert_eq!((labels(&set), &set.values[..]), (vec!["a", "b"], &[1.5, 3.5, 2.5, 4.5][..]));
}
