//! What each format must offer to be read as a table of Arrow's arrays.

use crate::error::Result;
use arrow_array::RecordBatch;
use arrow_schema::SchemaRef;

/// In a field's metadata, this key marks text whose type the file does not give.
pub(super) const UNTYPED: &str = "swlda:untyped";

pub(crate) type Batches = Box<dyn Iterator<Item = Result<RecordBatch>> + Send>;

/// A file that can be decoded many times. A root is a field at the top of its schema.
pub(crate) trait Decoder: Send {
    fn schema(&self) -> SchemaRef;

    /// All the rows, with just these roots, which are in rising order.
    fn batches(&self, roots: &[usize]) -> Result<Batches>;

    /// Why a root of text or bytes had better not be decoded, if it is that large.
    fn too_large(&self, _root: usize) -> Option<String> {
        None
    }

    fn notes(&self) -> Vec<String> {
        Vec::new()
    }
}
