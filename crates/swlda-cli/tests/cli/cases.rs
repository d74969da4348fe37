//! The files of `tests/data/cases`, whose README gives the right result for each.

use crate::folder::Folder;

const TREES: &str = "30 rows, 3 features, 3 classes";

/// Each line has the arguments of a fit, and what it must say.
fn check(folder: &str, cases: &[(&str, &[&str])], succeeds: bool) {
    let place = Folder::new();
    let wrong = cases.iter().filter_map(|(arguments, parts)| {
        let outcome = place.run(
            &format!("fit @{arguments} -o model.json").replace('@', &format!("cases/{folder}/")),
        );
        let is_right = outcome.code == Some(i32::from(!succeeds))
            && parts.iter().all(|part| outcome.err.contains(part));
        (!is_right).then(|| format!("{arguments}: {}", outcome.err))
    });
    assert_eq!(wrong.collect::<Vec<_>>().join("\n"), "");
}

#[test]
fn tables_are_read_rightly() {
    check(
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
    check(
        "tables",
        &[
            ("samples-in-columns.csv", &["--samples-in columns"]),
            ("mixed-code-column.csv", &["--categories children"]),
            ("trees.sav", &["SPSS", "export"]),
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
fn awkward_files_are_read_rightly() {
    check(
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
    check(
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
