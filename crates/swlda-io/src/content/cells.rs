//! The cells of one record, and how a line of text becomes them.

use crate::error::{Result, damaged};
use csv_core::ReadRecordResult;

/// The texts of a record's cells, held in one buffer so that a row costs no allocation.
#[derive(Debug, Clone, Default)]
pub(crate) struct Cells {
    text: String,
    /// Where each cell ends in `text`.
    ends: Vec<usize>,
    /// Whether one byte stands between each cell and the next.
    spaced: bool,
}

impl Cells {
    /// A cell for each number, which is empty for NaN.
    pub fn of_numbers(values: &[f64]) -> Self {
        let mut cells = Self::default();
        for value in values {
            cells.push(&if value.is_nan() { String::new() } else { value.to_string() });
        }
        cells
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    #[inline]
    pub fn get(&self, column: usize) -> Option<&str> {
        let end = *self.ends.get(column)?;
        let start = if column == 0 { 0 } else { self.ends[column - 1] + usize::from(self.spaced) };
        self.text.get(start..end)
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.len()).filter_map(|column| self.get(column))
    }

    pub fn clear(&mut self) {
        self.text.clear();
        self.ends.clear();
        self.spaced = false;
    }

    pub fn push(&mut self, cell: &str) {
        self.text.extend(self.spaced.then_some(' '));
        self.text.push_str(cell);
        self.ends.push(self.text.len());
    }

    /// Adds empty cells until there are at least this many.
    pub fn pad(&mut self, count: usize) {
        if !self.spaced {
            self.ends.resize(count.max(self.len()), self.text.len());
        }
        while self.len() < count {
            self.push("");
        }
    }

    /// About how many bytes the cells take.
    pub fn size(&self) -> usize {
        self.text.len() + size_of_val(&self.ends[..])
    }

    /// Takes the cells of a line that has no quotation marks. This is several times quicker than
    /// the CSV parser.
    pub fn split_plain(&mut self, line: &str, delimiter: u8) {
        self.clear();
        self.text.push_str(line.strip_suffix('\n').unwrap_or(line));
        self.ends.extend(memchr::memchr_iter(delimiter, self.text.as_bytes()));
        self.ends.push(self.text.len());
        self.spaced = true;
    }

    /// Takes the cells of the record that starts with `line`. Where a quotation runs on,
    /// `next_line` replaces the line, with an empty one at the end of the text.
    pub fn split_quoted(
        &mut self,
        parser: &mut csv_core::Reader,
        line: &mut String,
        mut next_line: impl FnMut(&mut String) -> Result<()>,
    ) -> Result<()> {
        let mut text = std::mem::take(&mut self.text).into_bytes();
        let mut read = 0;
        let mut written = 0;
        let mut ended = 0;
        self.ends.resize(self.ends.len().max(1), 0);
        loop {
            text.resize(written + line.len() - read + 1, 0);
            let input = &line.as_bytes()[read..];
            let (outcome, newly_read, newly_written, newly_ended) =
                parser.read_record(input, &mut text[written..], &mut self.ends[ended..]);
            read += newly_read;
            written += newly_written;
            ended += newly_ended;
            match outcome {
                ReadRecordResult::Record | ReadRecordResult::End => break,
                ReadRecordResult::OutputEndsFull => self.ends.resize(2 * self.ends.len(), 0),
                ReadRecordResult::InputEmpty | ReadRecordResult::OutputFull => {}
            }
            if read == line.len() {
                next_line(line)?;
                read = 0;
            }
        }
        text.truncate(written);
        self.ends.truncate(ended);
        self.spaced = false;
        self.text =
            String::from_utf8(text).map_err(|_| damaged("the text cannot be split into cells"))?;
        Ok(())
    }
}

impl<'a> FromIterator<&'a str> for Cells {
    fn from_iter<I: IntoIterator<Item = &'a str>>(texts: I) -> Self {
        let mut cells = Self::default();
        for text in texts {
            cells.push(text);
        }
        cells
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn plain_lines_split_as_the_parser_splits_them() {
        for line in ["1,é,3\n", ",\n", "x\n", ",,a b ,,\n", "no,ending"] {
            let mut plain = Cells::default();
            let mut parsed = Cells::default();
            plain.split_plain(line, b',');
            let at_end = |line: &mut String| {
                line.clear();
                Ok(())
            };
            parsed.split_quoted(&mut csv_core::Reader::new(), &mut line.into(), at_end).unwrap();
            plain.push("more");
            assert!(plain.iter().eq(parsed.iter().chain(["more"])), "{line:?}");
        }
    }
}
