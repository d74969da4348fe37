//! Checks that the README's three commands share one build.
//!
//! Cargo compiles a dependency again, with everything above it, whenever a command asks for other
//! features of it. One stray feature of `libc` once cost `cargo xtask` five minutes.

use crate::in_project;
use std::collections::{BTreeMap, BTreeSet};
use std::process::Command;

/// The features of each package that a build needs. A package that also serves build scripts or
/// macros can have two lists.
fn features(selection: &[&str]) -> BTreeMap<String, BTreeSet<String>> {
    let output = Command::new(env!("CARGO"))
        .args(["tree", "--offline", "--prefix", "none", "--format", "{p}|{f}|"])
        .args(selection)
        .current_dir(in_project(""))
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let mut features: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
    for line in String::from_utf8(output.stdout).unwrap().lines() {
        if let [package, list, _] = line.split('|').collect::<Vec<_>>()[..] {
            features.entry(package.into()).or_default().insert(list.into());
        }
    }
    features
}

#[test]
fn xtask_and_the_tests_ask_for_the_features_that_the_command_has() {
    let command = features(&["--package", "swlda-cli", "--edges", "no-dev"]);
    assert!(command.keys().any(|package| package.starts_with("faer ")));
    for selection in [&["--package", "xtask", "--edges", "no-dev"][..], &["--workspace"]] {
        for (package, wanted) in features(selection) {
            if let Some(built) = command.get(&package) {
                assert_eq!(&wanted, built, "{selection:?} would compile {package} again");
            }
        }
    }
}
