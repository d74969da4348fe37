//! The fitted discriminant, prediction and row scores. Start at `discriminant`. This folder uses
//! no other.

pub(crate) mod discriminant;
pub(crate) mod parts;
pub(crate) mod predict;
pub(crate) mod scores;
pub(crate) mod typicality;
