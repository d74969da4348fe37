//! One module for each subcommand. Uses `steps` and `flags`.

pub mod audit;
pub mod evaluate;
pub mod fit;
pub mod inspect;
pub mod predict;
pub mod relabel;
pub mod report;
pub mod review;
pub mod saliency;
pub mod stats;
pub mod transform;
