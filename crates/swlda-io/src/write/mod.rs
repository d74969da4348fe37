//! Writes a table back with other labels. Start at `relabel`.

pub(crate) mod relabel;
mod spans;
