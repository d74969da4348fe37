//! One module for each subcommand, and the arguments that several share.

mod applying;
pub mod evaluate;
pub mod fit;
pub mod inspect;
pub mod predict;
pub mod report;
pub mod saliency;
mod training;
pub mod transform;
