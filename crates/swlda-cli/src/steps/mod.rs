//! Steps that several commands share: reading, fitting, applying and writing. Uses `flags`.

pub(crate) mod applying;
pub(crate) mod cautions;
pub(crate) mod decisions;
pub(crate) mod destinations;
pub(crate) mod evidence;
pub(crate) mod input;
pub(crate) mod output;
pub(crate) mod passes;
pub(crate) mod reading;
pub(crate) mod test_set;
pub(crate) mod training;
