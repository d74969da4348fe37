//! Results, to standard output or atomically to a file.

use crate::BadUsage;
use anyhow::{Context, Result, ensure};
use std::borrow::Cow;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

/// Held while a file is half written.
static WRITING: Mutex<()> = Mutex::new(());

pub fn exit_cleanly_on_interrupt() -> Result<()> {
    Ok(ctrlc::set_handler(|| {
        let _finished = WRITING.lock();
        std::process::exit(130);
    })?)
}

/// Fails before the work is done if its result could not be saved, or would replace an input.
pub fn check_destination<'a>(
    path: Option<&Path>,
    inputs: impl IntoIterator<Item = &'a PathBuf>,
) -> Result<()> {
    let Some(path) = path else { return Ok(()) };
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    ensure!(
        folder.is_none_or(Path::is_dir),
        "cannot write {}: its folder does not exist",
        path.display()
    );
    let real = path.canonicalize().ok().filter(|real| real.is_file());
    if real.is_some() && inputs.into_iter().any(|input| input.canonicalize().ok() == real) {
        return Err(
            BadUsage(format!("{} is an input, and would be overwritten", path.display())).into()
        );
    }
    Ok(())
}

/// No path, or `-`, is standard output.
pub fn write(
    path: Option<&Path>,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let Some(path) = path.filter(|path| *path != Path::new("-")) else {
        let mut out = BufWriter::new(io::stdout().lock());
        fill(&mut out)?;
        return Ok(out.flush()?);
    };
    // A pipe may block for ever, and leaves nothing behind.
    let _writing = (path.is_file() || !path.exists()).then(|| WRITING.lock());
    swlda::write_atomically(path, fill).with_context(|| format!("cannot write {}", path.display()))
}

pub fn write_text(path: Option<&Path>, text: &str) -> Result<()> {
    write(path, |out| out.write_all(text.as_bytes()))
}

pub fn write_csv(
    path: Option<&Path>,
    header: Vec<String>,
    rows: impl Iterator<Item = Vec<String>>,
) -> Result<()> {
    write(path, |out| {
        let mut writer = csv::Writer::from_writer(out);
        for row in [header].into_iter().chain(rows) {
            writer.write_record(row.iter().map(|cell| inert(cell).into_owned())).map_err(
                |error| match error.into_kind() {
                    csv::ErrorKind::Io(error) => error,
                    other => io::Error::other(format!("{other:?}")),
                },
            )?;
        }
        writer.flush()
    })
}

/// The shortest text that reads back exactly, with an exponent where it is tiny or huge.
pub fn number(value: f64) -> String {
    format!("{value:?}")
}

/// Text that a spreadsheet would run as a formula gets an apostrophe in front.
fn inert(cell: &str) -> Cow<'_, str> {
    let is_formula = cell.len() > 1
        && cell.starts_with(['=', '+', '-', '@', '\t', '\r'])
        && !cell.parse::<f64>().is_ok_and(f64::is_finite);
    if is_formula { format!("'{cell}").into() } else { cell.into() }
}
