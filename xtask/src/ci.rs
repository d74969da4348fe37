//! The checks that `.ci/run` makes after the Rust tests, quickest first.

use crate::python::{environment, install_package, run as run_command};
use crate::{in_project, reproduce};
use anyhow::{Result, ensure};
use std::fs;
use std::path::Path;
use std::process::Command;
use walkdir::{DirEntry, WalkDir};

const PYTHON_TOOLS: &[&str] = &[
    "ruff",
    "mypy",
    "pytest",
    "markdown-it-py",
    "scikit-learn",
    "pandas",
    "polars",
    "pyarrow",
    "matplotlib",
    "statsmodels",
    "dask[array,dataframe,distributed]",
    "skl2onnx",
    "onnxruntime",
    "skops",
    "playwright",
];
const TYPED_PYTHON: &str = "crates/swlda-py/python xtask tests/docs";
const MYPY_FLAGS: &str = "--strict --ignore-missing-imports --allow-subclassing-any";

/// This is rustfmt's limit. It passes over a line that it cannot shorten, and over macros and
/// comments, without saying so.
const MAX_COLUMNS: usize = 100;

pub fn run() -> Result<()> {
    let long_lines = long_rust_lines(&in_project(""))?;
    ensure!(
        long_lines.is_empty(),
        "these lines are over {MAX_COLUMNS} columns:\n{}",
        long_lines.join("\n")
    );

    let interpreter = environment("checks", PYTHON_TOOLS)?;
    let python = |arguments: &str| {
        run_command(Command::new(&interpreter).arg("-m").args(arguments.split(' ')))
    };
    let cargo = |arguments: &str| {
        run_command(
            Command::new("cargo")
                .args(arguments.split(' '))
                .env("RUSTDOCFLAGS", "-D warnings")
                .env("PYO3_PYTHON", &interpreter),
        )
    };
    cargo("fmt --all --check")?;
    python("ruff check .")?;
    python("ruff format --check .")?;
    python(&format!("mypy {TYPED_PYTHON} {MYPY_FLAGS}"))?;
    cargo("clippy --release --locked --workspace --all-targets --all-features -- -D warnings")?;
    cargo("doc --release --workspace --no-deps")?;
    reproduce::run(&reproduce::Arguments::quick_check())?;
    install_package(&interpreter)?;
    python("pytest --quiet crates/swlda-py/tests")?;
    python("pytest --quiet tests/page")?;
    python("pytest --quiet tests/docs")
}

/// Lists each line of Rust below `root` that is too long, as `path:line`. The programs in
/// `tests/releases` are exempt, since they are never edited.
fn long_rust_lines(root: &Path) -> Result<Vec<String>> {
    let releases = root.join("tests/releases");
    let is_checked = |entry: &DirEntry| {
        let name = entry.file_name().to_string_lossy();
        !name.starts_with('.') && name != "target" && entry.path() != releases
    };
    let mut places = Vec::new();
    for entry in
        WalkDir::new(root).min_depth(1).sort_by_file_name().into_iter().filter_entry(is_checked)
    {
        let path = entry?.into_path();
        if path.extension().is_none_or(|extension| extension != "rs") {
            continue;
        }
        for (number, line) in (1..).zip(fs::read_to_string(&path)?.lines()) {
            if line.chars().count() > MAX_COLUMNS {
                places.push(format!("{}:{number}", path.strip_prefix(root)?.display()));
            }
        }
    }
    Ok(places)
}

#[test]
fn long_lines_are_found_by_columns_and_only_in_our_own_rust() -> Result<()> {
    let root = tempfile::tempdir()?;
    let text = format!("{}\n{}\n", "σ".repeat(MAX_COLUMNS), "x".repeat(MAX_COLUMNS + 1));
    fs::create_dir_all(root.path().join("tests/releases"))?;
    fs::create_dir_all(root.path().join("target"))?;
    for name in ["lib.rs", "notes.md", "target/built.rs", "tests/releases/program.rs"] {
        fs::write(root.path().join(name), &text)?;
    }
    assert_eq!(long_rust_lines(root.path())?, ["lib.rs:2"]);
    Ok(())
}
