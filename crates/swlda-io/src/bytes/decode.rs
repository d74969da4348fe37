//! Text in any encoding and with any line ending, as a stream of UTF-8 lines.

use crate::bytes::legacy::legacy_encoding;
use crate::error::{Result, fault, quoted};
use crate::options::{Expected, ReadOptions};
use crate::remedy::{Remedy, Wording};

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::io::{self, Cursor, Read};
use std::sync::{Arc, OnceLock};

const CHUNK_BYTES: u64 = 1 << 16;
/// The longest line under the default size limit, and under the least.
const LONGEST_LINE: u64 = 64 << 20;
const LONGEST_LINE_AT_LEAST: u64 = 4 << 20;

/// The encoding that had to be guessed, once the text has proved not to be Unicode.
#[derive(Clone, Default)]
pub(crate) struct Guess(Arc<OnceLock<&'static Encoding>>);

impl Guess {
    pub fn note(&self, wording: Wording) -> Option<String> {
        Some(format!(
            "the text is not UTF-8, and was read as {} ({} names another)",
            self.0.get()?.name().replace("windows", "Windows"),
            wording.of(Remedy::Encoding)
        ))
    }
}

/// A reader that turns text into UTF-8 in which every line ends in one line feed.
pub(crate) struct Decoded<R> {
    source: R,
    /// `None` while the text has been plain ASCII.
    decoder: Option<Decoder>,
    pub guess: Guess,
    pub longest_line: usize,
    /// The names of a model's columns and levels, which show how its training file was decoded.
    known_names: Vec<String>,
    /// Text that has been decoded and not yet read.
    ready: Cursor<Vec<u8>>,
    /// Whether the last byte was a carriage return, whose line feed may be in the next chunk.
    after_return: bool,
    /// The number of complete lines so far.
    lines: usize,
    /// The number of bytes since the last line end.
    line_length: usize,
    finished: bool,
    wording: Wording,
}

impl<R: Read> Decoded<R> {
    /// Unless `options` names the encoding, it is detected at the first text that is not ASCII.
    pub fn new(source: R, options: &ReadOptions) -> Result<Self> {
        let named = |name: &str| {
            let encoding = Encoding::for_label(name.as_bytes())
                .or_else(|| Encoding::for_label(name.replace('-', "").as_bytes()));
            encoding.ok_or_else(|| fault(format!("there is no encoding named {}", quoted(name))))
        };
        Ok(Self {
            source,
            decoder: options.encoding.as_deref().map(named).transpose()?.map(Encoding::new_decoder),
            guess: Guess::default(),
            longest_line: (options.size_limit / 4).clamp(LONGEST_LINE_AT_LEAST, LONGEST_LINE)
                as usize,
            known_names: options
                .expected
                .iter()
                .flat_map(Expected::names)
                .filter(|name| !name.is_ascii())
                .cloned()
                .collect(),
            ready: Cursor::default(),
            after_return: false,
            lines: 0,
            line_length: 0,
            finished: false,
            wording: options.wording,
        })
    }

    /// Decodes the next chunk of the source into `ready`.
    fn refill(&mut self) -> io::Result<()> {
        let mut bytes = Vec::with_capacity(CHUNK_BYTES as usize + 32);
        self.source.by_ref().take(CHUNK_BYTES).read_to_end(&mut bytes)?;
        if self.decoder.is_none() && bytes.last().is_some_and(|last| !last.is_ascii()) {
            // The rest of a letter, without which its encoding cannot be told.
            self.source.by_ref().take(16).read_to_end(&mut bytes)?;
        }
        self.finished = (bytes.len() as u64) < CHUNK_BYTES;
        if self.decoder.is_none() {
            let at_start = self.lines == 0 && self.line_length == 0;
            let mut encoding = detect(&bytes, at_start, self.finished);
            if encoding == Some(WINDOWS_1252) {
                encoding =
                    Some(self.guess.0.get_or_init(|| legacy_encoding(&bytes, &self.known_names)));
            }
            self.decoder = encoding.map(Encoding::new_decoder);
        }
        let mut outcome = DecoderResult::InputEmpty;
        if let Some(decoder) = &mut self.decoder {
            let mut text = String::with_capacity(3 * bytes.len() + 16);
            outcome =
                decoder.decode_to_string_without_replacement(&bytes, &mut text, self.finished).0;
            bytes = text.into_bytes();
        }
        self.unify_line_ends(&mut bytes);

        self.lines += memchr::memchr_iter(b'\n', &bytes).count();
        let after_last_line = bytes.iter().rev().position(|&byte| byte == b'\n');
        self.line_length = after_last_line.unwrap_or(self.line_length + bytes.len());
        self.check_text(&bytes, outcome).map_err(io::Error::other)?;
        if self.finished && self.line_length > 0 {
            bytes.push(b'\n');
        }
        self.ready = Cursor::new(bytes);
        Ok(())
    }

    /// Fails if a decoded chunk is binary data, is not in its encoding, or has an endless line.
    fn check_text(&self, bytes: &[u8], outcome: DecoderResult) -> Result<()> {
        if memchr::memchr(0, bytes).is_some() {
            return Err(fault(
                "this is neither text nor a format that can be read (tables, workbooks, arrays or \
                 images)",
            ));
        }
        let cause = if outcome != DecoderResult::InputEmpty {
            let encoding = self.decoder.as_ref().map_or(UTF_8, Decoder::encoding).name();
            format!(
                "the text is not valid {encoding}; name its encoding with {}",
                self.wording.of(Remedy::Encoding)
            )
        } else if self.line_length > self.longest_line {
            let limit = self.wording.of(Remedy::SizeLimit);
            format!(
                "the line is longer than the limit of {} MiB; {limit} raises that as far as 64",
                self.longest_line >> 20
            )
        } else {
            return Ok(());
        };
        Err(fault(cause).at(format!("line {}", self.lines + 1)))
    }

    /// Turns CR and CR LF into LF.
    fn unify_line_ends(&mut self, bytes: &mut Vec<u8>) {
        if self.after_return || memchr::memchr(b'\r', bytes).is_some() {
            bytes.retain_mut(|byte| {
                let ends_a_pair = self.after_return && *byte == b'\n';
                self.after_return = *byte == b'\r';
                if self.after_return {
                    *byte = b'\n';
                }
                !ends_a_pair
            });
        }
    }
}

/// The encoding that a chunk appears to have, or `None` for plain ASCII, which fits most of them.
/// Windows-1252 stands for any that is not Unicode.
fn detect(bytes: &[u8], at_start: bool, at_end: bool) -> Option<&'static Encoding> {
    let mostly_zero = |first: usize| {
        4 * bytes.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count() > bytes.len()
    };
    match Encoding::for_bom(bytes) {
        Some((encoding, _)) if at_start => Some(encoding),
        _ if at_start && mostly_zero(1) => Some(UTF_16LE),
        _ if at_start && mostly_zero(0) => Some(UTF_16BE),
        _ if bytes.is_ascii() => None,
        _ => match str::from_utf8(bytes) {
            Err(error) if at_end || error.error_len().is_some() => {
                // Good UTF-8 before the fault means a mixture, which the decoder will refuse.
                Some(if bytes[..error.valid_up_to()].is_ascii() { WINDOWS_1252 } else { UTF_8 })
            }
            _ => Some(UTF_8),
        },
    }
}

impl<R: Read> Read for Decoded<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.ready.position() == self.ready.get_ref().len() as u64 && !self.finished {
            self.refill()?;
        }
        self.ready.read(buffer)
    }
}
