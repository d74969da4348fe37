//! Tables of numbers and text, and their encoding as features. Start at `design`. Uses `input`.

pub(crate) mod cells;
pub(crate) mod design;
pub(crate) mod error;
pub(crate) mod levels;
pub(crate) mod matching;
pub(crate) mod table;
