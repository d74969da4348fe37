//! From held-out scores to probabilities, and to the odds that a label is wrong. Start at `model`.
//! This folder uses `held_out`.

pub(crate) mod fit;
pub(crate) mod leads;
pub(crate) mod likelihood;
pub(crate) mod mixture;
pub(crate) mod model;
pub(crate) mod posterior;
pub(crate) mod shifts;
pub(crate) mod signal;
