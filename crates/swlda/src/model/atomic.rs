//! Writes a file so that a failure leaves the old one whole.

use std::fs::{self, OpenOptions};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

/// Writes a file whole or not at all: if `write` fails, whatever was at `path` is untouched.
///
/// A link is followed and never replaced, and an existing file keeps its permissions and, if the
/// system allows, its owner. Devices and pipes cannot be replaced, and are written directly.
pub fn write_atomically(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let fill = |file: &fs::File| {
        let mut buffered = BufWriter::new(file);
        write(&mut buffered)?;
        buffered.flush()
    };
    let existing = fs::metadata(path).ok();
    if let Some(existing) = &existing {
        // Opening refuses a folder or a read-only file, which renaming over would not.
        let file = OpenOptions::new().write(true).open(path)?;
        if !existing.is_file() {
            return fill(&file);
        }
        // A link such as that for standard output may lead to a file that has no name left.
        if fs::canonicalize(path).is_err() {
            file.set_len(0)?;
            return fill(&file);
        }
    }
    let path = final_target(path)?;
    let create = |name: &Path| OpenOptions::new().write(true).create_new(true).open(name);
    let temporary = tempfile::Builder::new()
        .prefix(".swlda-")
        .make_in(path.parent().unwrap_or(&path), create)?;
    if let Some(existing) = existing {
        keep_owner(temporary.as_file(), &existing);
        temporary.as_file().set_permissions(existing.permissions())?;
    }
    fill(temporary.as_file())?;
    temporary.as_file().sync_all()?;
    temporary.persist(&path).map(drop).map_err(|failure| failure.error)
}

/// Only root may give a file away, but its owner may choose among their groups.
#[cfg(unix)]
fn keep_owner(file: &fs::File, old: &fs::Metadata) {
    use std::os::unix::fs::{MetadataExt, fchown};
    let _ = fchown(file, Some(old.uid()), Some(old.gid()))
        .or_else(|_| fchown(file, None, Some(old.gid())));
}

#[cfg(not(unix))]
fn keep_owner(_: &fs::File, _: &fs::Metadata) {}

/// Where a chain of links ends, whether or not anything is there.
pub fn final_target(path: &Path) -> io::Result<PathBuf> {
    const MOST_LINKS: usize = 40;
    let mut path = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        let Ok(target) = fs::read_link(&path) else { return Ok(path) };
        path = path.parent().unwrap_or(&path).join(target);
    }
    Err(io::Error::other("it is a symbolic link that leads in a circle"))
}
