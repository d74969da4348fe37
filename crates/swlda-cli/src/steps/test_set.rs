//! A fixed test set, joined to the training rows.

use crate::console::{Console, warn};
use crate::steps::reading::read_data;
use anyhow::Result;
use std::path::Path;
use swlda_io::{Dataset, ReadOptions, sorted_class_names};
use swlda_report::some_of;

/// Appends the rows of `path`, whose columns are matched as for a model. Gives its image files.
pub fn append_test_set(
    set: &mut Dataset,
    path: &Path,
    mut options: ReadOptions,
    console: Console,
) -> Result<Option<Vec<String>>> {
    let mut expected = set.expected();
    expected.labelled = true;
    (options.expected, options.group, options.ignore, options.categories) =
        (Some(expected), None, Vec::new(), Vec::new());
    options.label = options.label.or(set.label_column.clone());
    let test = read_data(path, &options, console)?;

    let unseen: Vec<String> =
        test.class_names.iter().filter(|name| !set.class_names.contains(name)).cloned().collect();
    if !unseen.is_empty() {
        warn(&format!(
            "test classes that training lacks count as errors: {}",
            some_of(unseen.iter().map(|name| format!("{name:?}")))
        ));
    }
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
    let (training_rows, test_rows) = (set.row_count(), test.row_count());
    set.weights.iter_mut().for_each(|weights| weights.resize(training_rows + test_rows, 1.0));
    set.groups
        .iter_mut()
        .for_each(|groups| groups.extend((0..test_rows).map(|row| usize::MAX - row)));
    set.row_numbers.extend(test.row_numbers);
    set.values.extend(test.values);
    set.class_names = names;
    Ok(test.files)
}
