//! Results in words and aligned tables. Uses no other folder.

pub(crate) mod audit;
pub(crate) mod evaluation;
pub(crate) mod facts;
pub(crate) mod review;
pub(crate) mod statistics;
pub(crate) mod wording;
