//! Folders of images, labelled by subfolder or by a pattern in the file names.

use crate::bytes::stream::peek_unpacked;
use crate::error::{Result, fault, listed, quoted, unreadable};
use crate::formats::picture::is_image;
use crate::options::ReadOptions;
use crate::read::draft::Draft;
use crate::read::images::read_files;
use crate::remedy::Remedy;
use crate::roles::names::is_split_name;
use crate::roles::pattern::Pattern;
use crate::roles::sheet::Key;

use std::ffi::OsStr;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};

const DEEPEST_FOLDER: usize = 16;

/// Those of a folder's files that are parts of a table, unless it also has images. Names that start
/// with an underscore are the writer's own records.
pub(crate) fn parquet_parts(root: &Path, names: &[String]) -> Vec<String> {
    let mut parts = Vec::new();
    for name in names {
        let Ok(file) = fs::File::open(root.join(name)).map_err(unreadable).and_then(peek_unpacked)
        else {
            continue;
        };
        if is_image(&file.head, Path::new(name)) {
            return Vec::new();
        }
        let is_record = name.split('/').any(|part| part.starts_with('_') && !part.contains('='));
        if !is_record && (file.head.starts_with(b"PAR1") || name.ends_with(".parquet")) {
            parts.push(name.clone());
        }
    }
    parts
}

/// Reads every image among the files that have these paths from `root`.
pub(crate) fn read_folder(root: &Path, names: &[String], options: &ReadOptions) -> Result<Draft> {
    let pattern = checked_pattern(options)?;
    let splits = split_folders(names);
    let of_labels = pattern.as_ref().filter(|pattern| pattern.gives_label());

    let mut paths = Vec::new();
    let mut labels = Vec::new();
    let mut groups = Vec::new();
    let mut not_images = Vec::new();
    let mut unlabelled = Vec::new();
    for name in names {
        let path = root.join(name);
        let label = match of_labels {
            Some(pattern) => pattern.label(name),
            None => class_folder(name, !splits.is_empty()),
        };
        if !holds_image(&path, name)? {
            not_images.push(quoted(name));
        } else if label.is_none() && options.wants_own_labels() {
            unlabelled.push(quoted(name));
        } else {
            groups
                .push(pattern.as_ref().and_then(|pattern| pattern.group(name)).unwrap_or_default());
            labels.push(label.unwrap_or_default());
            paths.push(path);
        }
    }
    if paths.is_empty() && !unlabelled.is_empty() {
        return Err(fault(format!(
            "images such as {} have no label; put each class in a subfolder, or give a {} that \
             matches, such as '^([^_]+)_' for cat_01.png",
            unlabelled[0],
            options.wording.of(Remedy::LabelPattern)
        )));
    }

    let mut data = read_files(&paths, options)?;
    if !not_images.is_empty() {
        data.notes.push(format!("passed over files that are not images: {}", listed(not_images)));
    }
    if !unlabelled.is_empty() {
        data.warnings.push(format!("passed over images without a label: {}", listed(unlabelled)));
    }
    if !splits.is_empty() {
        data.notes.push(format!(
            "the folders {} are splits, not classes, and were pooled; give one of them as the data \
             to use it alone",
            listed(splits)
        ));
    }
    let mut draft = Draft { data, keys: name_keys(root, &paths), ..Draft::default() };
    // Groups that the pattern does not give may be in the file of labels.
    let has_own_groups =
        options.labels_file.is_none() || groups.iter().any(|group| !group.is_empty());
    if options.group.is_some() && has_own_groups {
        draft.groups = Some(groups.into_iter().collect());
    }
    if options.wants_own_labels() {
        let source = if of_labels.is_some() { "file names" } else { "folder names" };
        draft.labels = Some(labels.into_iter().collect());
        draft.data.label_source = Some(source.into());
    }
    Ok(draft)
}

/// Compiles the pattern of the labels, if there is one. Fails if an option does not suit images.
fn checked_pattern(options: &ReadOptions) -> Result<Option<Pattern>> {
    let has_sheet = options.labels_file.is_some();
    if options.label.is_some() && !has_sheet
        || options.weights.is_some()
        || !options.ignore.is_empty()
    {
        return Err(fault(format!(
            "a folder of images has no columns for {}, {} or {}; see {}",
            options.wording.of(Remedy::Label),
            options.wording.of(Remedy::Weights),
            options.wording.of(Remedy::Ignore),
            options.wording.of(Remedy::LabelPattern)
        )));
    }
    let pattern = Pattern::new(options)?;
    if let Some(group) = options.group.as_deref()
        && !has_sheet
        && !pattern.as_ref().is_some_and(Pattern::gives_group)
    {
        return Err(fault(format!(
            "for images, {} names a part of {}, written (?<{group}>...)",
            options.wording.of(Remedy::Group),
            options.wording.of(Remedy::LabelPattern)
        )));
    }
    Ok(pattern)
}

/// The folder that gives a file its class: the top one, or the next if the top ones are splits.
fn class_folder(name: &str, has_splits: bool) -> Option<&str> {
    let (folders, _) = name.rsplit_once('/')?;
    folders.split('/').nth(usize::from(has_splits))
}

fn holds_image(path: &Path, name: &str) -> Result<bool> {
    let file = fs::File::open(path).map_err(unreadable).and_then(peek_unpacked);
    let file = file.map_err(|error| error.in_file(path.display()))?;
    Ok(is_image(&file.head, Path::new(name.trim_end_matches(".gz"))))
}

/// The ways in which a file of labels may name the images: by stem, by file name or by path.
fn name_keys(root: &Path, paths: &[PathBuf]) -> Vec<Key> {
    let key = |part: fn(&Path) -> Option<&OsStr>| {
        let cell = |path: &PathBuf| {
            let below_root = path.strip_prefix(root).unwrap_or(path);
            part(below_root).unwrap_or_default().to_string_lossy().into_owned()
        };
        Key { name: None, cells: paths.iter().map(cell).collect() }
    };
    vec![key(Path::file_stem), key(Path::file_name), key(|path| Some(path.as_os_str()))]
}

/// The top folders, if they are splits and not classes. All must be named as splits, and either
/// there are folders below them or one is called `train`.
fn split_folders(files: &[String]) -> Vec<String> {
    let mut tops: Vec<String> =
        files.iter().filter_map(|file| Some(file.split_once('/')?.0.to_string())).collect();
    tops.dedup();
    let is_nested = files.iter().any(|file| file.matches('/').count() > 1);
    let has_train = tops.iter().any(|top| top.eq_ignore_ascii_case("train"));
    if (is_nested || has_train) && tops.iter().all(|top| is_split_name(top)) {
        tops
    } else {
        Vec::new()
    }
}

/// The paths, from `root`, of the files below `root`/`prefix`. Hidden files are left out.
pub(crate) fn list_files(root: &Path, prefix: &str, depth: usize) -> Result<Vec<String>> {
    let folder = root.join(prefix);
    if depth > DEEPEST_FOLDER {
        let cause = "folders are nested too deeply; is a link pointing back up?";
        return Err(fault(cause).in_file(folder.display()));
    }
    let entries = fs::read_dir(&folder).and_then(Iterator::collect::<io::Result<Vec<_>>>);
    let mut names = Vec::new();
    for entry in entries.map_err(|error| unreadable(error).in_file(folder.display()))? {
        match entry.file_name().into_string() {
            Ok(name) if name.starts_with('.') || name == "__MACOSX" => {}
            Ok(name) => names.push(name),
            Err(name) => return Err(fault(format!("the name {name:?} is not valid Unicode"))),
        }
    }
    names.sort_by_cached_key(|name| natural_order(name));

    let mut files = Vec::new();
    for name in names {
        let name = format!("{prefix}{name}");
        let kind = fs::metadata(root.join(&name)).map_err(|error| unreadable(error).at(&name))?;
        if kind.is_dir() {
            files.extend(list_files(root, &format!("{name}/"), depth + 1)?);
        } else if kind.is_file() {
            files.push(name);
        }
    }
    Ok(files)
}

/// A sort key that puts `2.png` before `10.png`: a run of digits orders first by its length.
fn natural_order(name: &str) -> Vec<(u8, usize, Vec<u8>)> {
    let runs = name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit());
    let key = |run: &[u8]| {
        let first = if run[0].is_ascii_digit() { b'0' } else { run[0] };
        (first, run.len(), run.to_vec())
    };
    runs.map(key).collect()
}
