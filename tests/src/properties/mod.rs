//! What must hold for any table, tried on seeded random ones.

mod every_method;

use crate::support::Table;
use proptest::prelude::*;

/// Draws small tables of overlapping classes, tall or wide.
pub fn overlapping_tables() -> impl Strategy<Value = Table> {
    let features = prop_oneof![1..8usize, 45..60usize];
    (any::<u64>(), 17..45usize, features, 2..5usize).prop_map(|(seed, rows, features, classes)| {
        Table::blobs(seed, (rows, features), classes, 0.6)
    })
}
