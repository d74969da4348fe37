//! Tells a format from its first bytes. A new format is one module, and one branch here.

use crate::bytes::stream::{Limited, peek};
use crate::content::variable::{Budget, Variable};
use crate::error::{Result, damaged, fault, guarded, unreadable};
use crate::formats::matlab::{is_matlab, matlab_variables};
use crate::formats::matlab_hdf5::{is_matlab_hdf5, matlab_hdf5_variables};
use crate::formats::numpy::{PICKLED, npz_variables, read_array};
use crate::formats::picture::is_image;
use crate::options::{Axis, ReadOptions};
use flate2::read::MultiGzDecoder;
use std::io::{Cursor, Read};
use std::path::Path;
use zip::ZipArchive;

/// Formats that users may try, by their first bytes, and the way on.
const UNREAD_FORMATS: &[(&[u8], &str)] = &[
    (
        b"\xd0\xcf\x11\xe0",
        "this is an old or password-protected Excel file; save it as .xlsx or .csv",
    ),
    (b"PAR1\x15", "this is a Parquet file; save it as .csv or .npz"),
    (
        b"\x89HDF",
        "this is a plain HDF5 file; save it as .npz, or from MATLAB or Octave with save -v7",
    ),
    (b"# Created by Octave", "this is Octave's text format; save it with save -v7"),
    (b"\x80\x04\x95", PICKLED),
    (b"\x80\x05\x95", PICKLED),
];

pub(crate) enum Opened<'a> {
    Text(Box<dyn Read + Send + 'a>),
    Workbook(Vec<u8>),
    /// With the axis along which the format's users stack images.
    Arrays(Vec<Variable>, Axis),
    Image(Vec<u8>),
}

pub(crate) fn open<'a>(
    reader: impl Read + Send + 'a,
    name: &str,
    options: &'a ReadOptions,
) -> Result<Opened<'a>> {
    let (mut head, mut reader) = peek(reader)?;
    if head.starts_with(b"\x1f\x8b") {
        (head, reader) = peek(MultiGzDecoder::new(reader))?;
    }
    let mut reader = Limited { reader, passed: 0, options };
    let named = |extension: &str| name.to_lowercase().ends_with(extension);
    let mut whole = || {
        let mut bytes = Vec::new();
        reader.read_to_end(&mut bytes).map(|_| bytes).map_err(unreadable)
    };
    if head.is_empty() {
        Err(fault("it is empty"))
    } else if let Some((_, advice)) =
        UNREAD_FORMATS.iter().find(|(magic, _)| head.starts_with(magic))
    {
        Err(fault(advice))
    } else if head.starts_with(b"\x93NUMPY") {
        Ok(Opened::Arrays(
            vec![read_array(&mut reader, "array", &mut Budget::new(options))?],
            Axis::Rows,
        ))
    } else if head.starts_with(b"PK\x03\x04") || head.starts_with(b"PK\x05\x06") {
        guarded(|| open_archive(whole()?, options))
    } else if is_matlab_hdf5(&head) {
        guarded(|| Ok(Opened::Arrays(matlab_hdf5_variables(whole()?, options)?, Axis::Columns)))
    } else if is_matlab(&head) {
        Ok(Opened::Arrays(matlab_variables(&whole()?, options)?, Axis::Columns))
    } else if is_image(&head, Path::new(name)) {
        Ok(Opened::Image(whole()?))
    } else if named(".mat") && (head.contains(&0) || head.starts_with(b"MATLAB")) {
        Err(fault(
            "this is cut short, or older than MATLAB's version 5 format; save it again with save -v7",
        ))
    } else if [".npy", ".npz", ".xlsx"].into_iter().any(named) && str::from_utf8(&head).is_err() {
        Err(damaged("it does not start as its extension says"))
    } else {
        Ok(Opened::Text(Box::new(reader)))
    }
}

fn open_archive<'a>(bytes: Vec<u8>, options: &ReadOptions) -> Result<Opened<'a>> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut unpacked = 0u64;
    for index in 0..archive.len() {
        unpacked = unpacked.saturating_add(archive.by_index_raw(index).map_err(damaged)?.size());
    }
    options.check_size(unpacked)?;
    if archive.index_for_name("xl/workbook.xml").is_some() {
        return Ok(Opened::Workbook(archive.into_inner().into_inner()));
    }
    Ok(Opened::Arrays(npz_variables(&mut archive, options)?, Axis::Rows))
}
