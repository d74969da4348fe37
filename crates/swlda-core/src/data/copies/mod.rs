//! Finds copies: rows that are equal, or far nearer to each other than chance would bring them.
//! Start at `search`.

mod chance;
mod scales;
pub(crate) mod search;
mod sketch;
