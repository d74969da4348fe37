//! What the text in a table's cells means.
//!
//! `swlda-io` applies these rules to files and `swlda` to tables in memory, so that a table gives
//! the same features either way. Only [`Category`] is stable.

mod category;
mod cell;
mod fingerprint;
mod headings;
mod spelling;

pub use category::{Category, MOST_LEVELS, MOST_UNASKED_LEVELS, looks_like_levels};
pub use cell::{
    are_booleans, boolean, is_cell_error, is_missing, trimmed, with_formula_guard,
    without_formula_guard,
};
pub use fingerprint::Fingerprint;
pub use headings::{are_numbered, columns_of_classes};
pub use spelling::Spelling;
