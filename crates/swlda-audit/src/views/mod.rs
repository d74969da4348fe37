//! The views: models that score a row's classes without having seen it. Start at `make`.

pub(crate) mod anchors;
mod forest;
pub(crate) mod given;
pub(crate) mod make;
mod ridge;
mod tree;
mod votes;
