pub(crate) mod points;
pub(crate) mod shortlists;
pub(crate) mod spread;
