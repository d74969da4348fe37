//! Held-out distances, and choosing the ridge from them. Start at `search`. Uses `solve`.

pub(crate) mod search;
pub(crate) mod shrinkage;
pub(crate) mod spread;
pub(crate) mod trial;
