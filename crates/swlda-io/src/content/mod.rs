//! What formats yield: records of cells, and named arrays. Uses `bytes`.

pub(crate) mod cells;
pub(crate) mod levels;
pub(crate) mod number;
pub(crate) mod record;
#[cfg(any(feature = "feather", feature = "parquet"))]
pub(crate) mod typed;
pub(crate) mod variable;
