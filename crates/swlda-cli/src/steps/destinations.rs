//! Refuses, before the work is done, an output that could not be saved or would replace an input.

use crate::flags::usage::BadUsage;
use anyhow::{Result, bail, ensure};
use same_file::Handle;
use std::path::Path;
use swlda::internal::final_target;

/// Identifies the file at `path`, where `-` is the `standard` stream. It is `None` for anything
/// but a plain file, since opening a pipe may block.
fn identity(path: &Path, standard: fn() -> std::io::Result<Handle>) -> Option<Handle> {
    let handle = if path == Path::new("-") {
        standard()
    } else {
        Handle::from_path(Some(path).filter(|path| path.is_file())?)
    };
    handle.ok().filter(|handle| handle.as_file().metadata().is_ok_and(|facts| facts.is_file()))
}

/// Refuses a name that promises another format than the CSV that would be written.
pub fn check_is_text(output: Option<&Path>) -> Result<()> {
    let formats = ["xlsx", "xls", "ods", "parquet", "feather", "npy", "npz", "mat"];
    let extension = output.and_then(Path::extension).unwrap_or_default();
    ensure!(
        !formats.iter().any(|format| extension.eq_ignore_ascii_case(format)),
        BadUsage("only text is written, so name a .csv file".into())
    );
    Ok(())
}

/// Whether a file is one of the Parquet files that a folder holds.
fn is_part_of(file: &Path, folder: &Path) -> bool {
    file.extension().is_some_and(|extension| extension == "parquet")
        && file.canonicalize().is_ok_and(|file| file.starts_with(folder))
}

/// Files are compared by identity, so links and redirected standard streams count too.
pub fn check_destinations<P: AsRef<Path>>(
    outputs: &[Option<&Path>],
    inputs: impl IntoIterator<Item = P>,
) -> Result<()> {
    let named: Vec<&Path> =
        outputs.iter().flatten().copied().filter(|path| *path != Path::new("-")).collect();
    let place = |path: &Path| {
        let path = final_target(path).ok()?;
        Some((path.parent()?.canonicalize().ok()?, path.file_name().map(ToOwned::to_owned)))
    };
    let of_output = |path: &Path| identity(path, Handle::stdout);
    for (at, &path) in named.iter().enumerate() {
        ensure!(
            place(path).is_some() || path.is_dir(),
            "cannot write {}: its folder does not exist",
            path.display()
        );
        let is_same = |&other: &&Path| {
            place(other) == place(path)
                || of_output(path).is_some() && of_output(other) == of_output(path)
        };
        ensure!(
            !named[..at].iter().any(is_same),
            BadUsage(format!("{} is named for two outputs", path.display()))
        );
    }
    let written: Vec<Handle> =
        named.iter().copied().chain([Path::new("-")]).filter_map(of_output).collect();
    for input in inputs.into_iter().take_while(|_| !written.is_empty()) {
        let folder = input.as_ref().canonicalize().ok().filter(|folder| folder.is_dir());
        if let Some(part) = named
            .iter()
            .find(|output| folder.as_ref().is_some_and(|folder| is_part_of(output, folder)))
        {
            bail!(BadUsage(format!("{} is an input, and would be overwritten", part.display())));
        }
        let name = if input.as_ref() == Path::new("-") {
            "the file on standard input".into()
        } else {
            input.as_ref().display().to_string()
        };
        ensure!(
            identity(input.as_ref(), Handle::stdin).is_none_or(|read| !written.contains(&read)),
            BadUsage(format!("{name} is an input, and would be overwritten"))
        );
    }
    Ok(())
}
