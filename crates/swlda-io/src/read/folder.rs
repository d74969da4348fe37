//! Folders of images, labelled by subfolder or by a pattern in the file names.

use crate::bytes::stream::peek_unpacked;
use crate::error::{Result, fault, listed, quoted, unreadable};
use crate::formats::picture::is_image;
use crate::options::ReadOptions;
use crate::read::draft::Draft;
use crate::read::images::read_files;
use crate::roles::names::is_split_name;
use crate::roles::sheet::Key;
use regex::Regex;
use std::fs;

use std::path::Path;

const DEEPEST_FOLDER: usize = 16;

pub(crate) fn read_folder(root: &Path, options: &ReadOptions) -> Result<Draft> {
    let has_sheet = options.labels_file.is_some();
    if options.label.is_some() && !has_sheet
        || options.weights.is_some()
        || !options.ignore.is_empty()
    {
        return Err(fault(
            "a folder of images has no columns for --label, --weights or --ignore; see --label-pattern",
        ));
    }
    let pattern = options
        .label_pattern
        .as_deref()
        .map(Regex::new)
        .transpose()
        .map_err(|error| fault(format!("--label-pattern: {error}")))?;
    if let Some(group) = options.group.as_deref().filter(|group| {
        !has_sheet && !pattern.iter().flat_map(Regex::capture_names).any(|name| name == Some(group))
    }) {
        return Err(fault(format!(
            "for images, --group names a part of --label-pattern, written (?<{group}>...)"
        )));
    }
    let (mut paths, mut labels, mut groups, mut strays, mut unlabelled) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new(), Vec::new());
    let names = list_files(root, "", 0)?;
    let splits = split_folders(&names);
    let label_group =
        pattern.as_ref().and_then(|pattern| label_group(pattern, options.group.as_deref()));
    for name in &names {
        let path = root.join(name);
        let crate::bytes::stream::Peeked { head, .. } = fs::File::open(&path)
            .map_err(unreadable)
            .and_then(peek_unpacked)
            .map_err(|error| error.in_file(path.display()))?;
        let file_name = name.rsplit('/').next().unwrap_or(name);
        let found = pattern
            .as_ref()
            .map(|pattern| pattern.captures(file_name).or_else(|| pattern.captures(name)));
        let label = match (&found, label_group) {
            (Some(found), Some(group)) => found
                .as_ref()
                .and_then(|found| found.get(group).or(found.get(0)))
                .map(|part| part.as_str()),
            _ => name
                .split('/')
                .rev()
                .skip(1)
                .collect::<Vec<_>>()
                .into_iter()
                .rev()
                .nth(usize::from(!splits.is_empty())),
        };
        if !is_image(&head, Path::new(name.trim_end_matches(".gz"))) {
            strays.push(quoted(name));
        } else if label.is_none() && options.wants_own_labels() {
            unlabelled.push(quoted(name));
        } else {
            let group =
                found.as_ref().and_then(|found| found.as_ref()?.name(options.group.as_deref()?));
            groups.push(group.map_or("", |part| part.as_str()).to_string());
            labels.push(label.unwrap_or_default().to_string());
            paths.push(path);
        }
    }
    if paths.is_empty() && !unlabelled.is_empty() {
        return Err(fault(format!(
            "images such as {} have no label; put each class in a subfolder, or give a --label-pattern that matches, such as '^([^_]+)_' for cat_01.png",
            unlabelled[0]
        )));
    }
    let mut draft = Draft { data: read_files(&paths, options)?, ..Draft::default() };
    draft.data.notes.extend(
        (!strays.is_empty())
            .then(|| format!("passed over files that are not images: {}", listed(strays))),
    );
    draft.data.warnings.extend(
        (!unlabelled.is_empty())
            .then(|| format!("passed over images without a label: {}", listed(unlabelled))),
    );
    draft.data.notes.extend((!splits.is_empty()).then(|| format!("the folders {} are splits, not classes, and were pooled; give one of them as the data to use it alone", listed(splits))));
    draft.groups = options
        .group
        .as_ref()
        .filter(|_| !has_sheet || groups.iter().any(|group| !group.is_empty()))
        .map(|_| groups.into_iter().collect());
    let key = |part: fn(&Path) -> Option<&std::ffi::OsStr>| Key {
        name: None,
        cells: paths
            .iter()
            .map(|path| {
                part(path.strip_prefix(root).unwrap_or(path))
                    .unwrap_or_default()
                    .to_string_lossy()
                    .into()
            })
            .collect(),
    };
    draft.keys =
        vec![key(Path::file_stem), key(Path::file_name), key(|path| Some(path.as_os_str()))];
    if options.wants_own_labels() {
        draft.labels = Some(labels.into_iter().collect());
        draft.data.label_source =
            Some(if label_group.is_some() { "file names" } else { "folder names" }.into());
    }
    Ok(draft)
}

/// The top folders, if each is named as a split and holds folders of its own.
fn split_folders(files: &[String]) -> Vec<String> {
    let mut tops: Vec<String> =
        files.iter().filter_map(|file| Some(file.split_once('/')?.0.to_string())).collect();
    tops.dedup();
    let is_nested = files.iter().any(|file| file.matches('/').count() > 1);
    let are_plain = tops.iter().any(|top| top.eq_ignore_ascii_case("train"));
    if (is_nested || are_plain) && tops.iter().all(|top| is_split_name(top)) {
        tops
    } else {
        Vec::new()
    }
}

/// The part of the pattern that is the label. `None` if its only part is the rows' group.
fn label_group(pattern: &Regex, row_group: Option<&str>) -> Option<usize> {
    let parts = || pattern.capture_names().enumerate().skip(1);
    let named = parts().find(|part| part.1 == Some("label"));
    let first = parts().find(|part| part.1.is_none() || part.1 != row_group);
    named.or(first).map(|part| part.0).or((pattern.captures_len() == 1).then_some(0))
}

/// The files below `root`/`prefix`, hidden ones apart, with 2.png before 10.png.
fn list_files(root: &Path, prefix: &str, depth: usize) -> Result<Vec<String>> {
    let folder = root.join(prefix);
    if depth > DEEPEST_FOLDER {
        return Err(fault("folders are nested too deeply; is a link pointing back up?")
            .in_file(folder.display()));
    }
    let entries = fs::read_dir(&folder).and_then(|entries| {
        entries.map(|entry| Ok(entry?.file_name())).collect::<std::io::Result<Vec<_>>>()
    });
    let names = entries
        .map_err(|error| unreadable(error).in_file(folder.display()))?
        .into_iter()
        .map(|name| name.into_string());
    let mut names = names
        .collect::<std::result::Result<Vec<_>, _>>()
        .map_err(|name| fault(format!("the name {name:?} is not valid Unicode")))?;
    names.retain(|name| !name.starts_with('.') && name != "__MACOSX");
    names.sort_by_cached_key(|name| {
        let runs = name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit());
        runs.map(|run| {
            (if run[0].is_ascii_digit() { b'0' } else { run[0] }, run.len(), run.to_vec())
        })
        .collect::<Vec<_>>()
    });
    let mut files = Vec::new();
    for name in names.into_iter().map(|name| format!("{prefix}{name}")) {
        match fs::metadata(root.join(&name)).map_err(|error| unreadable(error).at(&name))? {
            kind if kind.is_dir() => {
                files.extend(list_files(root, &format!("{name}/"), depth + 1)?)
            }
            kind if kind.is_file() => files.push(name),
            _ => {}
        }
    }
    Ok(files)
}
