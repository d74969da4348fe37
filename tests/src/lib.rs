//! Cross-crate and property tests. Those of the binary are in `crates/swlda-cli/tests`.
#![cfg(test)]

mod adaptive;
mod edge_cases;
mod evaluation;
mod expected;
mod graphs;
mod model_files;
mod properties;
mod read_arrays;
mod read_damaged;
mod read_images;
mod read_tables;
mod support;
mod weights;
