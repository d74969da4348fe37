//! A fixed test set, joined to the training rows.

use crate::console::Console;
use crate::steps::reading::read_data;
use anyhow::Result;
use std::path::Path;
use swlda_io::{Dataset, ReadOptions, sorted_class_names};

/// Appends the rows of `path`, whose columns are matched as for a model. Gives its image files.
pub fn append_test_set(
    set: &mut Dataset,
    path: &Path,
    mut options: ReadOptions,
    console: Console,
) -> Result<Option<Vec<String>>> {
    let mut expected = set.expected();
    expected.labelled = true;
    options.expected = Some(expected);
    let mean = |feature: usize| {
        set.values.iter().skip(feature).step_by(set.width).sum::<f64>() / set.row_count() as f64
    };
    options.feature_means = Some((0..set.width).map(mean).collect());
    options.group = None;
    options.id = None;
    options.ignore = Vec::new();
    options.categories = Vec::new();
    options.keep = Vec::new();
    options.text = Vec::new();
    options.label = options.label.or(set.label_column.clone());
    let mut test = read_data(path, &options, console)?;
    for name in test.class_names.iter_mut().filter(|name| !set.class_names.contains(name)) {
        // One format may write `1.0` where another writes `1`.
        let Ok(number) = name.parse::<f64>() else { continue };
        let mut same = set.class_names.iter().filter(|known| known.parse() == Ok(number));
        if let (Some(only), None) = (same.next(), same.next()) {
            name.clone_from(only);
        }
    }

    let unseen: Vec<String> =
        test.class_names.iter().filter(|name| !set.class_names.contains(name)).cloned().collect();
    let names = sorted_class_names(&[&set.class_names[..], &unseen].concat());
    let renumbered = |part: &Dataset| -> Vec<usize> {
        let numbers: Vec<usize> = part
            .class_names
            .iter()
            .filter_map(|name| names.iter().position(|known| known == name))
            .collect();
        part.classes.iter().map(|&class| numbers[class]).collect()
    };
    set.classes = [renumbered(set), renumbered(&test)].concat();
    if let Some(weights) = &mut set.weights {
        weights.extend(std::iter::repeat_n(1.0, test.row_count()));
    }
    if let Some(groups) = &mut set.groups {
        // Each test row is a group of its own, with a number that no training group has.
        groups.extend((0..test.row_count()).map(|row| usize::MAX - row));
    }
    set.row_numbers.extend(test.row_numbers);
    set.values.extend(test.values);
    for ((_, cells), (_, more)) in set.texts.iter_mut().zip(test.texts) {
        cells.extend(more);
    }
    set.class_names = names;
    Ok(test.files)
}
