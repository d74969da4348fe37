//! Tables, bundled data and assertions that the tests share.

use faer::{Mat, MatRef};
use proptest::test_runner::{Config, RngSeed};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use std::fmt::Display;
use std::path::{Path, PathBuf};
use swlda::{Data, Error, Fit, Method, Model, Reason, Settings};
use swlda_io::{Dataset, ReadError, ReadOptions};

/// Gives the path of a file in `tests/data`.
pub fn data_path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("data").join(name)
}

/// Gives the default reading options with this change.
pub fn options(change: impl FnOnce(&mut ReadOptions)) -> ReadOptions {
    let mut options = ReadOptions::default();
    change(&mut options);
    options
}

/// Reads a file in `tests/data` with the default options.
pub fn read(name: &str) -> Dataset {
    swlda_io::read(data_path(name), &ReadOptions::default()).unwrap()
}

/// Reads `text` as if it were a file, with this change to the default options.
pub fn read_text(text: &str, change: impl FnOnce(&mut ReadOptions)) -> Result<Dataset, ReadError> {
    swlda_io::read_from(text.as_bytes(), "text", &options(change))
}

/// Gives the name of each row's class.
pub fn labels(set: &Dataset) -> Vec<&str> {
    set.classes.iter().map(|&class| set.class_names[class].as_str()).collect()
}

/// Makes a property test try the same cases on every run, and write no files.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// Draws a matrix of independent standard normal values.
pub fn normal(seed: u64, rows: usize, columns: usize) -> Mat<f64> {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    Mat::from_fn(rows, columns, |_, _| random.sample(StandardNormal))
}

/// Rows of features, and the class of each.
#[derive(Debug, Clone)]
pub struct Table {
    pub rows: Mat<f64>,
    pub classes: Vec<usize>,
}

impl Table {
    /// Draws a Gaussian of unit variance for each class. The class means have the standard
    /// deviation `spread`, and the rows take the classes in turn.
    pub fn blobs(seed: u64, (rows, features): (usize, usize), classes: usize, spread: f64) -> Self {
        let noise = normal(seed, rows, features);
        let means = normal(!seed, classes, features);
        let value =
            |row: usize, column| noise[(row, column)] + spread * means[(row % classes, column)];
        Self {
            rows: Mat::from_fn(rows, features, value),
            classes: (0..rows).map(|row| row % classes).collect(),
        }
    }

    /// Draws a row for each of `classes`. `value(row, class, column, noise)` makes each value from
    /// standard normal noise.
    pub fn drawn(
        seed: u64,
        classes: Vec<usize>,
        features: usize,
        value: impl Fn(usize, usize, usize, f64) -> f64,
    ) -> Self {
        let noise = Self { rows: normal(seed, classes.len(), features), classes };
        noise.map(|row, column, drawn| value(row, noise.classes[row], column, drawn))
    }

    /// Makes a table from values that are listed row by row.
    pub fn of(values: &[f64], classes: &[usize]) -> Self {
        Self {
            rows: swlda::matrix(values, values.len() / classes.len()).unwrap().to_owned(),
            classes: classes.to_vec(),
        }
    }

    /// Reads a table in `tests/data`.
    pub fn bundled(name: &str) -> Self {
        let set = read(name);
        Self::of(&set.values, &set.classes)
    }

    /// Replaces each value by `change(row, column, value)`.
    pub fn map(&self, change: impl Fn(usize, usize, f64) -> f64) -> Self {
        let value = |row, column| change(row, column, self.rows[(row, column)]);
        Self {
            rows: Mat::from_fn(self.rows.nrows(), self.rows.ncols(), value),
            classes: self.classes.clone(),
        }
    }

    /// Takes these rows in this order. A row may be taken more than once.
    pub fn select(&self, rows: impl IntoIterator<Item = usize>) -> Self {
        let rows: Vec<usize> = rows.into_iter().collect();
        let value = |at: usize, column| self.rows[(rows[at], column)];
        Self {
            rows: Mat::from_fn(rows.len(), self.rows.ncols(), value),
            classes: rows.iter().map(|&row| self.classes[row]).collect(),
        }
    }

    pub fn data(&self) -> Data<'_> {
        Data::new(self.rows.as_ref(), &self.classes).unwrap()
    }

    pub fn try_fit(&self, settings: &Settings) -> Result<Fit, Error> {
        settings.fit(&self.data())
    }

    pub fn fit(&self, settings: &Settings) -> Model {
        self.try_fit(settings).unwrap_or_else(|error| panic!("{}: {error}", settings.method)).model
    }

    pub fn predicted(&self, model: &Model) -> Vec<usize> {
        model.predict_indices(self.rows.as_ref()).unwrap()
    }

    pub fn probabilities(&self, model: &Model) -> Mat<f64> {
        model.predict_proba(self.rows.as_ref()).unwrap()
    }

    pub fn accuracy(&self, model: &Model) -> f64 {
        let predicted = self.predicted(model);
        share(predicted.iter().zip(&self.classes).map(|(found, given)| found == given))
    }

    /// Gives the share of these rows whose typicality is under 5%.
    pub fn false_alarms(&self, model: &Model) -> f64 {
        share(model.typicality(self.rows.as_ref()).unwrap().iter().map(|&value| value < 0.05))
    }

    pub fn log_loss(&self, model: &Model) -> f64 {
        let logs = model.predict_log_proba(self.rows.as_ref()).unwrap();
        let of_own_class = self.classes.iter().enumerate().map(|(row, &class)| logs[(row, class)]);
        -of_own_class.sum::<f64>() / self.classes.len() as f64
    }
}

/// Gives every second row of the bundled digits for training, and the others for testing.
pub fn digits() -> (Table, Table) {
    let digits = Table::bundled("digits.csv");
    (digits.select((0..1797).step_by(2)), digits.select((1..1797).step_by(2)))
}

/// Draws two classes that nothing tells apart.
pub fn pure_noise(seed: u64, shape: (usize, usize)) -> Table {
    Table::blobs(seed, shape, 2, 0.0)
}

/// Gives the default settings of each method. A test in the crate `swlda` shows that none is
/// left out.
pub fn every_method() -> impl Iterator<Item = Settings> {
    Method::every().map(Settings::new)
}

/// Gives the share of the rows for which something holds.
pub fn share(rows: impl Iterator<Item = bool>) -> f64 {
    let rows: Vec<bool> = rows.collect();
    rows.iter().filter(|&&holds| holds).count() as f64 / rows.len() as f64
}

/// Gives, for each row, whether a fit calls its label wrong.
pub fn called_wrong(fit: &Fit) -> Vec<bool> {
    let rows = &fit.scores.as_ref().unwrap().rows;
    rows.iter().map(|row| row.reason == Some(Reason::WrongLabel)).collect()
}

/// Views values as a matrix of one column.
pub fn column(values: &[f64]) -> MatRef<'_, f64> {
    MatRef::from_column_major_slice(values, values.len(), 1)
}

/// Asserts that two matrices are equal to within `tolerance` times the largest expected entry.
#[track_caller]
pub fn assert_close(
    found: MatRef<'_, f64>,
    expected: MatRef<'_, f64>,
    tolerance: f64,
    what: impl Display,
) {
    assert_eq!(found.shape(), expected.shape(), "{what}");
    let error = (found - expected).norm_max();
    assert!(
        found.is_all_finite() && error <= tolerance * expected.norm_max(),
        "{what}: off by {error:e}"
    );
}

/// Asserts that the message of an error holds each of these parts.
#[track_caller]
pub fn assert_mentions(error: impl ToString, parts: &[&str]) {
    let message = error.to_string();
    assert!(parts.iter().all(|part| message.contains(part)), "{message:?} lacks one of {parts:?}");
}

/// A disc inside a ring.
pub fn rings(seed: u64, rows: usize) -> Table {
    let table = pure_noise(seed, (rows, 2));
    table.map(|row, _, value| {
        if row % 2 == 0 {
            0.6 * value
        } else {
            value * (1.0 / 4.0 + 3.0 / table.rows.row(row).norm_l2())
        }
    })
}
