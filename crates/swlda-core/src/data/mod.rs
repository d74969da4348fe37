//! The training set, its scaling and its class statistics. Start at `prepared`. Uses no other folder.

pub(crate) mod anova;
pub(crate) mod moments;
pub(crate) mod prepared;
pub(crate) mod sample_space;
pub(crate) mod scaler;
pub(crate) mod statistics;
pub(crate) mod training;
pub(crate) mod units;
pub(crate) mod within;
