//! The data sets that are measured.

use crate::files::{entries_below, file_name, in_project};
use anyhow::{Context, Result};
use serde::Serialize;
use std::fmt;
use std::path::Path;
use swlda_io::{Dataset, ReadOptions};

const BUNDLED: [&str; 3] = ["digits.csv", "orl.npz", "wine.csv"];
const EXTENSIONS: [&str; 5] = ["csv", "tsv", "npz", "mat", "xlsx"];

/// The sets that the constants of `audit`, `adaptive` and `adaptive-kernel` were chosen on.
/// Whoever tunes a constant on another set must add its name here.
#[rustfmt::skip]
const DEVELOPMENT_SETS: [&str; 26] = [
    "digits", "orl", "wine", "ar", "kanade", "yaleb",
    "ionosphere", "movement_libras", "segment", "sonar", "vehicle", "wdbc",
    "amazon_isbook", "cifar10n", "colon", "income94", "labelme", "labelme_resnet", "mideast",
    "weather",
    "arcene", "forages", "glioma", "gravier", "nakayama", "srbct",
];

/// The further sets on which constants of `audit` alone were chosen.
#[rustfmt::skip]
const AUDIT_DEVELOPMENT_SETS: [&str; 12] = [
    "australian", "bupa", "crx", "housevotes", "splice", "banking77",
    "abalone9-18", "flare-F", "haberman", "new-thyroid1", "winequality-red-4", "yeast5",
];

/// Whether the methods were tuned on a set. The two groups are always reported apart.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Group {
    Unseen,
    Development,
}

impl Group {
    pub const ALL: [Self; 2] = [Self::Unseen, Self::Development];
}

impl fmt::Display for Group {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Unseen => "unseen",
            Self::Development => "development",
        })
    }
}

/// A labelled table, and what else its file holds.
pub struct Set {
    pub name: String,
    pub group: Group,
    pub data: Dataset,
    /// Reference labels, where the given ones have real errors. A file calls them `truth`.
    pub truth: Option<Vec<usize>>,
    /// Rows of none of the classes, one after another. A file calls them `unknown`.
    pub unknown_rows: Option<Vec<f64>>,
}

impl Set {
    /// Whether `audit` was tuned on it.
    pub fn audit_group(&self) -> Group {
        let is_tuned_on = AUDIT_DEVELOPMENT_SETS.contains(&self.name.as_str());
        if is_tuned_on { Group::Development } else { self.group }
    }

    /// Whether it has two classes, of which the smaller holds under 30% of the rows.
    pub fn has_rare_class(&self) -> bool {
        let rows = self.data.row_count();
        let first_class = self.data.classes.iter().filter(|&&class| class == 0).count();
        let smaller = first_class.min(rows - first_class);
        self.data.class_names.len() == 2 && 10 * smaller < 3 * rows
    }

    /// Whether it has over a million values, so that the peers take minutes on it.
    pub fn is_large(&self) -> bool {
        self.data.values.len() > 1_000_000
    }
}

/// The bundled sets, and those in `folder` that are not copies of them. The unseen ones come first.
pub fn load(folder: Option<&Path>) -> Result<Vec<Set>> {
    let mut paths = BUNDLED.map(|name| in_project("tests/data").join(name)).to_vec();
    if let Some(folder) = folder {
        paths.extend(entries_below(folder, 3)?.into_iter().filter(|path| is_data(path)));
    }
    let mut sets: Vec<Set> = Vec::new();
    for path in paths {
        let mut set = read(&path).with_context(|| format!("reading {}", path.display()))?;
        let is_same = |known: &Set| {
            known.data.values == set.data.values && known.data.classes == set.data.classes
        };
        if sets.iter().any(is_same) {
            continue;
        }
        if sets.iter().any(|known| known.name == set.name) {
            set.name = path.display().to_string();
        }
        sets.push(set);
    }
    sets.sort_by_key(|set| set.group);
    Ok(sets)
}

fn is_data(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known))
}

fn read(path: &Path) -> Result<Set> {
    let mut options = ReadOptions::default();
    let is_table = !["npz", "mat"].iter().any(|array| file_name(path).ends_with(array));
    if is_table {
        options.categories = vec!["all".into()];
    }

    let mut truth_options = options.clone();
    truth_options.label = Some("truth".into());
    let reference = swlda_io::read(path, &truth_options).ok();
    if is_table && reference.is_some() {
        // As a feature it would give the answers away.
        options.ignore = vec!["truth".into()];
    }
    let data = swlda_io::read(path, &options)?;

    let name = file_name(&path.with_extension(""));
    let is_tuned_on = DEVELOPMENT_SETS.contains(&name.as_str());
    Ok(Set {
        name,
        group: if is_tuned_on { Group::Development } else { Group::Unseen },
        truth: reference.map(|reference| classes_as_in(&data, &reference)).transpose()?,
        unknown_rows: if is_table { None } else { unknown_rows(path, &data) },
        data,
    })
}

/// The classes of `reference`, numbered as those of `given` are.
pub fn classes_as_in(given: &Dataset, reference: &Dataset) -> Result<Vec<usize>> {
    let number = |&class: &usize| {
        let name = &reference.class_names[class];
        let position = given.class_names.iter().position(|known| known == name);
        position.with_context(|| format!("no row is given the reference label {name}"))
    };
    reference.classes.iter().map(number).collect()
}

fn unknown_rows(path: &Path, data: &Dataset) -> Option<Vec<f64>> {
    let mut options = ReadOptions::default();
    options.features = Some("unknown".into());
    options.expected = Some(data.expected());
    swlda_io::read(path, &options).ok().map(|unknown| unknown.values)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reference_labels_are_no_feature_and_a_new_set_is_unseen() {
        let folder = tempfile::tempdir().unwrap();
        let table = "x,truth,label\n0.5,a,a\n0.7,a,b\n2.5,b,b\n2.1,b,b\n0.2,a,a\n";
        std::fs::write(folder.path().join("mine.csv"), table).unwrap();
        let sets = load(Some(folder.path())).unwrap();

        let mine = &sets[0];
        assert_eq!((mine.name.as_str(), mine.group), ("mine", Group::Unseen));
        assert_eq!(mine.data.width, 1);
        assert_eq!(mine.data.classes, [0, 1, 1, 1, 0]);
        assert_eq!(mine.truth, Some(vec![0, 0, 1, 1, 0]));
        assert!(sets[1..].iter().all(|bundled| bundled.group == Group::Development));
    }
}
