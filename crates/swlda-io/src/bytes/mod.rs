//! Streams, text encodings and packed numbers. Knows of no format.

pub(crate) mod binary;
pub(crate) mod decode;
mod legacy;
pub(crate) mod stream;
