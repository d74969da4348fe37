//! Chooses between models by their held-out scores. Start at `search`. This folder uses
//! `calibration`, `held_out` and `solve`.

pub(crate) mod bias;
pub(crate) mod compare;
pub(crate) mod grid;
pub(crate) mod search;
pub(crate) mod shrinkage;
pub(crate) mod trial;
pub(crate) mod typicality;
