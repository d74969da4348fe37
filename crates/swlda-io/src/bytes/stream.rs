//! Looking ahead in a stream, and bounding it.

use crate::error::{Result, unreadable};
use crate::options::ReadOptions;
use std::io::{self, BufRead, BufReader, Cursor, Read};

const HEAD_BYTES: u64 = 1024;

/// The first bytes, and a reader that still gives them.
fn peek<'a>(mut reader: impl Read + Send + 'a) -> Result<(Vec<u8>, Box<dyn Read + Send + 'a>)> {
    let mut head = Vec::new();
    reader.by_ref().take(HEAD_BYTES).read_to_end(&mut head).map_err(unreadable)?;
    Ok((head.clone(), Box::new(Cursor::new(head).chain(reader))))
}

/// The start of a text, up to some way past the comments that open it, and a reader that still
/// gives it all.
pub(crate) fn past_comments<'a>(
    reader: impl Read + Send + 'a,
    options: &ReadOptions,
) -> Result<(String, Box<dyn Read + Send + 'a>)> {
    let mut reader = BufReader::new(reader);
    let mut head = Vec::new();
    let opens_comment = |byte: &u8| b"%#\r\n\t \xef".contains(byte);
    while reader.fill_buf().map_err(unreadable)?.first().is_some_and(opens_comment) {
        reader.by_ref().take(HEAD_BYTES << 6).read_until(b'\n', &mut head).map_err(unreadable)?;
        options.check_working_size(head.len() as u64)?;
    }
    reader.by_ref().take(HEAD_BYTES).read_to_end(&mut head).map_err(unreadable)?;
    let text = String::from_utf8_lossy(&head).into_owned();
    Ok((text, Box::new(Cursor::new(head).chain(reader))))
}

/// Fails once more than the size limit has passed through.
pub(crate) struct Limited<'a, R> {
    pub reader: R,
    pub passed: u64,
    pub options: &'a ReadOptions,
}

impl<R: Read> Read for Limited<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.reader.read(buffer)?;
        self.passed += count as u64;
        self.options.check_size(self.passed).map(|()| count).map_err(io::Error::other)
    }
}

/// A stream whose first bytes have been looked at.
pub(crate) struct Peeked<'a> {
    /// The first bytes, after unpacking.
    pub head: Vec<u8>,
    /// The whole stream, from its start.
    pub reader: Box<dyn Read + Send + 'a>,
    pub was_gzipped: bool,
}

/// Looks at the first bytes of a stream, which is unpacked if it is gzipped.
pub(crate) fn peek_unpacked<'a>(reader: impl Read + Send + 'a) -> Result<Peeked<'a>> {
    let (head, reader) = peek(reader)?;
    if !head.starts_with(b"\x1f\x8b") {
        return Ok(Peeked { head, reader, was_gzipped: false });
    }
    let (head, reader) = peek(flate2::read::MultiGzDecoder::new(reader))?;
    Ok(Peeked { head, reader, was_gzipped: true })
}

/// All the bytes, within the size limit.
pub(crate) fn read_whole(reader: impl Read, options: &ReadOptions) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    Limited { reader, passed: 0, options }.read_to_end(&mut bytes).map_err(unreadable)?;
    Ok(bytes)
}
