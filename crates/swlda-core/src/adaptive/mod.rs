//! The default method, which gathers evidence against rows and reweights them in rounds. Start at
//! `fit`. This folder uses `tune`, and the class graphs of `paper`.

pub(crate) mod evidence;
pub(crate) mod examination;
pub(crate) mod finish;
pub(crate) mod fit;
pub(crate) mod judge;
pub(crate) mod options;
pub(crate) mod outliers;
pub(crate) mod priors;
pub(crate) mod rare_features;
pub(crate) mod round;
pub(crate) mod rounds;
pub(crate) mod screen;
pub(crate) mod table;
pub(crate) mod weights;
pub(crate) mod wild_values;
