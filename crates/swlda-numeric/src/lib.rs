//! Vector kernels and dense linear algebra for the other swlda crates.
//!
//! faer's routines are generic, so each crate that calls one compiles it anew. They are called here
//! alone, from functions that are not generic. Only [`monitor`] and [`rows`] are stable.

pub mod dense;
pub mod error;
pub mod hash;
pub mod krylov;
pub mod memory;
pub mod monitor;
pub mod passes;
pub mod rows;
pub mod scatter;
pub mod single;
pub mod sparse;
pub mod summaries;
pub mod vector;
pub mod whitener;
