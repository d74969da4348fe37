//! NumPy's .npy and .npz.

use crate::bytes::binary::{Family, Packing};
use crate::content::variable::{Budget, Content, Variable};
use crate::error::{Result, damaged, fault, guarded, unreadable};
use crate::options::ReadOptions;
use npyz::{DType, Endianness, NpyHeader, Order, TypeChar};
use std::io::{Read, Seek};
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
            "this archive holds neither NumPy arrays nor an .xlsx workbook; unpack it first",
        ));
    }
    Ok(variables)
}

pub(crate) fn read_array(
    reader: &mut impl Read,
    name: &str,
    budget: &mut Budget,
) -> Result<Variable> {
    let records = || Variable::unusable(name, "a record array; save its fields as plain arrays");
    let Some(header) = read_header(reader)? else { return Ok(records()) };
    let DType::Plain(kind) = header.dtype() else { return Ok(records()) };
    let shape: Vec<usize> =
        header.shape().iter().map(|&side| usize::try_from(side).unwrap_or(usize::MAX)).collect();
    let size = usize::try_from(kind.size_field()).unwrap_or(usize::MAX);
    let packing =
        |family, bytes| Packing { family, bytes, big_endian: kind.endianness() == Endianness::Big };
    let family = match kind.type_char() {
        TypeChar::Int => Family::Signed,
        TypeChar::Uint | TypeChar::Bool => Family::Unsigned,
        TypeChar::Float => Family::Float,
        letters @ (TypeChar::UnicodeStr | TypeChar::ByteStr) => {
            let (wide, size) = (letters == TypeChar::UnicodeStr, size.max(1));
            let count = budget.claim(&[&shape[..], &[size]].concat())?;
            let codes = packing(Family::Unsigned, if wide { 4 } else { 1 }).read(reader, count)?;
            let items = codes.chunks(size).map(|codes| text(codes, wide)).collect::<Result<_>>()?;
            return Ok(Variable { name: name.into(), shape, content: Content::Text(items) });
        }
        TypeChar::Object => return Ok(Variable::unusable(name, PICKLED)),
        _ => {
            return Ok(Variable::unusable(
                name,
                format!("its type {kind} is neither real numbers nor text"),
            ));
        }
    };
    let values = packing(family, size).read(reader, budget.claim(&shape)?)?;
    Ok(Variable {
        name: name.into(),
        shape,
        content: Content::Numbers { values, column_major: header.order() == Order::Fortran },
    })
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
