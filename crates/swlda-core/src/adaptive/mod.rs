//! The default method: evidence against rows, and rounds of reweighting. Start at `fit`. Uses `tune`
//! and the class graphs of `paper`.

pub(crate) mod evidence;
pub(crate) mod fit;
pub(crate) mod judge;
pub(crate) mod options;
pub(crate) mod outliers;
pub(crate) mod rounds;
pub(crate) mod screen;
pub(crate) mod verdicts;
pub(crate) mod wild_values;
