//! What formats yield: records of cells, and named arrays. Uses `bytes`.

pub(crate) mod cells;
pub(crate) mod declared;
pub(crate) mod held;
pub(crate) mod levels;
pub(crate) mod marks;
pub(crate) mod number;
pub(crate) mod record;

pub(crate) mod variable;
