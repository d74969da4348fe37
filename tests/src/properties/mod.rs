//! What must hold for any table, tried on seeded random ones.
//!
//! Most of these tests say that a result does not depend on how the table is written down. Start
//! reading at `restated`, which writes a table in another way, and `samples`, which draws tables.

mod audit;
mod calibration;
mod every_method;
mod kernel;
mod models;
mod restated;
mod samples;
mod selection;
mod statistics;

use crate::support::Table;
use proptest::prelude::*;

/// Draws small tables of overlapping classes, tall or wide.
pub fn overlapping_tables() -> impl Strategy<Value = Table> {
    let features = prop_oneof![1..8usize, 45..60usize];
    (any::<u64>(), 17..45usize, features, 2..5usize).prop_map(|(seed, rows, features, classes)| {
        Table::blobs(seed, (rows, features), classes, 0.6)
    })
}
