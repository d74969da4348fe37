//! Looking ahead in a stream, and bounding it.

use crate::error::{Result, unreadable};
use crate::options::ReadOptions;
use std::io::{self, Cursor, Read};

const HEAD_BYTES: u64 = 1024;

/// The first bytes, and a reader that still gives them.
pub(crate) fn peek<'a>(
    mut reader: impl Read + Send + 'a,
) -> Result<(Vec<u8>, Box<dyn Read + Send + 'a>)> {
    let mut head = Vec::new();
    reader.by_ref().take(HEAD_BYTES).read_to_end(&mut head).map_err(unreadable)?;
    Ok((head.clone(), Box::new(Cursor::new(head).chain(reader))))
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
