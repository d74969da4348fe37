//! From data and settings to a model, an audit or statistics. Start at `fit`. Uses `input` and
//! `model`.

pub(crate) mod audit;
pub(crate) mod batches;
pub(crate) mod cautions;
pub(crate) mod fit;
pub(crate) mod inner_folds;
pub(crate) mod learn;
pub(crate) mod review;
pub(crate) mod select;
pub(crate) mod statistics;
pub(crate) mod subset;
pub(crate) mod table;
