//! The files of `tests/data/cases`, whose README gives the right result for each.

use crate::folder::Folder;

use serde_json::Value;

const TREES: &str = "30 rows, 3 features, 3 classes";

/// Runs a fit for each case, which gives its arguments and what it must say on standard error.
/// In the arguments, `@` stands for the `folder` of the cases.
fn check_messages(folder: &str, cases: &[(&str, &[&str])], succeeds: bool) {
    let place = Folder::new();
    let mut wrong = Vec::new();
    for (arguments, parts) in cases {
        let command = format!("fit @{arguments} -o model.json");
        let outcome = place.run(&command.replace('@', &format!("cases/{folder}/")));
        let says_all = parts.iter().all(|part| outcome.err.contains(part));
        if outcome.code != Some(i32::from(!succeeds)) || !says_all {
            wrong.push(format!("{arguments}: {}", outcome.err));
        }
    }
    assert_eq!(wrong.join("\n"), "");
}

/// An entry of `expected.json` as a table that leaves nothing to guess, with the label last.
fn plain_table(case: &Value) -> Vec<u8> {
    let mut table = csv::Writer::from_writer(Vec::new());
    if let Some(names) = case["names"].as_array() {
        let names = names.iter().map(|name| name.as_str().unwrap());
        table.write_record(names.chain(["label"])).unwrap();
    }
    for (row, cells) in case["rows"].as_array().unwrap().iter().enumerate() {
        let cells = cells.as_array().unwrap().iter().map(Value::to_string);
        let label = case["labels"][row].as_str().unwrap().to_string();
        table.write_record(cells.chain([label])).unwrap();
    }
    table.into_inner().unwrap()
}

/// The statistics name the features and classes, and depend on every cell and label.
#[test]
fn each_case_has_the_statistics_of_the_values_that_other_programs_read() {
    let folder = Folder::new();
    let cases: Vec<Value> =
        serde_json::from_str(include_str!("../../../../tests/data/cases/expected.json")).unwrap();
    // The command `stats` needs labels, and takes no groups.
    let is_comparable = |case: &&Value| {
        case["labels"].is_array() && case["groups"].is_null() && case["tolerance"].is_null()
    };
    for case in cases.iter().filter(is_comparable) {
        let mut command = format!("stats --json cases/{}", case["file"].as_str().unwrap());
        for (flag, value) in case["flags"].as_object().unwrap() {
            let place = if flag == "labels" { "cases/" } else { "" };
            command += &format!(" --{flag} {place}{}", value.as_str().unwrap());
        }
        folder.write("plain.csv", plain_table(case));
        let header = if case["names"].is_array() { "yes" } else { "no" };
        let label = case["rows"][0].as_array().unwrap().len() + 1;
        let features: Vec<String> = (1..label).map(|column| column.to_string()).collect();
        let roles = format!("--label {label} --keep {} --missing mean", features.join(","));
        let plainly = format!("stats --json plain.csv --header {header} {roles}");
        assert_eq!(folder.json(&command), folder.json(&plainly), "{command}");
    }
}

#[test]
fn guesses_about_tables_are_told() {
    check_messages(
        "tables",
        &[
            (
                "id-not-counting.csv",
                &[TREES, "index: column \"id\"", "labels from column \"kind\""],
            ),
            ("id-no-header.data", &[TREES, "index: column 1"]),
            ("rownames.csv", &[TREES]),
            ("counter-no-header.data", &[TREES]),
            ("label-first-refused.csv", &[TREES, "\"species\" is the label"]),
            (
                "label-first-price-last.csv",
                &["4 features, 3 classes; labels from column \"status\""],
            ),
            ("label-first-year-last.csv", &["labels from column \"year\"", "--label species"]),
            (
                "../../penguins.csv --missing drop",
                &["labels from column \"year\"", "--label species"],
            ),
            ("numeric-header.csv", &[TREES]),
            ("numeric-header-label-first.csv", &[TREES]),
            ("one-hot.csv", &["--label 4,5,6"]),
            ("one-hot.csv --label 4,5,6", &[TREES]),
            ("one-hot.mat", &[TREES]),
            ("na-label.csv", &["--missing-label NA"]),
            ("na-label.csv --missing-label NA --missing drop", &["25 rows"]),
            ("samples-in-columns.csv --samples-in columns", &["12 rows, 14 features, 2 classes"]),
            ("percent-currency.csv", &["30 rows, 3 features"]),
            ("boolean-category.csv", &["30 rows, 3 features", "\"plan\" (--categories"]),
            ("boolean-category.csv --categories plan", &["encoded as indicators: \"plan\""]),
            ("mixed-code-column.csv --categories children", &["30 rows, 6 features"]),
            ("double-tabs.txt", &[TREES]),
            ("trees.parquet", &[TREES]),
            ("trees.feather", &[TREES]),
            ("trees.ods", &[TREES]),
            ("trees.sav", &[TREES]),
            ("trees.xls", &[TREES]),
            ("trees.libsvm", &[TREES]),
            ("trees.arff", &["3 features, 3 classes"]),
            ("train-test.mat", &[TREES, "pooled"]),
            ("split-folders", &["2 classes", "train, val are splits"]),
            (
                r"subject-folders --label-pattern ^(?<person>P\d) --group person",
                &["2 classes; labels from folder names"],
            ),
        ],
        true,
    );
    check_messages(
        "tables",
        &[
            ("samples-in-columns.csv", &["--samples-in columns"]),
            ("mixed-code-column.csv", &["--categories children"]),
            ("counts.mtx", &["9×6", "--labels"]),
            ("../../penguins.csv", &["missing", "--label species"]),
        ],
        false,
    );
}

#[test]
fn labels_are_joined_by_name() {
    let folder = Folder::new();
    let expected = folder.output("saliency cases/tables/label-first-refused.csv");
    for (data, labels) in [
        ("data.tsv", "meta.tsv"),
        ("data.tsv", "meta.csv"),
        ("data-rowindex.csv", "meta-rowindex.csv"),
    ] {
        assert_eq!(
            folder.output(&format!(
                "saliency cases/tables/keyed-{data} --labels cases/tables/keyed-{labels}"
            )),
            expected
        );
    }
}

#[test]
fn awkward_files_are_described_or_refused() {
    check_messages(
        "files",
        &[
            ("sparse_csr.npz --labels @sparse_labels.txt", &["40 rows, 6 features"]),
            ("X.npy --labels @labels_id.csv", &["12 rows, 3 features, 2 classes"]),
            ("stack_microvolts.npz --resize 2x2", &["4 features"]),
            ("hidden_first.xlsx", &["12 rows"]),
            ("chart_first.xlsx", &["12 rows"]),
            ("stray_space.xlsx", &["3 features"]),
            ("unused_sparse.mat", &["2 classes"]),
            ("v73_struct_array.mat", &["2 classes"]),
            ("v73_complex_sparse.mat", &["2 classes"]),
            ("multiline.csv", &["12 rows, 3 features"]),
            ("gz_images", &["2 classes"]),
        ],
        true,
    );
    check_messages(
        "files",
        &[
            ("X.npy --labels @labels_blank.csv", &["line 10"]),
            ("object_labels.npz", &["pickled"]),
            ("formulas.xlsx", &["formulas without stored values"]),
            ("error_label.xlsx", &["line", "label is missing"]),
            ("quad.npy --labels @labels_id.csv", &["16 bytes"]),
        ],
        false,
    );
}

#[test]
fn predictions_keep_their_rows_and_labels() {
    let folder = Folder::new();
    let predict = |training: &str, rows: &str| {
        folder.output(&format!("fit cases/files/{training} -o model.json"));
        folder.output(&format!("predict model.json cases/files/{rows}"))
    };
    assert_eq!(predict("plain.csv --missing mean", "all_missing_row.csv").lines().count(), 5);
    assert_eq!(
        predict("stack28_train.npz --resize 14x14", "stack28_7_images.npy").lines().count(),
        8
    );
    assert!(
        predict("float32_labels.npz", "float32_labels.npz").starts_with("predicted\n0.1\n0.2\n")
    );
    assert!(predict("signs.csv", "signs.csv --raw").starts_with("predicted\n-ve\n+ve\n"));
    assert!(
        folder.notes("predict model.json cases/files/signs.csv -o guarded.csv").contains("--raw")
    );
    folder.output("fit cases/files/X.npy --labels guarded.csv -o model.json");
    assert_eq!(
        folder.json("inspect model.json --json")["classes"],
        serde_json::json!(["+ve", "-ve"])
    );
}

#[test]
fn images_of_every_depth_are_read() {
    let folder = Folder::new();
    folder.output("fit cases/files/on_white -o model.json");
    for class in ["a", "b"] {
        assert!(
            folder
                .output(&format!("predict model.json cases/files/clear_{class}.png"))
                .ends_with(&format!(",{class}\n"))
        );
    }
    for name in ["float_grey", "float_rgb", "int16", "palette", "grey_alpha", "bigtiff"] {
        folder.output(&format!("predict model.json cases/files/{name}.tif"));
    }
    folder.refuses("predict model.json cases/files/cut.jpg", 1, "cut short");
    folder.refuses("predict model.json cases/files/five_pages.tif", 1, "5 pages");
}

#[test]
fn control_characters_reach_no_reader() {
    let folder = Folder::new();
    let shown = ["evaluate", "stats", "saliency --top 3"]
        .map(|command| folder.output(&format!("{command} cases/files/escapes.csv")))
        .concat();
    folder.output("report cases/files/escapes.csv -o page.html");
    let all = shown + &folder.notes("audit cases/files/escapes.csv") + &folder.read("page.html");
    assert!(
        !all.contains(['\u{1b}', '\u{7}', '\u{9b}', '\u{ffff}'])
            && !folder.read("page.html").contains("</svg><i>")
    );
}

#[test]
fn the_readers_advice_is_given_as_flags() {
    let folder = Folder::new();
    let cases: [(&[u8], &str, &str); 7] = [
        (b"x,class\nNA,a\n2,b\n", "", "--missing drop leaves such rows out, and --missing mean"),
        (b"x;class\n1,234;a\n3,456;b\n", "", "pass --decimal comma or --decimal point"),
        (b"x,class\n1,a\n2,b\nlow,a\n", "", "with --ignore, or encode it with --categories x"),
        (b"x,class\n1,NA\n2,b\n3,NA\n5,b\n", "", "--missing-label NA makes it missing"),
        (b"x,class\n1,\xe9\n2,b\n", "--encoding utf-8", "name its encoding with --encoding"),
        (b"x,class\n1,a\n2,b\n", "--resize 9000x2", "--resize 9000x2 is past the limit"),
        (b"x,class\n1,a\n2,b\n", "--max-memory 4", "--max-memory raises it"),
    ];
    for (table, flags, advice) in cases {
        folder.write("table.csv", table);
        let said = folder.run(format!("stats table.csv {flags}").trim_end()).err;
        assert!(said.contains(advice), "{said:?} lacks {advice:?}");
    }

    // A file of labels is opened with options of its own.
    folder.write("labels.txt", b"\xc3\xa9\n\xe9\n");
    let said = folder.run("stats table.csv --labels labels.txt").err;
    assert!(said.contains("labels.txt: line 2") && said.contains("--encoding"), "{said}");
}

#[test]
fn doubts_about_tables_as_they_are_found_name_the_way_on() {
    const TURN: &[&str] = &["--samples-in columns", "--labels"];
    check_messages(
        "found",
        &[
            ("numbered_header.csv", TURN),
            ("unseen_series_matrix.txt", TURN),
            ("dashes.tsv", TURN),
            (
                "class_in_sample_names.tsv --label-pattern ^[CT]",
                &["matches no column", "--samples-in"],
            ),
            ("expr.gct", &["CLS", "--labels"]),
            ("own_missing_marks.csv", &["line 5", "--missing-value '#BOŞ!'"]),
            ("cells.h5ad", &["AnnData", "Parquet"]),
            ("wings.tps", &["landmarks", "align"]),
        ],
        false,
    );
    check_messages(
        "found",
        &[
            ("label_not_last.csv", &["look like classes too", "\"quit\""]),
            ("split_column.csv", &["but column \"illness\" looks likelier"]),
            ("counts_by_sample.tsv", TURN),
            ("missing_code.csv", &["--missing-value 99999999"]),
            ("label_with_period.csv", &["\"ash\", \"ash.\" differ only"]),
            ("dashes.tsv --samples-in columns --labels @dashes_sheet.tsv", &["differ in marks"]),
            ("thousands_in_columns.csv --samples-in columns", &["line 3"]),
            ("filled_count.csv --categories all --missing mean", &["3 missing values"]),
            (
                "texts.parquet --label topic",
                &["36 rows, the text of \"text\"", "words of the data"],
            ),
        ],
        true,
    );
}

#[test]
fn no_flag_is_ignored_in_silence() {
    check_messages(
        "tables",
        &[
            ("trees.parquet -q --sheet 1 --header no", &["ignored", "--sheet, --header"]),
            (
                "rownames.csv -q --index-base 0 --features X",
                &["ignored", "--features, --index-base"],
            ),
            (
                "train-test.mat -q --label-pattern a --text b",
                &["ignored", "--label-pattern, --text"],
            ),
            ("rownames.csv -q --method lda --neighbors 3", &["ignored", "--neighbors"]),
        ],
        true,
    );
}

/// The address space is capped, so a reader that passes the limit by much is killed.
#[cfg(target_os = "linux")]
#[test]
fn every_reader_stays_near_the_memory_limit_or_refuses() {
    let folder = Folder::new();
    for (name, outcome) in [
        ("stray.ods", "--max-memory"),
        ("stray.xls", "--max-memory"),
        ("big-repeat.ods", "--max-memory"),
        ("zeros.feather", "--max-memory"),
        ("deep.parquet", "nested past the limit"),
        ("blobs.parquet", "saved model.json"),
    ] {
        let fit = format!("fit cases/typed/{name} --max-memory 20MiB --threads 1 -o model.json");
        let found = folder.run_capped(&fit, 400_000);
        assert!(found.code.is_some() && found.err.contains(outcome), "{name}: {}", found.err);
    }
}
