//! The data that is timed.

use crate::{in_project, python};
use anyhow::Result;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use serde::{Deserialize, Serialize};
use std::path::PathBuf;
use swlda_numeric::vector::add_scaled;

const SHARED_FACTORS: usize = 8;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Shape {
    pub rows: usize,
    pub features: usize,
    pub classes: usize,
    /// Whether it is fitted as 32-bit numbers.
    pub single: bool,
}

pub const ORL: Shape = Shape::new(400, 1200, 40);

impl Shape {
    pub const fn new(rows: usize, features: usize, classes: usize) -> Self {
        Self { rows, features, classes, single: false }
    }

    pub fn name(self) -> String {
        format!(
            "{}×{}, {} classes{}",
            self.rows,
            self.features,
            self.classes,
            if self.single { ", float32" } else { "" }
        )
    }

    pub fn bytes(self) -> f64 {
        (if self.single { 4.0 } else { 8.0 }) * (self.rows * self.features) as f64
    }

    /// Gaussian classes that overlap and share strong correlations; row i is of class i mod C.
    pub fn generate(self) -> Vec<f64> {
        let mut random = ChaCha8Rng::seed_from_u64(0);
        let mut normal = |count: usize, deviation: f64| -> Vec<f64> {
            (0..count).map(|_| deviation * random.sample::<f64, _>(StandardNormal)).collect()
        };
        // Means are harder to learn where features outnumber a class's rows, so they lie further apart.
        let radius =
            2.0 * (1.0 + (self.features * self.classes) as f64 / self.rows as f64).powf(0.25);
        let means = normal(self.classes * self.features, radius / (self.features as f64).sqrt());
        let factors = normal(SHARED_FACTORS * self.features, 0.5);
        let mut values = normal(self.rows * self.features, 1.0);
        for (row, mean) in values.chunks_mut(self.features).zip(means.chunks(self.features).cycle())
        {
            add_scaled(row, 1.0, mean);
            factors
                .chunks(self.features)
                .zip(normal(SHARED_FACTORS, 1.0))
                .for_each(|(factor, amount)| add_scaled(row, amount, factor));
        }
        values
    }

    /// A file of the rows, for other processes. [`ORL`] is the real faces, in the same class order.
    pub fn file(self) -> Result<PathBuf> {
        let folder = in_project("target/bench/data");
        let path = folder.join(format!("{}-{}-{}", self.rows, self.features, self.classes));
        if !path.metadata().is_ok_and(|file| file.len() as usize == 8 * self.rows * self.features) {
            std::fs::create_dir_all(folder)?;
            python::write_numbers(
                &path,
                if self == ORL { interleaved_faces()? } else { self.generate() },
            )?;
        }
        Ok(path)
    }

    pub fn labels(self) -> Vec<usize> {
        (0..self.rows).map(|row| row % self.classes).collect()
    }
}

fn interleaved_faces() -> Result<Vec<f64>> {
    let faces = swlda_io::read(in_project("tests/data/orl.npz"), &Default::default())?;
    let mut rows: Vec<usize> = (0..faces.row_count()).collect();
    rows.sort_by_key(|&row| {
        (
            faces.classes[..row].iter().filter(|&&class| class == faces.classes[row]).count(),
            faces.classes[row],
        )
    });
    Ok(rows
        .into_iter()
        .flat_map(|row| faces.values[row * faces.width..][..faces.width].to_vec())
        .collect())
}
