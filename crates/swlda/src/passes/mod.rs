//! Fits a table that is too large to hold, in a few passes over its batches. Start at `fit`. Uses
//! `fitting`.

pub(crate) mod fit;
pub(crate) mod pass;
pub(crate) mod tally;
