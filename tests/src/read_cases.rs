//! The awkward files of `tests/data/cases` give the values that other programs read from them.

use crate::support::{data_path, labels};
use serde_json::{Value, from_value};
use swlda_io::{Axis, Dataset, Expected, Missing, ReadOptions};

/// One entry of `expected.json`, which `expected.py` writes beside the files.
struct Case(Value);

impl Case {
    fn all() -> Vec<Self> {
        let text = std::fs::read_to_string(data_path("cases/expected.json")).unwrap();
        serde_json::from_str::<Vec<Value>>(&text).unwrap().into_iter().map(Self).collect()
    }

    fn file(&self) -> &str {
        self.0["file"].as_str().unwrap()
    }

    /// The rows of features, in which `None` is a missing value.
    fn rows(&self) -> Vec<Vec<Option<f64>>> {
        from_value(self.0["rows"].clone()).unwrap()
    }

    fn names(&self) -> Option<Vec<String>> {
        from_value(self.0["names"].clone()).unwrap()
    }

    /// The labels, or `None` for a file that is read as new rows for a model.
    fn labels(&self) -> Option<Vec<String>> {
        from_value(self.0["labels"].clone()).unwrap()
    }

    fn options(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        for (flag, value) in self.0["flags"].as_object().unwrap() {
            match (flag.as_str(), value.as_str().unwrap()) {
                ("label", columns) => options.label = Some(columns.into()),
                ("labels", file) => options.labels_file = Some(data_path("cases").join(file)),
                ("label-pattern", pattern) => options.label_pattern = Some(pattern.into()),
                ("group", name) => options.group = Some(name.into()),
                ("categories", column) => options.categories = vec![column.into()],
                ("missing-label", label) => options.missing_labels = vec![label.into()],
                ("missing-value", marks) => {
                    options.missing_values = marks.split(',').map(String::from).collect()
                }
                ("missing", "drop") => options.missing = Missing::Drop,
                ("missing", "mean") => options.missing = Missing::Keep,
                ("samples-in", "columns") => options.samples = Some(Axis::Columns),
                ("resize", "2x2") => options.resize = Some((2, 2)),
                unknown => panic!("no option stands for {unknown:?}"),
            }
        }
        if self.labels().is_none() {
            let mut expected = Expected::default();
            expected.width = self.rows()[0].len();
            expected.feature_names = self.names();
            options.expected = Some(expected);
        }
        options
    }

    fn read(&self) -> Dataset {
        let path = data_path("cases").join(self.file());
        swlda_io::read(path, &self.options()).unwrap_or_else(|error| panic!("{error}"))
    }
}

#[test]
fn every_case_has_the_right_names_labels_and_groups() {
    for case in Case::all() {
        let set = case.read();
        let groups: Option<Vec<usize>> = from_value(case.0["groups"].clone()).unwrap();
        assert_eq!(set.feature_names, case.names(), "{}", case.file());
        assert_eq!(labels(&set), case.labels().unwrap_or_default(), "{}", case.file());
        assert_eq!(set.groups, groups, "{}", case.file());
    }
}

#[test]
fn every_case_has_the_right_cells() {
    for case in Case::all() {
        let set = case.read();
        let rows = case.rows();
        assert_eq!((set.row_count(), set.width), (rows.len(), rows[0].len()), "{}", case.file());

        // Cells must be exact, except where the reader computes grey levels.
        let cells = rows.concat();
        let largest = cells.iter().flatten().fold(0.0, |largest, cell| cell.abs().max(largest));
        let tolerance = case.0["tolerance"].as_f64().unwrap_or(0.0) * largest;
        for (at, expected) in cells.into_iter().enumerate() {
            let found = set.values[at];
            let is_right = match expected {
                Some(expected) => (found - expected).abs() <= tolerance,
                None => found.is_nan(),
            };
            assert!(is_right, "{}, cell {at}: {found} instead of {expected:?}", case.file());
        }
    }
}

#[test]
fn a_stack_of_new_images_is_scaled_to_the_size_of_the_model() {
    let path = data_path("cases/files/stack28_7_images.npy");
    let mut expected = Expected::default();
    expected.width = 14 * 14;
    expected.image_size = Some((14, 14));
    let mut options = ReadOptions::default();
    options.expected = Some(expected);
    let set = swlda_io::read(&path, &options).unwrap();
    assert_eq!((set.row_count(), set.width), (7, 14 * 14));

    // The file ends in one byte for each pixel. Scaling keeps an image's mean level.
    let file = std::fs::read(path).unwrap();
    let images = file[file.len() - 7 * 28 * 28..].chunks(28 * 28);
    for (original, scaled) in images.zip(set.values.chunks(set.width)) {
        let before = original.iter().map(|&level| f64::from(level)).sum::<f64>() / (28.0 * 28.0);
        let after = scaled.iter().sum::<f64>() / (14.0 * 14.0);
        assert!((before - after).abs() < 0.01 * before, "{before} became {after}");
    }
}
