//! How many wrong labels remain. `spot_checks` draws rows at random, and `estimate` reads their
//! answers. The model only makes the estimate tighter, and a wrong one does not bias it.

pub(crate) mod estimate;
pub(crate) mod spot_checks;
