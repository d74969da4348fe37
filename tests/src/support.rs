use faer::{Mat, MatRef};
use proptest::test_runner::{Config, RngSeed};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use std::path::{Path, PathBuf};
use swlda::{Data, Error, Fit, Method, Model, Settings};
use swlda_io::{Dataset, ReadOptions};

pub fn data_path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("data").join(name)
}

pub fn options(change: impl FnOnce(&mut ReadOptions)) -> ReadOptions {
    let mut options = ReadOptions::default();
    change(&mut options);
    options
}

pub fn read(name: &str) -> Dataset {
    swlda_io::read(data_path(name), &ReadOptions::default()).unwrap()
}

pub fn labels(set: &Dataset) -> Vec<&str> {
    set.classes.iter().map(|&class| set.class_names[class].as_str()).collect()
}

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

pub fn normal(seed: u64, rows: usize, columns: usize) -> Mat<f64> {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    Mat::from_fn(rows, columns, |_, _| random.sample(StandardNormal))
}

#[derive(Debug, Clone)]
pub struct Table {
    pub rows: Mat<f64>,
    pub classes: Vec<usize>,
}

impl Table {
    /// Unit Gaussians, row i of class i mod `classes`, whose means have this deviation.
    pub fn blobs(seed: u64, (rows, features): (usize, usize), classes: usize, spread: f64) -> Self {
        let (noise, means) = (normal(seed, rows, features), normal(!seed, classes, features));
        let value =
            |row: usize, column| noise[(row, column)] + spread * means[(row % classes, column)];
        Self {
            rows: Mat::from_fn(rows, features, value),
            classes: (0..rows).map(|row| row % classes).collect(),
        }
    }

    pub fn of(values: &[f64], classes: &[usize]) -> Self {
        Self {
            rows: swlda::matrix(values, values.len() / classes.len()).unwrap().to_owned(),
            classes: classes.to_vec(),
        }
    }

    pub fn bundled(name: &str) -> Self {
        let set = read(name);
        Self::of(&set.values, &set.classes)
    }

    pub fn map(&self, change: impl Fn(usize, usize, f64) -> f64) -> Self {
        let value = |row, column| change(row, column, self.rows[(row, column)]);
        Self {
            rows: Mat::from_fn(self.rows.nrows(), self.rows.ncols(), value),
            classes: self.classes.clone(),
        }
    }

    pub fn select(&self, rows: impl IntoIterator<Item = usize>) -> Self {
        let rows: Vec<usize> = rows.into_iter().collect();
        let classes = rows.iter().map(|&row| self.classes[row]).collect();
        Self {
            rows: Mat::from_fn(rows.len(), self.rows.ncols(), |at, column| {
                self.rows[(rows[at], column)]
            }),
            classes,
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
        let right = self.predicted(model).iter().zip(&self.classes).filter(|(a, b)| a == b).count();
        right as f64 / self.classes.len() as f64
    }
}

pub fn every_method() -> impl Iterator<Item = Settings> {
    Method::ALL.iter().map(|&method| Settings::new(method))
}

/// Equal to within `tolerance` times the largest entry.
#[track_caller]
pub fn assert_close(
    found: MatRef<'_, f64>,
    expected: MatRef<'_, f64>,
    tolerance: f64,
    what: impl std::fmt::Display,
) {
    assert_eq!(found.shape(), expected.shape(), "{what}");
    let error = (found - expected).norm_max();
    assert!(
        found.is_all_finite() && error <= tolerance * expected.norm_max(),
        "{what}: off by {error:e}"
    );
}

pub fn column(values: &[f64]) -> MatRef<'_, f64> {
    MatRef::from_column_major_slice(values, values.len(), 1)
}

#[track_caller]
pub fn assert_mentions(error: impl ToString, parts: &[&str]) {
    let message = error.to_string();
    assert!(parts.iter().all(|part| message.contains(part)), "{message:?} lacks one of {parts:?}");
}

/// Every second row for training, and the others for testing.
pub fn digits() -> (Table, Table) {
    let digits = Table::bundled("digits.csv");
    (digits.select((0..1797).step_by(2)), digits.select((1..1797).step_by(2)))
}

pub fn share(rows: impl Iterator<Item = bool>) -> f64 {
    let rows: Vec<bool> = rows.collect();
    rows.iter().filter(|&&holds| holds).count() as f64 / rows.len() as f64
}

/// Two classes that nothing tells apart.
pub fn pure_noise(seed: u64, shape: (usize, usize)) -> Table {
    Table::blobs(seed, shape, 2, 0.0)
}

impl Table {
    pub fn log_loss(&self, model: &Model) -> f64 {
        let logs = model.predict_log_proba(self.rows.as_ref()).unwrap();
        -self.classes.iter().enumerate().map(|(row, &class)| logs[(row, class)]).sum::<f64>()
            / self.classes.len() as f64
    }
}

pub fn read_text(
    text: &str,
    change: impl FnOnce(&mut ReadOptions),
) -> Result<Dataset, swlda_io::ReadError> {
    swlda_io::read_from(text.as_bytes(), "text", &options(change))
}
