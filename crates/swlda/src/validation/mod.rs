//! Cross-validation and the permutation test. Start at `protocol`. Uses `fitting`.

pub(crate) mod confusion;
pub(crate) mod evaluate;
pub(crate) mod permutations;
pub(crate) mod protocol;
