//! Every check, quickest first.

use crate::python::{environment, run as run_command};
use crate::reproduce;
use anyhow::Result;
use std::process::Command;

const PYTHON_TOOLS: &[&str] = &[
    "ruff",
    "mypy",
    "pytest",
    "scikit-learn",
    "pandas",
    "matplotlib",
    "statsmodels",
    "dask[array,distributed]",
    "skl2onnx",
    "onnxruntime",
    "skops",
];

pub fn run() -> Result<()> {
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
    python(
        "mypy crates/swlda-py/python/swlda xtask/peers --strict --ignore-missing-imports --allow-subclassing-any",
    )?;
    cargo("clippy --release --locked --workspace --all-targets --all-features -- -D warnings")?;
    cargo("doc --release --workspace --no-deps")?;
    cargo("test --release --workspace")?;
    reproduce::run(&reproduce::Arguments::quick_check())?;
    python("pip install --quiet --force-reinstall --no-deps ./crates/swlda-py")?;
    python("pytest --quiet crates/swlda-py/tests")
}
