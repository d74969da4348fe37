//! Inputs survive, outputs are whole, and what cannot fit is refused.

use crate::folder::{Folder, finish};
use crate::text::{assert_contains, joined};
use std::fs::{self, File};

#[test]
fn no_input_is_overwritten_under_any_name() {
    let folder = Folder::new();
    let wine = folder.read("wine.csv");
    let path = folder.0.path().join("wine.csv");
    folder.output("fit wine.csv -o model.json");
    fs::hard_link(&path, folder.0.path().join("twin.csv")).unwrap();
    for arguments in [
        "audit wine.csv -o twin.csv",
        "evaluate digits.csv --test wine.csv --predictions twin.csv",
        "fit digits.csv --labels wine.csv -o twin.csv",
        "predict model.json wine.csv -o model.json",
    ] {
        folder.refuses(arguments, 2, "overwritten");
    }
    folder.refuses("transform model.json wine.csv -o a.svg --plot ./a.svg", 2, "two outputs");

    let mut from_stdin = folder.command("fit - -o wine.csv");
    from_stdin.stdin(File::open(&path).unwrap());
    assert_eq!(finish(from_stdin.spawn().unwrap()).code, Some(2));

    let mut appending = folder.command("predict model.json wine.csv");
    appending.stdout(File::options().append(true).open(&path).unwrap());
    assert_eq!(finish(appending.spawn().unwrap()).code, Some(2));

    assert_eq!(folder.read("wine.csv"), wine);
}

#[test]
fn requests_that_cannot_fit_name_their_limit() {
    let folder = Folder::new();
    folder.refuses("fit orl.npz --resize 90000x90000 -o model.json", 1, "limit");

    let line = |row: usize| format!("{}.5,{}", row * 7 % 997, row % 2);
    folder.write("long.csv", joined((0..60_000).map(line)));
    let fit = "fit long.csv --method swlda-11 --neighbors 29000 -o model.json";
    folder.refuses(fit, 1, "neighbours");
}

#[test]
fn a_file_larger_than_the_memory_cap_is_read_in_batches() {
    let folder = Folder::new();
    folder.refuses("fit digits.csv -o model.json --max-memory 200KB --in-memory", 1, "limit");

    let notes = folder.notes("fit digits.csv --method lda -o parts.json --max-memory 200KB");
    assert_contains(&notes, "1797 rows in");
    folder.output("fit digits.csv --method lda -o whole.json");
    let expected = folder.output("predict whole.json digits.csv");
    assert_eq!(folder.output("predict parts.json digits.csv --max-memory 200KB"), expected);

    // The same holds for an array whose labels are in another file.
    folder.write("labels.csv", &expected);
    folder.output("transform whole.json digits.csv -o projected.npy --max-memory 200KB");
    let fit = "fit projected.npy --labels labels.csv --method lda";
    assert_contains(&folder.notes(&format!("{fit} -o parts.json --max-memory 50KB")), "batches");
    folder.output(&format!("{fit} -o whole.json"));
    let expected = folder.output("predict whole.json projected.npy");
    assert_eq!(folder.output("predict parts.json projected.npy --max-memory 50KB"), expected);
}

#[cfg(unix)]
#[test]
fn an_interrupt_while_writing_leaves_no_half_file() {
    let folder = Folder::new();
    folder.output("fit digits.csv --method lda -o model.json");
    folder.write("out/result.csv", "old");
    let inputs = "digits.csv ".repeat(150);
    let mut child =
        folder.start(&format!("predict model.json {inputs}--proba --quiet -o out/result.csv"));

    // The interrupt comes once the temporary file has appeared.
    let file_count = || folder.0.path().join("out").read_dir().unwrap().count();
    while file_count() == 1 {
        assert!(child.try_wait().unwrap().is_none(), "nothing was written beside the old file");
    }
    let interrupt = format!("kill -INT {}", child.id());
    std::process::Command::new("sh").args(["-c", &interrupt]).status().unwrap();
    finish(child);

    assert_eq!(file_count(), 1);
    let lines = folder.read("out/result.csv").lines().count();
    let is_old = lines == 1;
    let is_whole = lines == 1 + 150 * 1797;
    assert!(is_old || is_whole, "{lines} lines");
}

#[test]
fn a_damaged_record_of_categories_is_not_blamed_on_the_data() {
    let folder = Folder::new();
    let saved = include_str!("../../../../tests/releases/24093ea/categories.json");
    let mut model: serde_json::Value = serde_json::from_str(saved).unwrap();
    model["metadata"]["categories"] = "[[\"island\"".into();
    folder.write("model.json", model.to_string());
    folder.refuses("predict model.json penguins.csv", 1, "record of its categories is damaged");
}

#[test]
fn a_typing_error_does_not_turn_a_measurement_into_a_category() {
    let folder = Folder::new();
    folder.write("typo.csv", folder.read("penguins.csv").replacen(",190,", ",19O,", 1));
    let fit = "fit typo.csv --label species --missing mean --categories all -o model.json";
    folder.refuses(fit, 1, "19O");
}

#[test]
fn a_plot_is_drawn_though_nobody_reads_the_numbers() {
    let folder = Folder::new();
    folder.output("fit digits.csv --method lda -o model.json");
    let mut child = folder.start("transform model.json digits.csv -o - --plot plane.svg");
    drop(child.stdout.take());
    assert_eq!(finish(child).code, Some(0));
    assert!(folder.read("plane.svg").trim_end().ends_with("</svg>"));
}

#[cfg(unix)]
#[test]
fn two_outputs_may_not_meet_through_a_link_to_nothing() {
    let folder = Folder::new();
    folder.output("fit wine.csv -o model.json");
    std::os::unix::fs::symlink("same.svg", folder.0.path().join("link.csv")).unwrap();
    folder.refuses("transform model.json wine.csv -o link.csv --plot same.svg", 2, "two outputs");
}

#[cfg(unix)]
#[test]
fn a_replaced_file_keeps_its_owner() {
    use std::os::unix::fs::{MetadataExt, chown};
    let folder = Folder::new();
    folder.write("model.json", "old");
    let path = folder.0.path().join("model.json");
    // Only root can give the file away. For anyone else it stays their own.
    let _ = chown(&path, Some(1234), Some(1234));
    let owner = || fs::metadata(&path).map(|facts| (facts.uid(), facts.gid())).unwrap();
    let before = owner();
    folder.output("fit wine.csv -o model.json");
    assert_eq!(owner(), before);
}

#[test]
fn a_label_that_is_respelt_in_a_later_batch_is_one_class() {
    let folder = Folder::new();
    let line = |row: usize| {
        let label = [["+1", "-1"], ["1", "-1"]][row / 12_000][row % 2];
        format!("{:.4},{label}\n", (row as f64).sin() + (row % 2) as f64)
    };
    folder.write("long.csv", "x,label\n".to_string() + &(0..24_000).map(line).collect::<String>());
    for method in ["lda", "adaptive"] {
        let fit = format!("fit long.csv -m {method} --max-memory 100KB -o m.json");
        assert_contains(&folder.notes(&fit), "batches");
        let facts = folder.json("inspect m.json --json");
        assert_eq!(facts["classes"], serde_json::json!(["-1", "1"]));
        assert_eq!(facts["class_rows"], serde_json::json!([12_000, 12_000]));
    }
}
