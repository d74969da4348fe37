//! Reads data, and gives an account of what was read.

use crate::console::{Console, warn};
use anyhow::{Result, anyhow};
use std::collections::HashSet;
use std::path::Path;
use swlda_io::{Dataset, ReadOptions};
use swlda_report::{counted, some_of};

/// Reads a data set, and says what was read.
pub fn read_data(path: &Path, options: &ReadOptions, console: Console) -> Result<Dataset> {
    let set = quietly(path, || Ok(swlda_io::read(path, options)?))?;
    announce(path, &set, console);
    Ok(set)
}

/// Hands `receive` a large file in batches, or a small one whole, and says what was read.
pub fn read_batches(
    path: &Path,
    options: &ReadOptions,
    console: Console,
    mut receive: impl FnMut(Dataset) -> Result<()>,
) -> Result<()> {
    let mut batches = 0;
    let mut rows = 0;
    let mut dropped = 0;
    let mut classes = HashSet::new();
    let mut warned = HashSet::new();
    quietly(path, || {
        swlda_io::read_in_batches(path, options, |mut set| {
            // Every batch repeats the warnings about the table as a whole.
            set.warnings.retain(|warning| warned.insert(warning.clone()));
            if batches == 0 {
                announce(path, &set, console);
            } else {
                print_warnings(&set);
            }
            if set.starts_over {
                console.note(
                    "  a column that was empty so far has values, so the earlier rows are dropped",
                );
                dropped += std::mem::take(&mut rows);
                classes.clear();
            }
            classes.extend(set.class_names.iter().cloned());
            batches += 1;
            rows += set.row_count();
            dropped += set.dropped_rows;
            receive(set)
        })
    })?;
    if batches > 1 {
        let of_classes = match classes.len() {
            0 => String::new(),
            count => format!(", with {}", counted(count, "class")),
        };
        console.note(&format!(
            "  in all, {} in {batches} batches{of_classes}; {dropped} dropped for missing values",
            counted(rows, "row")
        ));
    }
    Ok(())
}

/// Prints the size of the data and where its labels came from, and then the reader's notes.
fn announce(path: &Path, set: &Dataset, console: Console) {
    let extent = if set.is_batch { " in the first batch" } else { "" };
    let mut facts = vec![counted(set.row_count(), "row") + extent, counted(set.width, "feature")];
    if !set.texts.is_empty() {
        facts.truncate(if set.width == 0 { 1 } else { 2 });
        facts.push(format!(
            "the text of {}",
            some_of(set.texts.iter().map(|(name, _)| format!("{name:?}")))
        ));
    }
    if let Some((width, height)) = set.image_size {
        facts.push(format!("as {width}×{height} images"));
    }
    if let Some(source) = &set.label_source {
        facts.push(format!("{}; labels from {source}", counted(set.class_names.len(), "class")));
    }
    console.note(&format!("{}: {}", path.display(), facts.join(", ")));
    for note in &set.notes {
        console.note(&format!("  {note}"));
    }
    let missing = set.missing_count();
    if missing > 0 {
        let values = counted(missing, "missing value");
        console.note(&format!("  {values} filled with the training mean"));
    }
    print_warnings(set);
}

fn print_warnings(set: &Dataset) {
    for warning in &set.warnings {
        warn(warning);
    }
}

/// Runs `read` without printing panics. A parser's panic on a damaged file comes back as an error,
/// and should not be printed as well.
pub fn quietly<T>(path: &Path, read: impl FnOnce() -> Result<T>) -> Result<T> {
    let hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(|_| ()));
    let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(read));
    std::panic::set_hook(hook);
    outcome.map_err(|_| {
        anyhow!("{}: the work on this file failed, which is a fault in swlda", path.display())
    })?
}
