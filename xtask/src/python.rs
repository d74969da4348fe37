//! Python programs and the virtual environments that they run in.

use crate::in_project;
use anyhow::{Context, Result, ensure};
use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

/// Runs a command in the repository, and fails if it does.
pub fn run(command: &mut Command) -> Result<()> {
    let status = command
        .current_dir(in_project(""))
        .status()
        .with_context(|| format!("could not start {command:?}"))?;
    ensure!(status.success(), "{command:?} failed");
    Ok(())
}

/// The interpreter of an environment under `target/` that has these packages.
pub fn environment(name: &str, packages: &[&str]) -> Result<PathBuf> {
    let folder = in_project("target").join(name);
    let system_python = if cfg!(windows) { "python" } else { "python3" };
    let python = folder.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" });
    // This file lists what was installed, so that a changed list is installed afresh.
    let stamp = folder.join("installed");
    if fs::read_to_string(&stamp).ok() != Some(packages.join(" ")) {
        eprintln!("Installing {} into {}", packages.join(", "), folder.display());
        run(Command::new(system_python).args(["-m", "venv"]).arg(&folder))?;
        run(Command::new(&python)
            .args(["-m", "pip", "install", "--quiet", "--disable-pip-version-check"])
            .args(packages))?;
        fs::write(stamp, packages.join(" "))?;
    }
    Ok(python)
}

/// The interpreter that has the peers.
pub fn peers() -> Result<PathBuf> {
    environment("peers", &["scikit-learn", "cleanlab", "pandas", "pyarrow"])
}

/// Builds our own Python package, and installs it for this interpreter.
pub fn install_package(interpreter: &Path) -> Result<()> {
    let arguments = "-m pip install --quiet --force-reinstall --no-deps ./crates/swlda-py";
    run(Command::new(interpreter).args(arguments.split(' ')))
}

/// A command that runs a script of `xtask/peers`, with OpenBLAS free to pick its best kernel.
pub fn peer(script: &str, threads: usize) -> Result<Command> {
    let mut command = Command::new(peers()?);
    command
        .arg(in_project("xtask/peers").join(script))
        .env_remove("OPENBLAS_CORETYPE")
        .env_remove("OPENBLAS_L2_SIZE");
    for variable in ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"] {
        command.env(variable, threads.to_string());
    }
    Ok(command)
}

/// Writes numbers as `numpy.fromfile` reads them.
pub fn write_numbers(path: &Path, values: impl IntoIterator<Item = f64>) -> Result<()> {
    let mut file = BufWriter::new(File::create(path)?);
    for value in values {
        file.write_all(&value.to_ne_bytes())?;
    }
    Ok(file.flush()?)
}
