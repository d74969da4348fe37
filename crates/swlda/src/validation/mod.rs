//! Cross-validation and the permutation test. Start at `evaluate`. Uses `fitting`.

pub(crate) mod confusion;
pub(crate) mod evaluate;
pub(crate) mod permutations;
