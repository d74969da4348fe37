//! Cross-crate and property tests.
