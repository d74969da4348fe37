//! What the text of a cell means in a table in memory. Unlike in a file, a number is written as
//! Rust writes it, with a decimal point and no marks between thousands.

use swlda_cells::{Spelling, trimmed, without_formula_guard};
pub(crate) use swlda_cells::{boolean, is_missing};

/// The cell without what an editor or a spreadsheet put around it.
pub(crate) fn cleaned(cell: &str) -> &str {
    without_formula_guard(trimmed(cell))
}

/// The cell's value, if it is a finite number.
pub(crate) fn number(cell: &str) -> Option<f64> {
    Spelling::plain(cell).value
}
