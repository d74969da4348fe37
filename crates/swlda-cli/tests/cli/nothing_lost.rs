//! Inputs survive, outputs are whole, and what cannot fit is refused.

use crate::folder::{Folder, finish};
use std::fs::{self, File};

#[test]
fn no_input_is_overwritten_under_any_name() {
    let folder = Folder::new();
    let (wine, path) = (folder.read("wine.csv"), folder.0.path().join("wine.csv"));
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
    let from_stdin = folder.command("fit - -o wine.csv").stdin(File::open(&path).unwrap()).spawn();
    let appending = folder
        .command("predict model.json wine.csv")
        .stdout(File::options().append(true).open(&path).unwrap())
        .spawn();
    assert_eq!([from_stdin, appending].map(|child| finish(child.unwrap()).code), [Some(2); 2]);
    assert_eq!(folder.read("wine.csv"), wine);
}

#[test]
fn requests_that_cannot_fit_name_their_limit() {
    let folder = Folder::new();
    folder.refuses("fit orl.npz --resize 90000x90000 -o model.json", 1, "limit");
    folder.write(
        "long.csv",
        (0..60_000).map(|row| format!("{}.5,{}\n", row * 7 % 997, row % 2)).collect::<String>(),
    );
    folder.refuses(
        "fit long.csv --method swlda-11 --neighbors 29000 -o model.json",
        1,
        "neighbours",
    );
}

#[test]
fn a_file_larger_than_the_memory_cap_is_read_in_batches() {
    let folder = Folder::new();
    folder.refuses("fit digits.csv -o model.json --max-memory 200KB", 1, "limit");
    assert!(
        folder
            .notes("fit digits.csv --method lda -o parts.json --max-memory 200KB")
            .contains("1797 rows in")
    );
    folder.output("fit digits.csv --method lda -o whole.json");
    let expected = folder.output("predict whole.json digits.csv");
    assert_eq!(folder.output("predict parts.json digits.csv --max-memory 200KB"), expected);

    folder.write("labels.csv", &expected);
    folder.output("transform whole.json digits.csv -o projected.npy --max-memory 200KB");
    let labelled = "projected.npy --labels labels.csv --method lda";
    assert!(
        folder
            .notes(&format!("fit {labelled} -o parts.json --max-memory 50KB"))
            .contains("batches")
    );
    folder.output(&format!("fit {labelled} -o whole.json"));
    assert_eq!(
        folder.output("predict parts.json projected.npy --max-memory 50KB"),
        folder.output("predict whole.json projected.npy")
    );
}

#[cfg(unix)]
#[test]
fn an_interrupt_while_writing_leaves_no_half_file() {
    let folder = Folder::new();
    folder.output("fit digits.csv --method lda -o model.json");
    folder.write("out/result.csv", "old");
    let mut child = folder.start(&format!(
        "predict model.json {}--proba --quiet -o out/result.csv",
        "digits.csv ".repeat(150)
    ));
    let entries = || folder.0.path().join("out").read_dir().unwrap().count();
    while entries() == 1 {
        assert!(child.try_wait().unwrap().is_none(), "nothing was written beside the old file");
    }
    std::process::Command::new("sh")
        .arg("-c")
        .arg(format!("kill -INT {}", child.id()))
        .status()
        .unwrap();
    finish(child);
    assert_eq!(entries(), 1);
    assert!([1, 1 + 150 * 1797].contains(&folder.read("out/result.csv").lines().count()));
}
