//! NumPy's .npy and .npz.

use crate::bytes::binary::{Family, Packing};
use crate::content::variable::{Budget, Content, Variable};
use crate::error::{Result, damaged, fault, guarded, quoted, unreadable};
use crate::formats::scipy::scipy_matrix;
use crate::options::ReadOptions;
use npyz::{DType, Endianness, NpyHeader, Order, TypeChar};
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;
use zip::ZipArchive;

pub(crate) const PICKLED: &str = "pickled Python objects are never loaded; save it again with \
                                  np.savez(path, X=np.asarray(X, dtype=float), \
                                  y=np.asarray(y, dtype=str))";
const LONGEST_HEADER: usize = 1 << 16;
/// The header of a plain array opens this many brackets. One with more is not parsed, because the
/// parser of its Python syntax slows sharply with nesting.
const MOST_BRACKETS: usize = 2;

/// The arrays of a .npz archive, or the one sparse matrix that they are the parts of.
pub(crate) fn npz_variables(
    archive: &mut ZipArchive<impl Read + Seek>,
    options: &ReadOptions,
) -> Result<Vec<Variable>> {
    let mut variables = Vec::new();
    let mut budget = Budget::new(options);
    for index in 0..archive.len() {
        let entry = archive.by_index(index).map_err(damaged)?;
        let file_name = String::from_utf8_lossy(entry.name_raw()).into_owned();
        if let Some(name) = file_name.strip_suffix(".npy") {
            let variable = read_entry(entry, name, &mut budget);
            variables
                .push(variable.map_err(|error| error.at(format!("variable {}", quoted(name))))?);
        }
    }
    if variables.is_empty() {
        return Err(fault(
            "this zip archive holds neither NumPy arrays nor a workbook; unpack it first",
        ));
    }
    Ok(scipy_matrix(&variables, &mut budget)?.map_or(variables, |matrix| vec![matrix]))
}

fn read_entry(mut entry: impl Read, name: &str, budget: &mut Budget) -> Result<Variable> {
    let header = read_header(&mut entry)?;
    let variable = read_body(header.as_ref(), &mut entry, name, budget)?;
    // The checksum is compared on reaching the end.
    entry.take(1).read_to_end(&mut Vec::new()).map_err(unreadable)?;
    Ok(variable)
}

/// A .npy file whose header has been read.
pub(crate) struct NpyFile<'a> {
    /// This is `None` for a record array, which cannot be read.
    header: Option<NpyHeader>,
    reader: Box<dyn Read + Send + 'a>,
    file: Option<File>,
}

impl<'a> NpyFile<'a> {
    /// `file` is the same bytes, where they can be read in any order.
    pub fn new(mut reader: Box<dyn Read + Send + 'a>, file: Option<File>) -> Result<Self> {
        Ok(Self { header: read_header(&mut reader)?, reader, file })
    }

    pub fn whole(mut self, options: &ReadOptions) -> Result<Variable> {
        read_body(self.header.as_ref(), &mut self.reader, "array", &mut Budget::new(options))
    }

    /// The number of its rows and of the values in each, if it can be read some rows at a time.
    pub fn divisible_shape(&self) -> Option<(usize, usize)> {
        let header = self.header.as_ref()?;
        // In Fortran order a row is spread over the file, and is reached only by seeking.
        let reaches_rows = header.order() == Order::C || self.file.is_some();
        let (&rows, sides) = header.shape().split_first()?;
        let width = sides.iter().try_fold(1u64, |width, &side| width.checked_mul(side))?;
        if packing_of(header).is_none() || !reaches_rows || sides.is_empty() || width == 0 {
            return None;
        }
        // No offset into the file may overflow, however wide its numbers are.
        rows.checked_mul(width)?.checked_mul(32)?;
        Some((rows as usize, width as usize))
    }

    /// Reads these rows, which must follow the last that were read.
    pub fn rows(&mut self, rows: Range<usize>, options: &ReadOptions) -> Result<Variable> {
        let indivisible = || fault("this array cannot be read in parts");
        let header = self.header.as_ref().ok_or_else(indivisible)?;
        let packing = packing_of(header).ok_or_else(indivisible)?;
        let (height, width) = self.divisible_shape().ok_or_else(indivisible)?;
        let mut shape: Vec<usize> = header.shape().iter().map(|&side| side as usize).collect();
        shape[0] = rows.len();
        let count = Budget::new(options).claim(&shape)?;
        let Some(file) = self.file.as_mut().filter(|_| header.order() == Order::Fortran) else {
            let values = packing.read(&mut self.reader, count)?;
            let content = Content::Numbers { values, column_major: false };
            return Ok(Variable { name: "array".into(), shape, content });
        };

        file.rewind().map_err(unreadable)?;
        read_header(file)?;
        let body_start = file.stream_position().map_err(unreadable)?;
        let mut values = Vec::new();
        for column in 0..width {
            let offset = (column * height + rows.start) * packing.bytes;
            file.seek(SeekFrom::Start(body_start + offset as u64)).map_err(unreadable)?;
            values.extend(packing.read(&mut *file, rows.len())?);
        }
        Variable::column_major("array", shape, values)
    }
}

/// How an array's numbers are stored, or `None` if it does not hold real numbers.
fn packing_of(header: &NpyHeader) -> Option<Packing> {
    let DType::Plain(kind) = header.dtype() else { return None };
    let family = match kind.type_char() {
        TypeChar::Int => Family::Signed,
        TypeChar::Uint | TypeChar::Bool => Family::Unsigned,
        TypeChar::Float => Family::Float,
        _ => return None,
    };
    Some(Packing {
        family,
        bytes: usize::try_from(kind.size_field()).ok()?,
        big_endian: kind.endianness() == Endianness::Big,
    })
}

fn read_body(
    header: Option<&NpyHeader>,
    reader: &mut dyn Read,
    name: &str,
    budget: &mut Budget,
) -> Result<Variable> {
    let Some((header, DType::Plain(kind))) = header.map(|header| (header, header.dtype())) else {
        return Ok(Variable::unusable(name, "a record array; save its fields as plain arrays"));
    };
    let shape: Vec<usize> =
        header.shape().iter().map(|&side| usize::try_from(side).unwrap_or(usize::MAX)).collect();
    let content = match (packing_of(header), kind.type_char()) {
        (Some(packing), _) => Content::Numbers {
            values: packing.read(reader, budget.claim(&shape)?)?,
            column_major: header.order() == Order::Fortran,
        },
        (_, letters @ (TypeChar::UnicodeStr | TypeChar::ByteStr)) => {
            let is_unicode = letters == TypeChar::UnicodeStr;
            let length = usize::try_from(kind.size_field()).unwrap_or(usize::MAX).max(1);
            let packing = Packing {
                family: Family::Unsigned,
                bytes: if is_unicode { 4 } else { 1 },
                big_endian: kind.endianness() == Endianness::Big,
            };
            let count = budget.claim(&[&shape[..], &[length]].concat())?;
            let codes = packing.read(reader, count)?;
            let texts = codes.chunks(length).map(|codes| text(codes, is_unicode));
            Content::Text(texts.collect::<Result<_>>()?)
        }
        (_, TypeChar::Object) => Content::Unusable(PICKLED.into()),
        _ => Content::Unusable(format!("its type {kind} is neither real numbers nor text")),
    };
    Ok(Variable { name: name.into(), shape, content })
}

/// Reads a header, or gives `None` for that of a record array. Its length is checked here, because
/// the parser allocates whatever is claimed.
fn read_header(reader: &mut impl Read) -> Result<Option<NpyHeader>> {
    let mut bytes = vec![0; 12];
    reader.read_exact(&mut bytes).map_err(unreadable)?;
    // Byte 6 is the format's version, and the first version gives the length in two bytes.
    let length = if bytes[6] == 1 {
        10 + usize::from(u16::from_le_bytes([bytes[8], bytes[9]]))
    } else {
        let claimed = u32::from_le_bytes([bytes[8], bytes[9], bytes[10], bytes[11]]);
        (claimed as usize).saturating_add(12)
    };
    if !(12..=LONGEST_HEADER).contains(&length) {
        return Err(damaged(format!("its header claims to be {length} bytes long")));
    }
    bytes.resize(length, 0);
    reader.read_exact(&mut bytes[12..]).map_err(unreadable)?;
    if bytes[12..].iter().filter(|byte| b"([{".contains(byte)).count() > MOST_BRACKETS {
        return Ok(None);
    }
    guarded(|| {
        NpyHeader::from_reader(&bytes[..])
            .map(Some)
            .map_err(|_| damaged("its header is not that of a NumPy array"))
    })
}

/// One string from its code points or its UTF-8 bytes, without the zeros that pad it.
fn text(codes: &[f64], is_unicode: bool) -> Result<String> {
    let codes = codes.iter().map(|&code| code as u32).take_while(|&code| code != 0);
    let text = if is_unicode {
        codes.map(char::from_u32).collect()
    } else {
        String::from_utf8(codes.map(|code| code as u8).collect()).ok()
    };
    text.ok_or_else(|| fault("its text is not valid Unicode; decode it and save it again"))
}
