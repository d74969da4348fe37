//! NumPy's .npy and .npz.

use crate::bytes::binary::{Family, Packing};
use crate::content::variable::{Budget, Content, Variable};
use crate::error::{Result, damaged, fault, guarded, unreadable};
use crate::formats::scipy::scipy_matrix;
use crate::options::ReadOptions;
use npyz::{DType, Endianness, NpyHeader, Order, TypeChar};
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use zip::ZipArchive;

pub(crate) const PICKLED: &str = "pickled Python objects are never loaded; save it again with np.savez(path, X=np.asarray(X, dtype=float), y=np.asarray(y, dtype=str))";
const LONGEST_HEADER: usize = 1 << 16;
/// The parser of the header's Python syntax slows sharply with nesting.
const MOST_BRACKETS: usize = 2;

pub(crate) fn npz_variables(
    archive: &mut ZipArchive<impl Read + Seek>,
    options: &ReadOptions,
) -> Result<Vec<Variable>> {
    let (mut variables, mut budget) = (Vec::new(), Budget::new(options));
    for index in 0..archive.len() {
        let mut entry = archive.by_index(index).map_err(damaged)?;
        let Some(name) =
            String::from_utf8_lossy(entry.name_raw()).strip_suffix(".npy").map(String::from)
        else {
            continue;
        };
        let place = Variable::unusable(&name, "").place();
        variables
            .push(read_array(&mut entry, &name, &mut budget).map_err(|error| error.at(&place))?);
        // The checksum is compared on reaching the end.
        entry.take(1).read_to_end(&mut Vec::new()).map_err(|error| unreadable(error).at(&place))?;
    }
    if variables.is_empty() {
        return Err(fault(
            "this zip archive holds neither NumPy arrays nor a workbook; unpack it first",
        ));
    }
    Ok(scipy_matrix(&variables, &mut budget)?.map_or(variables, |matrix| vec![matrix]))
}

pub(crate) fn read_array(
    reader: &mut impl Read,
    name: &str,
    budget: &mut Budget,
) -> Result<Variable> {
    let header = read_header(reader)?;
    read_body(header.as_ref(), reader, name, budget)
}

/// A .npy file whose header has been read.
pub(crate) struct NpyFile<'a> {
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

    /// Its rows and the values in each, if it can be read some rows at a time.
    pub fn divisible_shape(&self) -> Option<(usize, usize)> {
        let header = self.header.as_ref().filter(|header| {
            packing_of(header).is_some() && (header.order() == Order::C || self.file.is_some())
        })?;
        let (&rows, rest) = header.shape().split_first().filter(|shape| !shape.1.is_empty())?;
        let width = rest
            .iter()
            .try_fold(1u64, |width, &side| width.checked_mul(side))
            .filter(|&width| width > 0)?;
        rows.checked_mul(width)?.checked_mul(32).map(|_| (rows as usize, width as usize))
    }

    /// These rows, which must follow the last that were read.
    pub fn rows(
        &mut self,
        rows: std::ops::Range<usize>,
        options: &ReadOptions,
    ) -> Result<Variable> {
        let whole = self
            .header
            .as_ref()
            .and_then(|header| Some((header, packing_of(header)?, self.divisible_shape()?)));
        let (header, packing, (count, width)) =
            whole.ok_or_else(|| fault("this array cannot be read in parts"))?;
        let shape: Vec<usize> = [rows.len()]
            .into_iter()
            .chain(header.shape()[1..].iter().map(|&side| side as usize))
            .collect();
        let wanted = Budget::new(options).claim(&shape)?;
        let Some(file) = self.file.as_mut().filter(|_| header.order() == Order::Fortran) else {
            let content = Content::Numbers {
                values: packing.read(&mut self.reader, wanted)?,
                column_major: false,
            };
            return Ok(Variable { name: "array".into(), shape, content });
        };
        let start = file
            .rewind()
            .map_err(unreadable)
            .and_then(|()| read_header(file))
            .and_then(|_| file.stream_position().map_err(unreadable))?;
        let mut values = Vec::new();
        for column in 0..width {
            file.seek(SeekFrom::Start(
                start + ((column * count + rows.start) * packing.bytes) as u64,
            ))
            .map_err(unreadable)?;
            values.extend(packing.read(&mut *file, rows.len())?);
        }
        Variable::column_major("array", shape, values)
    }
}

/// `None` unless it holds real numbers.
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
            let (wide, size) = (
                letters == TypeChar::UnicodeStr,
                usize::try_from(kind.size_field()).unwrap_or(usize::MAX).max(1),
            );
            let packing = Packing {
                family: Family::Unsigned,
                bytes: if wide { 4 } else { 1 },
                big_endian: kind.endianness() == Endianness::Big,
            };
            let codes = packing.read(reader, budget.claim(&[&shape[..], &[size]].concat())?)?;
            Content::Text(codes.chunks(size).map(|codes| text(codes, wide)).collect::<Result<_>>()?)
        }
        (_, TypeChar::Object) => Content::Unusable(PICKLED.into()),
        _ => Content::Unusable(format!("its type {kind} is neither real numbers nor text")),
    };
    Ok(Variable { name: name.into(), shape, content })
}

/// `None` for a record array. The length is checked here, as the parser allocates whatever is claimed.
fn read_header(reader: &mut impl Read) -> Result<Option<NpyHeader>> {
    let mut bytes = vec![0; 12];
    reader.read_exact(&mut bytes).map_err(unreadable)?;
    let length = match bytes[6] {
        1 => 10 + usize::from(u16::from_le_bytes([bytes[8], bytes[9]])),
        _ => (u32::from_le_bytes([bytes[8], bytes[9], bytes[10], bytes[11]]) as usize)
            .saturating_add(12),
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

fn text(codes: &[f64], wide: bool) -> Result<String> {
    let codes = codes.iter().map(|&code| code as u32).take_while(|&code| code != 0);
    let text = if wide {
        codes.map(char::from_u32).collect()
    } else {
        String::from_utf8(codes.map(|code| code as u8).collect()).ok()
    };
    text.ok_or_else(|| fault("its text is not valid Unicode; decode it and save it again"))
}
