//! Results, to standard output or atomically to a file.

use crate::console::Console;
use anyhow::{Context, Result};
use std::borrow::Cow;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;
use std::sync::Mutex;
use swlda_cells::with_formula_guard;

/// Held while a file is half written.
static WRITING: Mutex<()> = Mutex::new(());

pub fn exit_cleanly_on_interrupt() -> Result<()> {
    Ok(ctrlc::set_handler(|| {
        let _finished = WRITING.lock();
        std::process::exit(130);
    })?)
}

/// Lets `fill` write to a file, or to standard output if there is no path or it is `-`.
pub fn write_output(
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
    write_output(path, |out| out.write_all(text.as_bytes()))
}

/// Writes a table as CSV. Text that a spreadsheet would run as a formula gets an apostrophe in
/// front, unless the console is raw.
pub fn write_csv(
    path: Option<&Path>,
    header: Vec<String>,
    rows: impl Iterator<Item = io::Result<Vec<String>>>,
    console: Console,
) -> Result<()> {
    let is_terminal = path.is_none_or(|path| path == Path::new("-")) && io::stdout().is_terminal();
    let mut guarded = None;
    write_output(path, |out| {
        let mut writer = csv::Writer::from_writer(out);
        for row in [Ok(header)].into_iter().chain(rows) {
            let mut row = row?;
            for cell in &mut row {
                if is_terminal {
                    *cell = swlda_report::printable(cell);
                }
                if !console.raw
                    && let Cow::Owned(safe) = with_formula_guard(cell)
                {
                    guarded.get_or_insert(std::mem::replace(cell, safe));
                }
            }
            writer.write_record(row).map_err(|error| match error.into_kind() {
                csv::ErrorKind::Io(error) => error,
                other => io::Error::other(format!("{other:?}")),
            })?;
        }
        writer.flush()
    })?;
    if let Some(cell) = guarded {
        console.note(&format!(
            "  cells such as {cell:?} were written with an apostrophe in front, so that a \
             spreadsheet will not run them (--raw turns this off)"
        ));
    }
    Ok(())
}

/// The shortest text that reads back exactly, with an exponent where it is tiny or huge.
pub fn exact_number(value: f64) -> String {
    format!("{value:?}")
}
