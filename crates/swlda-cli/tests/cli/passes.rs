//! `swlda fit` on a file that is past the limit on memory.

use crate::folder::{Folder, finish};
use crate::text::assert_contains;
use std::fs::File;

const FIT: &str = "fit digits.csv -o parts.json --max-memory 200KB";

#[test]
fn adaptive_is_fitted_in_passes_and_predicts_as_from_the_whole_file() {
    let folder = Folder::new();
    // Whether to scale these pixels is a close call, which two samples may make differently.
    let notes = folder.notes(&format!("{FIT} --standardize"));
    assert_contains(&notes, "fitted in passes");
    assert_contains(&notes, "batches, with 10 classes");
    assert_contains(&notes, "pass 2 over the rows");
    folder.output("fit digits.csv -o whole.json --standardize");
    let [parts, whole] =
        ["parts", "whole"].map(|model| folder.output(&format!("predict {model}.json digits.csv")));
    let differences = parts.lines().zip(whole.lines()).filter(|(ours, theirs)| ours != theirs);
    assert_eq!(parts.lines().count(), 1798);
    assert!(differences.count() < 18);
}

#[test]
fn an_array_is_fitted_in_passes_too() {
    let folder = Folder::new();
    folder.output("fit digits.csv -o whole.json");
    folder.output("predict whole.json digits.csv -o labels.csv");
    folder.output("transform whole.json digits.csv -o rows.npy");
    let notes = folder.notes("fit rows.npy --labels labels.csv -o m.json --max-memory 50KB");
    assert_contains(&notes, "pass 2 over the rows");
}

#[test]
fn both_methods_give_typicality() {
    let folder = Folder::new();
    for method in ["lda", "adaptive"] {
        folder.output(&format!("{FIT} --method {method}"));
        assert_contains(&folder.output("predict parts.json digits.csv --typicality"), "typicality");
    }
    let notes = folder.notes(&format!("{FIT} --method lda --contiguous"));
    assert_contains(&notes, "gives no typicality");
    folder.refuses("predict parts.json digits.csv --typicality", 1, "typicality");
}

#[test]
fn a_pipe_serves_lda_and_says_why_it_cannot_serve_adaptive() {
    let folder = Folder::new();
    let from_stdin = |method: &str| {
        let mut command =
            folder.command(&format!("fit - -o m.json --max-memory 200KB -m {method}"));
        command.stdin(File::open(folder.0.path().join("digits.csv")).unwrap());
        finish(command.spawn().unwrap())
    };
    let refused = from_stdin("adaptive");
    assert_eq!(refused.code, Some(1));
    assert_contains(&refused.err, "which a pipe does not allow");
    assert!(!folder.0.path().join("m.json").exists());
    assert_eq!(from_stdin("lda").code, Some(0));
}

#[test]
fn a_fit_that_needs_all_the_rows_says_so() {
    let folder = Folder::new();
    for (flags, cause) in [
        ("-m swlda-42", "only `adaptive` and `lda`"),
        ("--select 5", "--select"),
        ("--missing mean", "--missing mean"),
        ("--graph knn", "k-NN graphs"),
        ("--contiguous", "holds groups out"),
        ("--decisions d.csv", "--decisions"),
    ] {
        folder.refuses(&format!("{FIT} {flags}"), 1, cause);
    }
    folder.refuses("fit orl.npz -o m.json --max-memory 200KB", 1, "a fit in passes needs");
}
