//! What a model would say of a training row if it had been fitted without that row. Start at
//! `distances`. This folder uses `data` and `solve`.

pub(crate) mod distances;
pub(crate) mod plane;
pub(crate) mod sample;
pub(crate) mod scores;
pub(crate) mod sketch;
pub(crate) mod together;
