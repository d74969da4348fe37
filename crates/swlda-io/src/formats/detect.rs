//! Tells a format from its first bytes. A new format is one module, and one branch here.

use crate::bytes::stream::{Limited, peek_unpacked, read_whole};
use crate::content::record::Records;
use crate::content::variable::Variable;
use crate::error::{Result, damaged, fault, guarded, unreadable};
use crate::formats::arff::{Arff, is_arff};
use crate::formats::libsvm::{is_libsvm, libsvm_variables};
use crate::formats::matlab::{is_matlab, matlab_variables};
use crate::formats::matlab_hdf5::{is_matlab_hdf5, matlab_hdf5_variables};
use crate::formats::matrix_market::{is_matrix_market, matrix_market_variable};
use crate::formats::numpy::{NpyFile, npz_variables};
use crate::formats::picture::is_image;
use crate::formats::unread::check_readable;
use crate::formats::workbook::WorkbookKind;
use crate::options::{Axis, ReadOptions};
use std::fs::File;
use std::io::{Cursor, Read};
use std::path::Path;
use zip::ZipArchive;

pub(crate) enum Opened<'a> {
    Text(Box<dyn Read + Send + 'a>),
    Table(Box<dyn Records + 'a>),
    Workbook(Vec<u8>, WorkbookKind),
    Npy(NpyFile<'a>),
    /// With the axis along which the format's users stack images.
    Arrays(Vec<Variable>, Axis),
    /// Features with a sample in each row, labels, and perhaps the features' names.
    Samples(Vec<Variable>, Option<Vec<String>>),
    Image(Vec<u8>),
}

/// Bytes to be read.
pub(crate) struct Source<'a> {
    pub reader: Box<dyn Read + Send + 'a>,
    pub name: String,
    /// The same bytes, where they can be read in any order.
    pub file: Option<File>,
}

impl Source<'_> {
    pub fn at(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        if name == "-" {
            return Ok(Self {
                reader: Box::new(std::io::stdin()),
                name: "standard input".into(),
                file: None,
            });
        }
        let reader = Box::new(File::open(path).map_err(|error| unreadable(error).in_file(&name))?);
        Ok(Self { reader, name, file: path.is_file().then(|| File::open(path).ok()).flatten() })
    }
}

/// Text that `streams` is not held whole, and so may pass the size limit.
pub(crate) fn open<'a>(
    source: Source<'a>,
    options: &'a ReadOptions,
    streams: bool,
) -> Result<Opened<'a>> {
    let (head, reader, was_packed) = peek_unpacked(source.reader)?;
    let (name, file) = (source.name.to_lowercase(), source.file.filter(|_| !was_packed));
    let name = name.trim_end_matches(".gz");
    if head.is_empty() {
        return Err(fault("it is empty"));
    }
    check_readable(&head, name)?;
    let (text, limited) =
        (String::from_utf8_lossy(&head), |reader| Limited { reader, passed: 0, options });
    guarded(|| {
        Ok(match &head[..] {
            [0x93, b'N', b'U', b'M', b'P', b'Y', ..] => Opened::Npy(NpyFile::new(reader, file)?),
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => {
                open_archive(read_whole(reader, options)?, options)?
            }
            [0xd0, 0xcf, 0x11, 0xe0, ..] => {
                Opened::Workbook(read_whole(reader, options)?, WorkbookKind::Xls)
            }
            [b'P', b'A', b'R', b'1', ..0x20, ..] => open_parquet(reader, file, options)?,
            [b'A', b'R', b'R', b'O', b'W', b'1', 0, ..] | [0xff, 0xff, 0xff, 0xff, ..] => {
                open_feather(reader, options)?
            }
            _ if is_matlab_hdf5(&head) => Opened::Arrays(
                matlab_hdf5_variables(read_whole(reader, options)?, options)?,
                Axis::Columns,
            ),
            _ if is_matlab(&head) => Opened::Arrays(
                matlab_variables(&read_whole(reader, options)?, options)?,
                Axis::Columns,
            ),
            _ if is_image(&head, Path::new(name)) => Opened::Image(read_whole(reader, options)?),
            _ if name.ends_with(".mat") && (head.contains(&0) || head.starts_with(b"MATLAB")) => {
                return Err(fault(
                    "this is cut short, or older than MATLAB's version 5 format; save it again with save -v7",
                ));
            }
            _ if [".npy", ".npz", ".xlsx", ".xls", ".ods", ".parquet", ".feather"]
                .iter()
                .any(|extension| name.ends_with(extension))
                && head.contains(&0) | str::from_utf8(&head).is_err()
                && !head.starts_with(b"\xff\xfe") =>
            {
                return Err(damaged("it does not start as its extension says"));
            }
            _ if is_matrix_market(&text) => {
                Opened::Arrays(vec![matrix_market_variable(limited(reader), options)?], Axis::Rows)
            }
            _ if is_arff(&text, name) => Opened::Table(Box::new(Arff::new(
                if streams { reader } else { Box::new(limited(reader)) },
                options,
            )?)),
            _ if is_libsvm(&text) && options.delimiter.is_none() => {
                let (variables, names) = libsvm_variables(limited(reader), options)?;
                Opened::Samples(variables, names)
            }
            _ => Opened::Text(if streams { reader } else { Box::new(limited(reader)) }),
        })
    })
}

fn open_archive<'a>(bytes: Vec<u8>, options: &ReadOptions) -> Result<Opened<'a>> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut unpacked = 0u64;
    for index in 0..archive.len() {
        unpacked = unpacked.saturating_add(archive.by_index_raw(index).map_err(damaged)?.size());
    }
    options.check_size(unpacked)?;
    let holds = |name| archive.index_for_name(name).is_some();
    let kind = match () {
        _ if holds("xl/workbook.xml") => WorkbookKind::Xlsx,
        _ if holds("content.xml") => WorkbookKind::Ods,
        _ if holds("xl/workbook.bin") => {
            return Err(fault(
                "this is a binary Excel workbook (.xlsb), which is not read; save it as .xlsx",
            ));
        }
        _ if holds("word/document.xml") => {
            return Err(fault(
                "this is a Word document, which is not read; save its table as .csv",
            ));
        }
        _ => return Ok(Opened::Arrays(npz_variables(&mut archive, options)?, Axis::Rows)),
    };
    Ok(Opened::Workbook(archive.into_inner().into_inner(), kind))
}

#[cfg(feature = "parquet")]
fn open_parquet<'a>(
    reader: impl Read,
    file: Option<File>,
    options: &ReadOptions,
) -> Result<Opened<'a>> {
    let in_memory = || {
        crate::formats::parquet::parquet_records(::bytes::Bytes::from(read_whole(reader, options)?))
    };
    Ok(Opened::Table(file.map_or_else(in_memory, crate::formats::parquet::parquet_records)?))
}

#[cfg(not(feature = "parquet"))]
fn open_parquet<'a>(_: impl Read, _: Option<File>, _: &ReadOptions) -> Result<Opened<'a>> {
    Err(fault("this is a Parquet file, and this build lacks the Cargo feature `parquet`"))
}

#[cfg(feature = "feather")]
fn open_feather<'a>(reader: impl Read, options: &ReadOptions) -> Result<Opened<'a>> {
    Ok(Opened::Table(crate::formats::feather::feather_records(read_whole(reader, options)?)?))
}

#[cfg(not(feature = "feather"))]
fn open_feather<'a>(_: impl Read, _: &ReadOptions) -> Result<Opened<'a>> {
    Err(fault("this is a Feather file, and this build lacks the Cargo feature `feather`"))
}
