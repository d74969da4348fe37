//! The data that is timed.

use crate::{in_project, python};
use anyhow::Result;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use serde::{Deserialize, Serialize};
use std::fs::{self, File};
use std::io::{BufReader, Read};
use std::path::PathBuf;
use swlda_numeric::vector::add_scaled;

/// The features are correlated through this many hidden factors.
const SHARED_FACTORS: usize = 8;

/// The size of a table, which also settles its values.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Shape {
    pub rows: usize,
    pub features: usize,
    pub classes: usize,
    /// Whether it is fitted as 32-bit numbers.
    pub single: bool,
}

/// This shape stands for the bundled faces, and all others for generated data.
pub const ORL: Shape = Shape::new(400, 1200, 40);

impl Shape {
    pub const fn new(rows: usize, features: usize, classes: usize) -> Self {
        Self { rows, features, classes, single: false }
    }

    pub fn name(self) -> String {
        let precision = if self.single { ", float32" } else { "" };
        format!("{}×{}, {} classes{precision}", self.rows, self.features, self.classes)
    }

    /// The size of the table in memory.
    pub fn bytes(self) -> f64 {
        let value_bytes = if self.single { 4 } else { 8 };
        (value_bytes * self.rows * self.features) as f64
    }

    /// The rows' classes, which take turns.
    pub fn labels(self) -> Vec<usize> {
        (0..self.rows).map(|row| row % self.classes).collect()
    }

    /// Draws rows from Gaussian classes that overlap and share strong correlations.
    pub fn generate(self) -> Vec<f64> {
        let mut random = ChaCha8Rng::seed_from_u64(0);
        let mut normal = |count: usize, deviation: f64| -> Vec<f64> {
            (0..count).map(|_| deviation * random.sample::<f64, _>(StandardNormal)).collect()
        };
        // Means are harder to learn where features outnumber a class's rows, so there they lie
        // further apart.
        let features_per_class_row = (self.features * self.classes) as f64 / self.rows as f64;
        let radius = 2.0 * (1.0 + features_per_class_row).powf(0.25);
        let means = normal(self.classes * self.features, radius / (self.features as f64).sqrt());
        let factors = normal(SHARED_FACTORS * self.features, 0.5);

        let mut values = normal(self.rows * self.features, 1.0);
        let mean_of_each_row = means.chunks(self.features).cycle();
        for (row, mean) in values.chunks_mut(self.features).zip(mean_of_each_row) {
            add_scaled(row, 1.0, mean);
            for (factor, amount) in factors.chunks(self.features).zip(normal(SHARED_FACTORS, 1.0)) {
                add_scaled(row, amount, factor);
            }
        }
        values
    }

    /// Texts with a word for each feature. Words follow Zipf's law, and a tenth mark the class.
    pub fn texts(self) -> Vec<String> {
        let mut random = ChaCha8Rng::seed_from_u64(0);
        let mut word = |class: usize| {
            let rank = 50_000f64.powf(random.random()) as u64;
            let topic = if random.random_bool(0.1) { 1 + class as u64 } else { 0 };
            let bytes = (rank + (topic << 20)).wrapping_mul(0x9e37_79b9_7f4a_7c15).to_be_bytes();
            let letters = bytes[..3 + rank.ilog10() as usize].iter();
            letters.map(|byte| char::from(b'a' + byte % 26)).chain([' ']).collect::<String>()
        };
        self.labels()
            .into_iter()
            .map(|class| (0..self.features).map(|_| word(class)).collect())
            .collect()
    }

    /// A file of the rows for other processes to read, which is written when first needed.
    pub fn file(self) -> Result<PathBuf> {
        let folder = in_project("target/bench/data");
        let path = folder.join(format!("{}-{}-{}", self.rows, self.features, self.classes));
        let whole_size = (8 * self.rows * self.features) as u64;
        if !path.metadata().is_ok_and(|file| file.len() == whole_size) {
            fs::create_dir_all(folder)?;
            let values = if self == ORL { interleaved_faces()? } else { self.generate() };
            python::write_numbers(&path, values)?;
        }
        Ok(path)
    }

    /// Reads that file one value at a time, so that no second copy adds to the peak memory.
    pub fn load<T>(self, convert: fn(f64) -> T) -> Result<Vec<T>> {
        let mut file = BufReader::new(File::open(self.file()?)?);
        let count = self.rows * self.features;
        let mut values = Vec::with_capacity(count);
        for _ in 0..count {
            let mut bytes = [0; 8];
            file.read_exact(&mut bytes)?;
            values.push(convert(f64::from_ne_bytes(bytes)));
        }
        Ok(values)
    }
}

/// The ORL faces, ordered so that the people take turns as [`Shape::labels`] says.
fn interleaved_faces() -> Result<Vec<f64>> {
    let faces = swlda_io::read(in_project("tests/data/orl.npz"), &Default::default())?;
    let mut rows: Vec<usize> = (0..faces.row_count()).collect();
    rows.sort_by_key(|&row| {
        let person = faces.classes[row];
        let turn = faces.classes[..row].iter().filter(|&&earlier| earlier == person).count();
        (turn, person)
    });
    let face = |row: usize| &faces.values[row * faces.width..][..faces.width];
    Ok(rows.into_iter().flat_map(face).copied().collect())
}
