//! Finds files in the repository and in folders of data.

use anyhow::Result;
use std::path::{Path, PathBuf};
use swlda::Data;
use swlda_io::Dataset;
use walkdir::{DirEntry, WalkDir};

/// A path inside the repository.
pub fn in_project(path: impl AsRef<Path>) -> PathBuf {
    let manifest = Path::new(env!("CARGO_MANIFEST_DIR"));
    manifest.parent().unwrap_or(manifest).join(path)
}

/// The files and folders below `folder` to the given depth, shallowest first, without hidden ones.
pub fn entries_below(folder: &Path, depth: usize) -> Result<Vec<PathBuf>> {
    let is_visible = |entry: &DirEntry| {
        entry.depth() == 0 || !entry.file_name().to_string_lossy().starts_with('.')
    };
    let walk = WalkDir::new(folder).max_depth(depth).follow_links(true).sort_by_file_name();
    let mut entries = walk.into_iter().filter_entry(is_visible).collect::<Result<Vec<_>, _>>()?;
    entries.sort_by_key(DirEntry::depth);
    Ok(entries.into_iter().map(DirEntry::into_path).collect())
}

/// The last part of a path, as text.
pub fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into()
}

/// The rows and labels that were read from a file, in the form that a fit takes.
pub fn labelled(set: &Dataset) -> Result<Data<'_>> {
    let features = faer::MatRef::from_row_major_slice(&set.values, set.row_count(), set.width);
    let data = Data::from_classes(features, set.classes.clone(), set.class_names.clone())?;
    Ok(data.with_text(&set.texts)?)
}
