//! Joins `formats` and `roles` into a data set. Start at `source`.

pub(crate) mod arrays;
pub(crate) mod draft;
pub(crate) mod folder;
pub(crate) mod images;
pub(crate) mod label_records;
pub(crate) mod labels_file;
pub(crate) mod npy_batches;
pub(crate) mod pipeline;
pub(crate) mod probabilities;
pub(crate) mod resize;
pub(crate) mod rows;
pub(crate) mod sequence;
pub(crate) mod source;
pub(crate) mod splits;
pub(crate) mod table;
pub(crate) mod table_draft;
pub(crate) mod tracing;
pub(crate) mod transposed;
pub(crate) mod unused;
