//! The fitted discriminant, prediction and row scores. Start at `discriminant`. Uses no other folder.

pub(crate) mod discriminant;
pub(crate) mod predict;
pub(crate) mod scores;
pub(crate) mod typicality;
