//! Each row's probability of being wrong. Start at `model`, which reads the rows' `points`, their
//! `shortlists` of classes, and the answers that were `spread` over the graphs.

mod minimize;
pub(crate) mod model;
pub(crate) mod points;
pub(crate) mod shortlists;
pub(crate) mod spread;
