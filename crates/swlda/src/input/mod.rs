//! What a caller describes: data, method, settings and folds. Uses no other folder.

pub(crate) mod columns;
pub(crate) mod data;
pub(crate) mod encoded;
pub(crate) mod folds;
pub(crate) mod label_copies;
pub(crate) mod method;
pub(crate) mod missing;
pub(crate) mod names;
pub(crate) mod settings;
pub(crate) mod stretches;
pub(crate) mod texts;

#[cfg(test)]
mod method_list_test;
