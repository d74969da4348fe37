//! Feather, which is Arrow's file format, and Arrow's stream format.

use crate::error::{Result, damaged};
use crate::formats::arrow::decoder::{Batches, Decoder};
use crate::options::ReadOptions;
use arrow_array::RecordBatchReader;
use arrow_ipc::reader::{FileReader, StreamReader};
use arrow_ipc::{root_as_footer, root_as_message};
use arrow_schema::SchemaRef;
use std::io::Cursor;
use std::sync::Arc;

const FILE_SIGNATURE: &[u8] = b"ARROW1";

pub(crate) struct Feather {
    bytes: Shared,
    schema: SchemaRef,
}

#[derive(Clone)]
struct Shared(Arc<Vec<u8>>);

impl AsRef<[u8]> for Shared {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

impl Feather {
    pub fn new(bytes: Vec<u8>, options: &ReadOptions) -> Result<Self> {
        let needed = bytes_at_once(&bytes).ok_or_else(|| damaged("its batches are not whole"))?;
        options.check_working_size(needed)?;
        let bytes = Shared(Arc::new(bytes));
        Ok(Self { schema: reader(bytes.clone(), None)?.schema(), bytes })
    }
}

fn reader(bytes: Shared, roots: Option<Vec<usize>>) -> Result<Box<dyn RecordBatchReader + Send>> {
    Ok(if bytes.0.starts_with(FILE_SIGNATURE) {
        Box::new(FileReader::try_new(Cursor::new(bytes), roots).map_err(damaged)?)
    } else {
        Box::new(StreamReader::try_new(Cursor::new(bytes), roots).map_err(damaged)?)
    })
}

impl Decoder for Feather {
    fn schema(&self) -> SchemaRef {
        self.schema.clone()
    }

    fn batches(&self, roots: &[usize]) -> Result<Batches> {
        let batches = reader(self.bytes.clone(), Some(roots.to_vec()))?;
        Ok(Box::new(batches.map(|batch| batch.map_err(damaged))))
    }
}

/// What the largest batch unpacks to, with the dictionaries. The library unpacks a batch whole, so
/// this must be known first. It is `None` if the file is damaged.
fn bytes_at_once(bytes: &[u8]) -> Option<u64> {
    let mut messages = Vec::new();
    if bytes.starts_with(FILE_SIGNATURE) {
        let (before, length) = bytes.strip_suffix(FILE_SIGNATURE)?.split_last_chunk()?;
        let start = before.len().checked_sub(u32::from_le_bytes(*length) as usize)?;
        let footer = root_as_footer(&before[start..]).ok()?;
        let blocks = [footer.dictionaries(), footer.recordBatches()];
        for block in blocks.into_iter().flatten().flatten() {
            let start = usize::try_from(block.offset()).ok()?;
            let length = block.bodyLength().checked_add(block.metaDataLength().into())?;
            messages.push(Message::at(bytes.get(start..)?.get(..usize::try_from(length).ok()?)?)?);
        }
    } else {
        let mut rest = bytes;
        // A stream may end with a message of no length.
        while rest.iter().skip(4).take(4).any(|&byte| byte != 0) {
            let message = Message::at(rest)?;
            rest = &rest[message.length..];
            messages.push(message);
        }
    }
    let sizes = |are_dictionaries: bool| {
        let chosen = messages.iter().filter(move |one| one.is_dictionary == are_dictionaries);
        chosen.map(|message| message.unpacked)
    };
    Some(sizes(true).fold(sizes(false).max().unwrap_or(0), u64::saturating_add))
}

struct Message {
    /// Its length in the file.
    length: usize,
    unpacked: u64,
    is_dictionary: bool,
}

impl Message {
    /// The message with which these bytes start.
    fn at(bytes: &[u8]) -> Option<Self> {
        let (length, rest) = bytes.strip_prefix(&[0xff; 4]).unwrap_or(bytes).split_first_chunk()?;
        let (header, rest) = rest.split_at_checked(u32::from_le_bytes(*length) as usize)?;
        let header = root_as_message(header).ok()?;
        let body = rest.get(..usize::try_from(header.bodyLength()).ok()?)?;
        let dictionary = header.header_as_dictionary_batch();
        let mut unpacked = 0u64;
        if let Some(batch) = header.header_as_record_batch().or_else(|| dictionary?.data())
            && batch.compression().is_some()
        {
            // A packed buffer starts with its unpacked length, or with -1 if it is stored as it is.
            for buffer in batch.buffers()?.iter().filter(|buffer| buffer.length() > 0) {
                let stated = body.get(usize::try_from(buffer.offset()).ok()?..)?.first_chunk()?;
                unpacked = unpacked.saturating_add(i64::from_le_bytes(*stated).max(0) as u64);
            }
        }
        let length = bytes.len() - rest.len() + body.len();
        Some(Self { length, unpacked, is_dictionary: dictionary.is_some() })
    }
}
