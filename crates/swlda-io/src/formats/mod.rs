//! One module for each format, yielding records or arrays. Start at `detect`. Uses `content`, and
//! knows nothing of labels or features.

pub(crate) mod arff;
#[cfg(feature = "arrow")]
pub(crate) mod arrow;
pub(crate) mod delimited;
pub(crate) mod detect;

pub(crate) mod gene_pattern;
pub(crate) mod json;
pub(crate) mod libsvm;
pub(crate) mod lone_text;
pub(crate) mod matlab;
pub(crate) mod matlab_hdf5;
pub(crate) mod matrix_market;
pub(crate) mod numpy;

pub(crate) mod orange;
pub(crate) mod picture;
pub(crate) mod scipy;
#[cfg(feature = "spss")]
pub(crate) mod spss;
pub(crate) mod stata;
pub(crate) mod tiff;
pub(crate) mod unread;
pub(crate) mod workbook;
pub(crate) mod workbook_size;
