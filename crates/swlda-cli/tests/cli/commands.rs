//! Fitting, applying and comparing models, and what the commands do with awkward input.

use crate::folder::{Folder, finish};
use crate::text::{assert_contains, assert_lacks, assert_starts_with, column, joined};
use std::io::Write;

#[test]
fn fit_sums_up_and_inspect_describes_the_model() {
    let folder = Folder::new();
    let fitted = folder.run("fit wine.csv -o model.json");
    assert_eq!(fitted.out, "");
    assert_contains(&fitted.err, "178 rows, 13 features, 3 classes");

    let facts = folder.json("inspect model.json --json");
    assert_eq!(facts["method"], "adaptive");
    assert_eq!(facts["components"], 2);
    assert_contains(&folder.output("inspect model.json"), "chosen on held-out rows");
}

#[test]
fn predict_finds_its_columns_by_name() {
    let folder = Folder::new();
    let wine = folder.read("wine.csv");
    folder.output("fit wine.csv -o model.json");
    let predicted = folder.output("predict model.json wine.csv --proba");
    assert_starts_with(&predicted, "predicted,p_");
    let pairs = column(&predicted, 0).into_iter().zip(column(&wine, 13));
    assert!(pairs.filter(|(found, given)| found == given).count() >= 175);

    let reversed = |line: &str| line.rsplit(',').collect::<Vec<_>>().join(",");
    folder.write("reversed.csv", joined(wine.lines().map(reversed)));
    assert_eq!(folder.output("predict model.json reversed.csv --proba"), predicted);
}

#[test]
fn transform_writes_a_table_an_array_and_a_plot() {
    let folder = Folder::new();
    folder.output("fit wine.csv -o model.json");
    assert_starts_with(&folder.output("transform model.json wine.csv"), "LD1,LD2\n");
    folder.output("transform model.json wine.csv -o projected.npy --plot plane.svg");
    assert_contains(&folder.read("projected.npy"), "(178, 2");
    // There is a circle for each row, and one for each class in the legend.
    assert_eq!(folder.read("plane.svg").matches("<circle").count(), 178 + 3);
}

#[test]
fn evaluate_compares_methods() {
    let folder = Folder::new();
    let found = folder.json("evaluate orl.npz --method lda,swlda-42 --no-shuffle --json");
    assert_eq!(found["results"][0]["accuracy"], 0.98);
    assert_eq!(found["results"][1]["accuracy"], 0.985);
    assert_eq!(folder.output("evaluate wine.csv --method all --threads 1").lines().count(), 14);
    assert_contains(&folder.output("evaluate wine.csv --group magnesium --weights ash"), "recall");
}

#[test]
fn saliency_points_at_a_wrong_label() {
    let folder = Folder::new();
    // The classes lie 50 apart, and the ninth row has the wrong one.
    let line = |row: usize| {
        let label = if row % 2 == 1 || row == 8 { "b" } else { "a" };
        format!("{},{label}", row % 2 * 50 + row % 7)
    };
    folder.write("table.csv", joined((0..40).map(line)));

    let top = folder.output("saliency table.csv --top 1");
    let words: Vec<&str> = top.lines().nth(1).unwrap().split_whitespace().collect();
    assert_eq!(words[..2], ["9", "b"]);
    assert_eq!(words[4..], ["a", "wrong", "label"]);

    let all = folder.output("saliency table.csv");
    assert_starts_with(&all, "row,label,saliency,weight,suspicion,suggested,reason,prior\n1,a,");
}

#[test]
fn failures_have_their_exit_codes_and_leave_outputs_alone() {
    let folder = Folder::new();
    folder.write("model.json", "{\"format\":");
    folder.refuses("fit bad-typo.csv -o model.json", 1, "line 9");
    folder.refuses("fit wine.csv -o model.json --components 3", 1, "at most 2");
    folder.refuses("fit wine.csv -o model.json --method qda", 2, "swlda-42");
    folder.refuses("fit wine.csv -o model.json --priors -1,1,1", 2, "prior number 1");
    folder.refuses("fit wine.csv -o ./wine.csv", 2, "overwritten");
    folder.refuses("fit absent.csv -o model.json", 1, "absent.csv");
    folder.refuses("saliency wine.csv --method lda", 2, "does not score rows");
    folder.refuses("predict model.json wine.csv", 1, "truncated");
    assert_eq!(folder.read("model.json"), "{\"format\":");
}

#[test]
fn missing_values_are_dropped_or_filled() {
    let folder = Folder::new();
    folder.output("fit bad-missing-value.csv --missing drop -o dropped.json");
    folder.refuses("predict dropped.json bad-missing-value.csv", 1, "--missing");
    let rows = folder.output("predict dropped.json bad-missing-value.csv --missing drop");
    assert_starts_with(&rows, "row,predicted\n1,");
    assert_lacks(&rows, "\n6,");
    assert_contains(&rows, "\n7,");

    folder.output("fit bad-missing-value.csv --missing mean -o filled.json");
    assert_eq!(folder.output("predict filled.json bad-missing-value.csv").lines().count(), 13);
}

#[test]
fn users_text_stays_text() {
    let folder = Folder::new();
    let labels = ["=1+1", "-1", "\"a,b\"", "<b>x</b>"];
    let line = |row: usize| format!("{},{},7,{}", row % 4 * 50 + row % 5, row % 3, labels[row % 4]);
    folder.write("table.csv", format!("<i>u,v,same,class\n{}", joined((0..24).map(line))));
    assert_contains(&folder.notes("fit table.csv -o model.json"), "dropped as constant: same");

    let predicted = folder.output("predict model.json table.csv");
    assert_starts_with(&predicted, "predicted\n'=1+1\n-1\n\"a,b\"\n<b>x</b>\n");

    folder.output("report table.csv -o report.html");
    let page = folder.read("report.html");
    assert_contains(&page, "&lt;b&gt;x&lt;");
    for markup in ["<b>x", "<i>", "src=\"http", "<link", "<script"] {
        assert_lacks(&page, markup);
    }
}

/// Makes a square PGM image of one grey level.
fn plain_image(side: usize, level: u8) -> Vec<u8> {
    let header = format!("P5 {side} {side} 255 ");
    [header.into_bytes(), vec![level; side * side]].concat()
}

#[test]
fn a_model_remembers_its_image_size() {
    let folder = Folder::new();
    for at in 0..5 {
        folder.write(&format!("photos/dark/{at}.pgm"), plain_image(4, at));
        folder.write(&format!("photos/light/{at}.pgm"), plain_image(4, 200 + at));
    }
    folder.write("new.pgm", plain_image(9, 190));
    folder.output("fit photos -o model.json");
    assert_eq!(folder.output("predict model.json new.pgm"), "file,predicted\nnew.pgm,light\n");
    assert_contains(&folder.output("saliency photos --top 1"), ".pgm");
    folder.output("report photos -o report.html");
    assert_eq!(folder.read("report.html").matches("data:image/png").count(), 2);
}

#[test]
fn pipes_work_at_both_ends() {
    let folder = Folder::new();
    let mut fitting = folder.start("fit - -o model.json");
    fitting.stdin.take().unwrap().write_all(folder.read("digits.csv").as_bytes()).unwrap();
    assert_eq!(finish(fitting).code, Some(0));

    // A reader that leaves early, as `head` does, is no error.
    let mut predicting = folder.start("predict model.json digits.csv --proba --quiet");
    drop(predicting.stdout.take());
    let outcome = finish(predicting);
    assert_eq!(outcome.code, Some(0));
    assert_eq!(outcome.err, "");
}

#[test]
fn completions_name_the_commands() {
    assert_contains(&Folder::new().output("completions bash"), "saliency");
}

#[test]
fn large_classes_are_approximated_unless_exact() {
    let folder = Folder::new();
    let line = |row: usize| format!("{},{}", row % 97 + row % 2 * 20, row % 2);
    folder.write("large.csv", joined((0..4400).map(line)));
    let fit = "fit large.csv --method swlda-11 -o model.json";
    assert_contains(&folder.notes(fit), "approximate graphs");
    folder.refuses(&format!("{fit} --exact --max-memory 10MB"), 1, "of memory");
}
