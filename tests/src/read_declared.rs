//! What a file declares is believed. Most files of `cases/typed` are forms of one plain table.

use crate::support::{assert_mentions, data_path, labels, options, read, read_text};
use swlda_io::{Dataset, Expected, Missing, ReadOptions};

fn typed(name: &str, change: impl FnOnce(&mut ReadOptions)) -> Dataset {
    let found = swlda_io::read(data_path("cases/typed").join(name), &options(change));
    found.unwrap_or_else(|error| panic!("{error}"))
}

fn plain() -> Dataset {
    read("cases/typed/plain.csv")
}

fn column(set: &Dataset, feature: usize) -> Vec<f64> {
    set.values.iter().copied().skip(feature).step_by(set.width).collect()
}

/// Some forms have the rows in another order.
fn sorted_rows(set: &Dataset) -> Vec<String> {
    let mut rows: Vec<String> =
        set.values.chunks(set.width).zip(labels(set)).map(|row| format!("{row:?}")).collect();
    rows.sort();
    rows
}

#[test]
fn every_form_gives_the_plain_tables_values_and_labels() {
    for name in [
        "plain.parquet",
        "hash-text.parquet",
        "hash-text.feather",
        "hash-text.arff",
        "index-concat.parquet",
        "index-float.parquet",
        "index-named.parquet",
        "index-named.feather",
        "index-text.parquet",
        "decimal-d64.feather",
        "struct.parquet",
        "ragged.parquet",
        "ragged.feather",
        "tags.parquet",
        "partitioned",
        "long-comment.arff",
        "weights-dense.arff",
        "weights-sparse.arff",
        "weights-some.arff",
    ] {
        let set = typed(name, |_| ());
        assert_eq!(sorted_rows(&set), sorted_rows(&plain()), "{name}");
    }
    let piped = std::fs::read_to_string(data_path("cases/typed/long-comment.arff")).unwrap();
    assert_eq!(read_text(&piped, |_| ()).unwrap().values, plain().values);
}

#[test]
fn an_index_names_the_rows() {
    let set = typed("index-named.parquet", |options| options.names_rows = true);
    assert_eq!(set.id_column.as_deref(), Some("animal"));
    assert_eq!(
        typed("index-named.parquet", |options| options.keep = vec!["animal".into()]).width,
        4
    );
}

#[test]
fn different_values_stay_different() {
    let by_subject = |options: &mut ReadOptions| {
        options.group = Some("subject".into());
        options.id = Some("day".into());
    };
    let expected = typed("uuid-audit.csv", by_subject);
    for name in ["uuid-audit.parquet", "uuid-audit.feather"] {
        let set = typed(name, by_subject);
        assert_eq!(
            (&set.groups, &set.row_names),
            (&expected.groups, &expected.row_names),
            "{name}"
        );
    }
    let days = typed("date-group.feather", |options| options.group = Some("day".into())).groups;
    assert_eq!(days.unwrap().into_iter().max(), Some(9));
    assert_eq!(typed("binary-label.feather", |_| ()).classes, plain().classes);
    let versions = typed("version-labels.parquet", |_| ()).class_names;
    assert!(versions.len() == 3 && versions.contains(&"1.10".into()), "{versions:?}");
}

#[test]
fn codes_get_their_names_and_minus_one_is_missing() {
    let set = typed("classlabel.parquet", |options| options.missing = Missing::Drop);
    assert_eq!(set.class_names, ["cat", "dog", "fox"]);
    assert_eq!(
        set.classes,
        set.row_numbers.iter().map(|row| plain().classes[row - 1]).collect::<Vec<_>>()
    );
    assert!(set.dropped_rows > 0);
}

#[test]
fn lists_are_features_and_can_be_ignored_by_name() {
    let set = typed("embedding.parquet", |_| ());
    let singles: Vec<f64> =
        column(&plain(), 1).iter().map(|&value| f64::from(value as f32)).collect();
    assert_eq!(column(&set, 1), singles);
    let without = typed("embedding.parquet", |options| options.ignore = vec!["emb".into()]);
    assert_eq!(without.values, column(&set, 3));
    assert_eq!(column(&typed("nested.feather", |_| ()), 0), column(&plain(), 0));
    let flags = column(&typed("boollist.feather", |_| ()), 3);
    assert!(flags.iter().all(|&flag| flag == 0.0 || flag == 1.0));
    assert_mentions(
        typed("ragged.parquet", |_| ()).notes.concat(),
        &["input_ids", "different lengths"],
    );
}

#[test]
fn a_boolean_column_may_start_with_nulls() {
    let expected = typed("flag-train.parquet", |_| ()).expected();
    let set = typed("flag-late.parquet", |options| {
        options.expected = Some(expected);
        options.missing = Missing::Keep;
    });
    let flags = column(&set, 3);
    assert_eq!((flags.len(), set.missing_count()), (3000, 2500));
    assert!(flags[2500..].iter().all(|&flag| flag == 0.0 || flag == 1.0));
}

#[test]
fn arff_levels_are_levels_and_braces_hold_a_weight() {
    let set = typed("nominal-codes.arff", |_| ());
    assert_eq!(set.feature_names.as_ref().unwrap()[3..], ["site=20", "site=70"]);
    assert_eq!([&set.values[3..5], &set.values[8..10]], [[1.0, 0.0], [0.0, 1.0]]);
    assert_eq!(column(&typed("none-yes.arff", |_| ()), 3)[..2], [1.0, 0.0]);
    let set = swlda_io::read(
        data_path("cases/found/none_level.arff"),
        &options(|options| options.missing = Missing::Drop),
    )
    .unwrap();
    assert_eq!((set.row_count(), set.width), (36, 3));
    assert_eq!(
        typed("missing-class.arff", |options| options.missing = Missing::Drop).class_names,
        ["a", "b", "c"]
    );
    for name in ["weights-dense.arff", "weights-sparse.arff", "weights-shift.arff"] {
        assert_eq!(typed(name, |_| ()).weights.unwrap()[..3], [2.0, 5.0, 2.0], "{name}");
    }
    assert_eq!(typed("weights-some.arff", |_| ()).weights.unwrap()[..3], [1.0; 3]);
    let undeclared = "@relation r\n@attribute x real\n@attribute class {a,b}\n@data\n1,a\n2,c\n";
    assert_mentions(
        read_text(undeclared, |_| ()).unwrap_err(),
        &["line 6", "\"c\" is not a declared"],
    );
}

#[test]
fn json_records_may_lack_members_and_hold_lists_and_objects() {
    let records = [
        r#"{"zip": "007", "m": {"a": 1.5}, "e": [1, 2], "ok": true, "label": "1.10"}"#,
        r#"{"label": "1.1", "zip": "NaN", "m": {"a": NaN}, "e": [3,null], "ok": false, "z": 7}"#,
    ];
    for text in [records.join("\n"), format!("[\n{}\n]", records.join(",\n"))] {
        let set = read_text(&text, |options| options.missing = Missing::Keep).unwrap();
        assert_eq!(set.feature_names.as_ref().unwrap(), &["m.a", "e[0]", "e[1]", "ok", "z"]);
        assert_eq!(
            format!("{:?}", set.values),
            "[1.5, 1.0, 2.0, 1.0, NaN, NaN, 3.0, NaN, 0.0, 7.0]"
        );
        assert_eq!(labels(&set), ["1.10", "1.1"]);
    }
    let broken = format!("{}\n\n{{\"label\": }}", records[0]);
    assert_mentions(read_text(&broken, |_| ()).unwrap_err(), &["line 3", "JSON"]);
}

#[test]
fn orange_gives_types_and_roles_in_either_header() {
    let rows = "a\t1.5\tlow\t4\nb\t?\thigh\t2\n";
    for header in [
        "kind\tx\tsoil\tnote\nd\tc\tlow high\tc\nclass\t\t\tmeta\n",
        "cD#kind\tC#x\tD#soil\tmC#note\n",
    ] {
        let set = read_text(&format!("{header}{rows}"), |options| options.missing = Missing::Keep)
            .unwrap();
        assert_eq!(set.feature_names.as_ref().unwrap(), &["x", "soil=low"]);
        assert_eq!(
            (format!("{:?}", set.values), labels(&set)),
            ("[1.5, 1.0, NaN, 0.0]".into(), vec!["a", "b"])
        );
    }
}

#[test]
fn spss_and_stata_give_their_value_labels_and_missing_codes() {
    for name in ["survey.sav", "survey.zsav", "survey.dta"] {
        let set = typed(name, |options| options.missing = Missing::Keep);
        assert_eq!(
            set.feature_names.as_ref().unwrap(),
            &["income", "rating", "region=south"],
            "{name}"
        );
        assert_eq!(format!("{:?}", &set.values[..6]), "[10.5, 1.0, 0.0, NaN, 3.0, 1.0]", "{name}");
        assert_eq!(labels(&set)[..2], ["no", "yes"], "{name}");
    }
}

#[test]
fn libsvm_indices_are_matched_to_the_model() {
    let digits = read("digits.csv");
    let mean = |feature| column(&digits, feature)[..600].iter().sum::<f64>() / 600.0;
    let for_digits = |options: &mut ReadOptions| options.expected = Some(digits.expected());
    let by_flag = typed("digits-new.svm", |options| {
        for_digits(options);
        options.zero_based = Some(true);
    });
    assert_eq!(by_flag.values[..5], [0.0, 0.0, 10.0, 15.0, 2.0]);
    let by_means = typed("digits-new.svm", |options| {
        for_digits(options);
        options.feature_means = Some((0..64).map(mean).collect());
    });
    assert_eq!(by_means.values, by_flag.values);
    assert_eq!(typed("digits-new-comment.svm", for_digits).values, by_flag.values);
    assert_mentions(typed("digits-new.svm", for_digits).warnings.concat(), &["`zero_based`"]);

    let narrow = typed("narrow.svm", |_| ());
    let wider = typed("wider.svm", |options| options.expected = Some(narrow.expected()));
    assert_eq!(wider.values, narrow.values);
    assert_mentions(wider.notes.concat(), &["index 4"]);
}

#[test]
fn a_tiffs_tags_are_honoured() {
    let image = |name: &str, size: Option<(u32, u32)>| {
        let mut expected = Expected::default();
        expected.image_size = size;
        expected.width = size.map_or(1, |(width, height)| (width * height) as usize);
        swlda_io::read(
            data_path("cases/typed").join(name),
            &options(|options| options.expected = Some(expected)),
        )
    };
    for pair in [["turned-f32.tif", "turned-u8.tif"], ["premultiplied.tif", "white.tif"]] {
        let [ours, theirs] = pair.map(|name| image(name, Some((6, 8))).unwrap().values);
        assert!(ours.iter().zip(theirs).all(|(a, b)| (a - b).abs() < 1.0), "{pair:?}");
    }
    assert_mentions(image("imagej-stack.tif", None).unwrap_err(), &["pages"]);
}

#[test]
fn legacy_encodings_are_told_from_a_few_words() {
    for (bytes, name, encoding) in [
        (&b"esp\xe8ce"[..], "espèce", "Windows-1252"),
        (b"t \xb0C", "t °C", "Windows-1252"),
        (b"d\xb3ugo\x9c\xe6", "długość", "Windows-1250"),
        (b"\xef\xee\xf0\xee\xe4\xe0", "порода", "Windows-1251"),
    ] {
        let file = [bytes, b";class\n1.5;a\n2.5;b\n"].concat();
        let set = swlda_io::read_from(&file[..], "text", &ReadOptions::default()).unwrap();
        assert_eq!(set.feature_names.unwrap(), [name]);
        assert_mentions(set.notes.concat(), &[encoding]);
    }
}
