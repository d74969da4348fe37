//! Refuses a Parquet schema that is nested so deeply that the library would overflow the stack.
//!
//! The schema is a list of elements in the file's footer, in Thrift's compact encoding. Each
//! element is followed by its children.

use crate::error::{Result, damaged, fault};
use parquet::file::reader::ChunkReader;

const DEEPEST: usize = 64;
/// The numbers of the footer's schema, and of an element's count of children, among their fields.
const SCHEMA: i64 = 2;
const CHILDREN: i64 = 5;
/// Thrift's codes of types.
const INTEGER: u8 = 5;
const LIST: u8 = 9;
const STRUCTURE: u8 = 12;

pub(super) fn check_depth(file: &impl ChunkReader) -> Result<()> {
    let no_footer = || damaged("it does not end in a description of its columns");
    let end = file.len().checked_sub(8).ok_or_else(no_footer)?;
    let tail = file.get_bytes(end, 8).map_err(damaged)?;
    if tail.ends_with(b"PARE") {
        return Err(fault("this Parquet file is encrypted; save it without encryption"));
    }
    let length = u32::from_le_bytes(*tail.first_chunk().ok_or_else(no_footer)?);
    let start = end.checked_sub(length.into()).ok_or_else(no_footer)?;
    let footer = file.get_bytes(start, length as usize).map_err(damaged)?;
    if Thrift(&footer).schema_depth().ok_or_else(no_footer)? > DEEPEST {
        return Err(fault(format!("its columns are nested past the limit of {DEEPEST} levels")));
    }
    Ok(())
}

/// The bytes that are still to be read. Each method gives `None` if they are damaged.
struct Thrift<'a>(&'a [u8]);

impl Thrift<'_> {
    fn schema_depth(&mut self) -> Option<usize> {
        let mut number = 0;
        loop {
            match self.field(&mut number)? {
                LIST if number == SCHEMA => break,
                kind => self.skip(kind, 0)?,
            }
        }
        // How many children each open element still awaits.
        let mut awaited: Vec<i64> = Vec::new();
        let mut deepest = 0;
        for _ in 0..self.list()?.0 {
            while awaited.pop_if(|count| *count <= 0).is_some() {}
            if let Some(count) = awaited.last_mut() {
                *count -= 1;
            }
            awaited.push(self.children()?);
            deepest = deepest.max(awaited.len());
        }
        Some(deepest)
    }

    /// Reads an element, and gives the number of its children.
    fn children(&mut self) -> Option<i64> {
        let mut children = 0;
        let mut number = 0;
        loop {
            match self.field(&mut number)? {
                0 => return Some(children),
                INTEGER if number == CHILDREN => children = self.signed()?,
                kind => self.skip(kind, 0)?,
            }
        }
    }

    fn unsigned(&mut self) -> Option<u64> {
        let length = self.0.iter().take(10).position(|byte| byte & 0x80 == 0)? + 1;
        let bytes = self.0.split_off(..length)?;
        Some(bytes.iter().rev().fold(0, |value, byte| value << 7 | u64::from(byte & 0x7f)))
    }

    fn signed(&mut self) -> Option<i64> {
        self.unsigned().map(|zigzag| (zigzag >> 1) as i64 ^ -((zigzag & 1) as i64))
    }

    /// The type of a structure's next field, or 0 at its end. `number` becomes the field's number.
    fn field(&mut self, number: &mut i64) -> Option<u8> {
        let header = *self.0.split_off_first()?;
        *number = match header >> 4 {
            0 if header != 0 => self.signed()?,
            step => number.checked_add(step.into())?,
        };
        Some(header & 15)
    }

    /// The length of a list, and the type of its items.
    fn list(&mut self) -> Option<(u64, u8)> {
        let header = *self.0.split_off_first()?;
        let length = if header >> 4 == 15 { self.unsigned()? } else { (header >> 4).into() };
        Some((length, header & 15))
    }

    /// Passes over a value of any type that can come before or within the schema.
    fn skip(&mut self, kind: u8, depth: usize) -> Option<()> {
        let length = match kind {
            1 | 2 => 0,
            3 => 1,
            4..=6 => self.unsigned().map(|_| 0)?,
            7 => 8,
            8 => usize::try_from(self.unsigned()?).ok()?,
            LIST if depth < DEEPEST => {
                // A Boolean is part of a field's header, but takes a byte in a list.
                let (length, kind) = self.list()?;
                return (0..length).try_for_each(|_| self.skip(kind.max(3), depth + 1));
            }
            STRUCTURE if depth < DEEPEST => {
                while let kind @ 1.. = self.field(&mut 0)? {
                    self.skip(kind, depth + 1)?;
                }
                0
            }
            _ => return None,
        };
        self.0.split_off(..length).map(drop)
    }
}
