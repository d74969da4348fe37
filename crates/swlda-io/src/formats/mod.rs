//! One module for each format, yielding records or arrays. Start at `detect`. Uses `content`, and
//! knows nothing of labels or features.

pub(crate) mod delimited;
pub(crate) mod detect;
pub(crate) mod matlab;
pub(crate) mod matlab_hdf5;
pub(crate) mod numpy;
pub(crate) mod picture;
pub(crate) mod workbook;
