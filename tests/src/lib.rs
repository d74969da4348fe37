//! Cross-crate and property tests. Those of the binary are in `crates/swlda-cli/tests`.
#![cfg(test)]

mod adaptive;
mod audit;
mod audit_harm;
mod audit_probabilities;
mod batches;
mod cautions;
mod copies;
mod decisions;
mod edge_cases;
mod evaluation;
mod expected;
mod frames;
mod graphs;
mod honest_fits;
mod kernel;
mod model_files;
mod properties;
mod read_arrays;
mod read_batches;
mod read_cases;
mod read_declared;
mod read_formats;
mod read_images;
mod read_lookalikes;
mod read_roles;
mod read_tables;
mod review;
mod scatters;
mod selection;
mod shortcuts;
mod support;
mod text;
mod typicality;
mod validation;
mod weights;
