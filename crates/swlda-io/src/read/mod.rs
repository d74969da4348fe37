//! Joins `formats` and `roles` into a data set. Start at `source`.

pub(crate) mod arrays;
pub(crate) mod batches;
pub(crate) mod draft;
pub(crate) mod folder;
pub(crate) mod images;
pub(crate) mod labels_file;
pub(crate) mod resize;
pub(crate) mod rows;
pub(crate) mod source;
pub(crate) mod table;
