//! Random tables with the faults that the adaptive methods and the audit must cope with.

use crate::support::{Table, normal};
use proptest::prelude::*;
use proptest::test_runner::Config;

/// How many rows a model is asked about.
const TEST_ROWS: usize = 40;

/// Tries this many seeded cases. A failing [`Sample`] is not shrunk, since a smaller seed is no
/// simpler.
pub fn cases(count: u32) -> Config {
    Config { max_shrink_iters: 0, ..crate::support::seeded(count) }
}

/// How the classes lie.
#[derive(Debug, Clone, Copy)]
pub enum Layout {
    /// Overlapping Gaussians, which a straight boundary suits.
    Blobs,
    /// Rings around one centre in the first two features, which need a curved boundary.
    Rings,
    /// Gaussians that differ in the first four features alone.
    Markers,
}

/// The recipe for a table. A failing test prints it, which is enough to draw the table again.
#[derive(Debug, Clone, Copy)]
pub struct Sample {
    pub layout: Layout,
    pub seed: u64,
    pub rows: usize,
    pub features: usize,
    pub classes: usize,
}

impl Sample {
    /// Draws the training rows. Every eleventh has a wrong label, and one is an outlier.
    pub fn training(&self) -> Table {
        let clean = self.population(TEST_ROWS).select(0..self.rows);
        let mut table = clean.map(|row, _, value| if row == 5 { 12.0 * value } else { value });
        for class in table.classes.iter_mut().step_by(11) {
            *class = (*class + 1) % self.classes;
        }
        table
    }

    /// Draws further rows, without faults.
    pub fn test(&self) -> Table {
        self.population(TEST_ROWS).select(self.rows..self.rows + TEST_ROWS)
    }

    /// Draws the training rows and `extra_rows` more, all without faults.
    pub fn population(&self, extra_rows: usize) -> Table {
        let shape = (self.rows + extra_rows, self.features);
        let noise = Table::blobs(self.seed, shape, self.classes, 0.0);
        match self.layout {
            Layout::Blobs => {
                // The classes are about as far apart whatever the number of features.
                let spread = 2.0 / (self.features as f64).powf(0.4);
                Table::blobs(self.seed, shape, self.classes, spread)
            }
            Layout::Rings => noise.map(|row, column, value| {
                let radius = 1.0 + 2.0 * noise.classes[row] as f64;
                let length = noise.rows[(row, 0)].hypot(noise.rows[(row, 1)]);
                if column < 2 { value * (0.4 + radius / length) } else { value }
            }),
            Layout::Markers => {
                let means = normal(!self.seed, self.classes, 4);
                noise.map(|row, column, value| match column {
                    0..4 => value + 1.5 * means[(noise.classes[row], column)],
                    _ => value,
                })
            }
        }
    }
}

/// Draws recipes of 60 to 130 rows in two to four classes.
fn samples(
    layout: Layout,
    features: impl Strategy<Value = usize>,
) -> impl Strategy<Value = Sample> {
    (any::<u64>(), 60..130usize, features, 2..5usize).prop_map(
        move |(seed, rows, features, classes)| Sample { layout, seed, rows, features, classes },
    )
}

/// Draws tables with far more rows than features.
pub fn tall_blobs() -> impl Strategy<Value = Sample> {
    samples(Layout::Blobs, 2..9usize)
}

/// Draws tall tables, and tables with more features than rows.
pub fn blobs() -> impl Strategy<Value = Sample> {
    samples(Layout::Blobs, prop_oneof![2..9usize, 130..160usize])
}

/// Draws tables that need a curved boundary.
pub fn rings() -> impl Strategy<Value = Sample> {
    samples(Layout::Rings, 2..4usize)
}

/// Draws tables of which some need a curved boundary and some do not.
pub fn rings_or_blobs() -> impl Strategy<Value = Sample> {
    prop_oneof![rings(), blobs()]
}

/// Draws tables in which most features are noise.
pub fn markers() -> impl Strategy<Value = Sample> {
    samples(Layout::Markers, prop_oneof![8..20usize, 130..160usize])
}
