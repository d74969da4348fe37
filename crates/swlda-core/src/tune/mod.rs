//! Held-out distances, and choosing the ridge from them. Start at `search`. Uses `solve`.

pub(crate) mod calibration;
pub(crate) mod held_out;
pub(crate) mod search;
pub(crate) mod shrinkage;
