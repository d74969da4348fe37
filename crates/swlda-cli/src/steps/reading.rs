//! Reads data, and gives an account of what was read.

use crate::console::{Console, warn};
use anyhow::{Result, anyhow};
use std::path::Path;
use swlda_io::{Dataset, ReadOptions};
use swlda_report::counted;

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
    let (mut batches, mut rows, mut dropped, mut warned) =
        (0, 0, 0, std::collections::HashSet::new());
    quietly(path, || {
        swlda_io::read_in_batches(path, options, |mut set| {
            set.warnings.retain(|warning| warned.insert(warning.clone()));
            if batches == 0 {
                announce(path, &set, console)
            } else {
                set.warnings.iter().for_each(|warning| warn(warning))
            }
            (batches, rows, dropped) =
                (batches + 1, rows + set.row_count(), dropped + set.dropped_rows);
            receive(set)
        })
    })?;
    if batches > 1 {
        console.note(&format!(
            "  in all, {} in {batches} batches; {dropped} dropped for missing values",
            counted(rows, "row")
        ));
    }
    Ok(())
}

fn announce(path: &Path, set: &Dataset, console: Console) {
    let mut facts = vec![
        counted(set.row_count(), "row") + if set.is_batch { " in the first batch" } else { "" },
        counted(set.width, "feature"),
    ];
    facts.extend(set.image_size.map(|(width, height)| format!("as {width}×{height} images")));
    facts.extend(set.label_source.iter().map(|source| {
        format!("{}; labels from {source}", counted(set.class_names.len(), "class"))
    }));
    console.note(&format!("{}: {}", path.display(), facts.join(", ")));
    set.notes.iter().for_each(|note| console.note(&format!("  {note}")));
    let missing = set.values.iter().filter(|value| value.is_nan()).count();
    if missing > 0 {
        console.note(&format!(
            "  {} filled with the training mean",
            counted(missing, "missing value")
        ));
    }
    set.warnings.iter().for_each(|warning| warn(warning));
}

/// A parser's panic on a damaged file comes back as an error, and should not be printed as well.
pub fn quietly<T>(path: &Path, read: impl FnOnce() -> Result<T>) -> Result<T> {
    let hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(|_| ()));
    let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(read));
    std::panic::set_hook(hook);
    outcome.map_err(|_| {
        anyhow!("{}: the work on this file failed, which is a fault in swlda", path.display())
    })?
}
