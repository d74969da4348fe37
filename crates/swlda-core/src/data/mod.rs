//! The training set, its scaling and its class statistics. Start at `prepared`. This folder uses
//! no other.

pub(crate) mod anova;
pub(crate) mod cache;
pub(crate) mod copies;
pub(crate) mod moments;
pub(crate) mod order;
pub(crate) mod plan;
pub(crate) mod prepared;
pub(crate) mod sample_space;
pub(crate) mod scaler;
pub(crate) mod statistics;
pub(crate) mod training;
pub(crate) mod units;
pub(crate) mod within;
