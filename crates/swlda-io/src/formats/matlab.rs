//! MATLAB's version 5 format, which `save -v6` and `-v7` also write.
//!
//! It is parsed here because the crates for it drop kinds of variable, panic on damaged files or
//! allocate whatever a header claims.

use crate::bytes::binary::{Family, Packing};
use crate::content::variable::{Budget, Variable, compressed_entries};
use crate::error::{Result, damaged, unreadable};
use crate::options::ReadOptions;
use flate2::read::ZlibDecoder;
use std::io::Read;

const HEADER_BYTES: usize = 128;
/// Deflate cannot pack more tightly than this.
const BEST_COMPRESSION: usize = 1100;
pub(crate) const DEEPEST_NESTING: usize = 4;
pub(crate) const OBJECT: &str = "a MATLAB object such as a table, string or categorical; convert \
                                 it with table2array or cellstr and save again";
pub(crate) const COMPLEX: &str =
    "complex numbers; save real and imaginary parts as separate features";

/// The types of data element, which the format's manual calls `miINT8` and so on.
mod element {
    pub const INT8: u32 = 1;
    pub const UINT8: u32 = 2;
    pub const INT16: u32 = 3;
    pub const UINT16: u32 = 4;
    pub const INT32: u32 = 5;
    pub const UINT32: u32 = 6;
    pub const SINGLE: u32 = 7;
    pub const DOUBLE: u32 = 9;
    pub const INT64: u32 = 12;
    pub const UINT64: u32 = 13;
    pub const MATRIX: u32 = 14;
    pub const COMPRESSED: u32 = 15;
    pub const UTF8: u32 = 16;
    pub const UTF16: u32 = 17;
    pub const UTF32: u32 = 18;
}

/// The classes of array, and the flags that share a word with them.
mod class {
    pub const CELL: u32 = 1;
    pub const STRUCT: u32 = 2;
    pub const CHAR: u32 = 4;
    pub const SPARSE: u32 = 5;
    pub const NUMERIC: std::ops::RangeInclusive<u32> = 6..=15;
    pub const OPAQUE: u32 = 17;
    pub const COMPLEX_FLAG: u32 = 0x800;
    pub const LOGICAL_FLAG: u32 = 0x200;
}

pub(crate) fn is_matlab(head: &[u8]) -> bool {
    matches!(head.get(HEADER_BYTES - 4..HEADER_BYTES), Some(b"\x00\x01IM" | b"\x01\x00MI"))
}

pub(crate) fn matlab_variables(file: &[u8], options: &ReadOptions) -> Result<Vec<Variable>> {
    let mut elements =
        Elements { rest: &file[HEADER_BYTES..], big_endian: file[HEADER_BYTES - 1] == b'I' };
    let mut variables = Vec::new();
    let mut budget = Budget::new(options);
    while !elements.rest.is_empty() {
        let place = format!("byte {}", file.len() - elements.rest.len());
        let mut read_next = || match elements.next()? {
            (element::COMPRESSED, packed) => {
                let unpacked = elements.unpack(packed, options)?;
                elements.within(&unpacked).matrix(None, 0, &mut budget)
            }
            (element::MATRIX, body) => elements.within(body).matrix(None, 0, &mut budget),
            (other, _) => Err(damaged(format!("an element has the unknown type {other}"))),
        };
        variables.extend(read_next().map_err(|error| error.at(place))?);
    }
    // The nameless variable is MATLAB's own store for objects.
    variables.retain(|variable| !variable.name.is_empty());
    Ok(variables)
}

/// A run of tagged data elements.
struct Elements<'a> {
    rest: &'a [u8],
    big_endian: bool,
}

impl<'a> Elements<'a> {
    /// The elements inside the body of another.
    fn within<'b>(&self, rest: &'b [u8]) -> Elements<'b> {
        Elements { rest, big_endian: self.big_endian }
    }

    /// The 32-bit word that starts at this byte.
    fn word(&self, at: usize) -> Result<u32> {
        let bytes = self
            .rest
            .get(at..)
            .and_then(<[u8]>::first_chunk)
            .ok_or_else(|| damaged("it ends inside a tag"))?;
        Ok(if self.big_endian { u32::from_be_bytes(*bytes) } else { u32::from_le_bytes(*bytes) })
    }

    /// Takes the next element, and returns its type and its bytes.
    fn next(&mut self) -> Result<(u32, &'a [u8])> {
        let first = self.word(0)?;
        // A small element packs its length into the upper half of the word that has its type.
        let (kind, start, length) = if first >> 16 == 0 {
            (first, 8, self.word(4)? as usize)
        } else {
            (first & 0xffff, 4, (first >> 16) as usize)
        };
        let available = self.rest.len() - start;
        if length > available {
            return Err(damaged(format!(
                "a variable claims {length} bytes, but only {available} follow"
            )));
        }
        let end = start + length;
        let body = &self.rest[start..end];
        let padded_end = if kind == element::COMPRESSED { end } else { end.next_multiple_of(8) };
        self.rest = self.rest.get(padded_end..).unwrap_or_default();
        Ok((kind, body))
    }

    /// The body of the one element that a compressed element holds.
    fn unpack(&self, packed: &[u8], options: &ReadOptions) -> Result<Vec<u8>> {
        let mut stream = ZlibDecoder::new(packed);
        let mut tag = [0; 8];
        let mut body = Vec::new();
        stream.read_exact(&mut tag).map_err(unreadable)?;
        let length = self.within(&tag).word(4)? as usize;
        options.check_size(length as u64)?;
        if length / BEST_COMPRESSION <= packed.len() {
            // Asking for more reaches the end, where the checksum is compared.
            stream.take(length as u64 + 8).read_to_end(&mut body).map_err(unreadable)?;
        }
        if body.len() < length {
            Err(damaged(format!("a variable claims {length} bytes, but holds fewer")))
        } else {
            Ok(body)
        }
    }

    /// The numbers in an element. Text gives the codes of its characters.
    fn decode(&self, (kind, body): (u32, &[u8])) -> Result<Vec<f64>> {
        let (family, bytes) = match kind {
            element::INT8 => (Family::Signed, 1),
            element::UINT8 => (Family::Unsigned, 1),
            element::INT16 => (Family::Signed, 2),
            element::UINT16 | element::UTF16 => (Family::Unsigned, 2),
            element::INT32 => (Family::Signed, 4),
            element::UINT32 | element::UTF32 => (Family::Unsigned, 4),
            element::SINGLE => (Family::Float, 4),
            element::DOUBLE => (Family::Float, 8),
            element::INT64 => (Family::Signed, 8),
            element::UINT64 => (Family::Unsigned, 8),
            element::UTF8 => {
                let text = str::from_utf8(body).map_err(damaged)?;
                return Ok(text.chars().map(|letter| f64::from(u32::from(letter))).collect());
            }
            _ => return Err(damaged(format!("numbers have the unknown type {kind}"))),
        };
        Packing { family, bytes, big_endian: self.big_endian }.read(body, body.len() / bytes)
    }

    fn numbers(&mut self) -> Result<Vec<f64>> {
        let element = self.next()?;
        self.decode(element)
    }

    fn counts(&mut self) -> Result<Vec<usize>> {
        let count = |value: f64| {
            if value >= 0.0 { Ok(value as usize) } else { Err(damaged("a size is negative")) }
        };
        self.numbers()?.into_iter().map(count).collect()
    }

    /// The variable that these elements make up, or one for each field of a structure. A field or a
    /// cell has no name of its own, and is given one as `field`.
    fn matrix(
        mut self,
        field: Option<&str>,
        depth: usize,
        budget: &mut Budget,
    ) -> Result<Vec<Variable>> {
        if self.rest.is_empty() {
            return Ok(vec![Variable::text(field.unwrap_or_default(), Vec::new())]);
        }
        let flags = self.counts()?.first().map_or(0, |&flags| flags as u32);
        let shape = if flags & 0xff == class::OPAQUE { Vec::new() } else { self.counts()? };
        let own_name = String::from_utf8_lossy(self.next()?.1);
        let name = field.unwrap_or(&own_name);
        let variable = match flags & 0xff {
            _ if depth > DEEPEST_NESTING => Variable::unusable(name, "nested too deeply"),
            _ if flags & class::COMPLEX_FLAG != 0 => Variable::unusable(name, COMPLEX),
            class::STRUCT if shape == [1, 1] => return self.fields(name, depth, budget),
            class::STRUCT => {
                Variable::unusable(name, "an array of structures; save its fields as plain arrays")
            }
            class::CHAR => char_rows(name, &shape, &self.numbers()?)?,
            class::CELL => {
                let mut cells = Vec::new();
                for _ in 0..budget.claim(&shape)? {
                    let body = self.next()?.1;
                    cells.push(self.within(body).matrix(Some(name), depth + 1, budget)?);
                }
                from_cells(name, shape, cells)
            }
            class::SPARSE => {
                let rows = self.counts()?;
                let starts = self.counts()?;
                let (kind, body) = self.next()?;
                // MATLAB tags a logical matrix's bytes as doubles.
                let as_bytes = flags & class::LOGICAL_FLAG != 0 && body.len() <= rows.len();
                let values = self.decode((if as_bytes { element::UINT8 } else { kind }, body))?;
                from_sparse(name, shape, &rows, &starts, &values, budget)?
            }
            kind if class::NUMERIC.contains(&kind) => {
                budget.claim(&shape)?;
                Variable::column_major(name, shape, self.numbers()?)?
            }
            _ => Variable::unusable(name, OBJECT),
        };
        Ok(vec![variable])
    }

    /// The fields of a structure, named `structure.field`.
    fn fields(&mut self, name: &str, depth: usize, budget: &mut Budget) -> Result<Vec<Variable>> {
        let name_length = self.counts()?.first().map_or(1, |&length| length.max(1));
        let mut variables = Vec::new();
        for field in self.next()?.1.chunks(name_length) {
            let padded = String::from_utf8_lossy(field);
            let field = format!("{name}.{}", padded.split('\0').next().unwrap_or_default());
            let body = self.next()?.1;
            variables.extend(self.within(body).matrix(Some(&field), depth + 1, budget)?);
        }
        Ok(variables)
    }
}

/// Each row of a character matrix as one text.
pub(crate) fn char_rows(name: &str, shape: &[usize], codes: &[f64]) -> Result<Variable> {
    let rows = shape.first().copied().unwrap_or(1).min(codes.len());
    let row = |row: usize| {
        let mut units = Vec::new();
        for &code in codes[row..].iter().step_by(rows).filter(|&&code| code != 0.0) {
            match char::from_u32(code as u32) {
                Some(letter) => units.extend_from_slice(letter.encode_utf16(&mut [0; 2])),
                None => units.push(code as u16),
            }
        }
        String::from_utf16(&units).map_err(damaged)
    };
    Ok(Variable::text(name, (0..rows).map(row).collect::<Result<_>>()?))
}

/// A cell array as text. It is unusable unless each cell is a single text or number.
pub(crate) fn from_cells(name: &str, shape: Vec<usize>, cells: Vec<Vec<Variable>>) -> Variable {
    let single = |cell: Vec<Variable>| match &cell[..] {
        [only] if only.vector_length().is_some_and(|length| length <= 1) => {
            Some(only.to_text().ok()?.concat())
        }
        _ => None,
    };
    match cells.into_iter().map(single).collect::<Option<Vec<String>>>() {
        Some(items) if items.len() == shape.iter().product::<usize>() => {
            Variable { shape, ..Variable::text(name, items) }
        }
        _ => Variable::unusable(
            name,
            "a cell array of arrays; join them with cell2mat or cat and save again",
        ),
    }
}

/// Compressed sparse columns, written out in full.
pub(crate) fn from_sparse(
    name: &str,
    shape: Vec<usize>,
    rows: &[usize],
    starts: &[usize],
    values: &[f64],
    budget: &mut Budget,
) -> Result<Variable> {
    let broken = || damaged("a sparse matrix's indices are inconsistent");
    let [height, width] = shape[..] else { return Err(broken()) };
    if starts.len().checked_sub(1) != Some(width) {
        return Err(broken());
    }
    let mut entries = compressed_entries(starts, rows, values)
        .map(|entry| entry.map(|(column, row, value)| (row, column, value)));
    budget.densified(name, [height, width], &mut entries)
}
