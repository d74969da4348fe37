//! The shell scripts that were written against earlier releases, and a program that serves a page.
#![cfg(unix)]

// It is never edited, so it cannot follow a newer lint or a deprecation.
#[allow(clippy::all, deprecated)]
#[path = "../../../../tests/releases/dc26532/server.rs"]
mod server_dc26532;

use std::path::Path;
use std::process::Command;

/// Runs the script of this release in an empty folder.
#[track_caller]
fn assert_script_works(release: &str) {
    let folder = tempfile::tempdir().unwrap();
    let tests = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests");
    let output = Command::new("sh")
        .arg(tests.join("releases").join(release).join("script.sh"))
        .arg(env!("CARGO_BIN_EXE_swlda"))
        .arg(tests.join("data"))
        .current_dir(folder.path())
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

#[test]
fn a_script_written_for_the_first_release_still_works() {
    assert_script_works("0.1.0");
}

#[test]
fn a_script_written_for_release_24093ea_still_works() {
    assert_script_works("24093ea");
}

#[test]
fn a_script_written_for_release_dc26532_still_works() {
    assert_script_works("dc26532");
}
