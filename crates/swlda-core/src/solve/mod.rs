//! Scatters, and the eigenproblem at a given ridge. Start at `solver`. This folder uses `data`
//! and `model`.

pub(crate) mod scatters;
pub(crate) mod solver;
pub(crate) mod unridged;
