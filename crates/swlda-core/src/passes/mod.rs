//! Fits a table that is too large to hold, in a few passes over its parts. Start at `fit`.
//!
//! The means and the scatter come from every row, as statistics that add. Only a sample of the rows
//! is kept, and each of those is held out of the whole table's model in closed form, as it would be
//! in memory. So `adaptive` runs its usual rounds, with one pass for each reweighting. This folder
//! uses `adaptive`.

pub(crate) mod fit;
pub(crate) mod judge;
pub(crate) mod part;
pub(crate) mod sampled;
pub(crate) mod survey;
pub(crate) mod weighing;
