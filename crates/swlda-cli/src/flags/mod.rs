//! Flags that several commands share. Uses no other folder.

pub(crate) mod folds;
pub(crate) mod method;
pub(crate) mod reading;
pub(crate) mod remedies;
pub(crate) mod usage;
