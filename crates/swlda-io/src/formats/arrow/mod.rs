//! Parquet and Feather, which are both decoded to Arrow's arrays. Start at `table`.

mod columns;
mod decoder;
#[cfg(feature = "feather")]
pub(crate) mod feather;
mod metadata;
#[cfg(feature = "parquet")]
pub(crate) mod parquet;
#[cfg(feature = "parquet")]
mod parquet_depth;
#[cfg(feature = "parquet")]
pub(crate) mod parts;
pub(crate) mod table;
mod values;
