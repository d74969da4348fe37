//! Monotone transforms that take the skew out of features, and the choice of whether to use them.
//! This folder uses `adaptive` and `tune`.

pub(crate) mod gain;
pub(crate) mod transform;
