//! Tells a format from its first bytes. A new format is one module, and one branch here.

use crate::bytes::stream::{Limited, Peeked, past_comments, peek_unpacked, read_whole};
use crate::content::record::Records;
use crate::content::variable::Variable;
use crate::error::{Result, damaged, fault, guarded, unreadable};
use crate::formats::arff::{Arff, is_arff};
use crate::formats::delimited::delimited_records;
use crate::formats::gene_pattern::{gct_table, is_gct};
use crate::formats::json::{is_json, json_table};
use crate::formats::libsvm::{Described, is_libsvm, libsvm_variables};
use crate::formats::lone_text::LoneText;
use crate::formats::matlab::{is_matlab, matlab_variables};
use crate::formats::matlab_hdf5::{is_matlab_hdf5, matlab_hdf5_variables};
use crate::formats::matrix_market::{is_matrix_market, matrix_market_variable};
use crate::formats::numpy::{NpyFile, npz_variables};
use crate::formats::orange::{self, Orange};
use crate::formats::picture::is_image;
use crate::formats::stata::{is_stata, stata_table};
use crate::formats::unread::check_readable;
use crate::formats::workbook::WorkbookKind;
use crate::options::{Axis, ReadOptions};
use std::fs::File;
use std::io::{Cursor, Read};
use std::path::Path;
use zip::ZipArchive;

/// A file whose format is known, in the form that its reader takes.
pub(crate) enum Opened<'a> {
    /// Text that is in no other format, and so should be a delimited table.
    Text(Box<dyn Read + Send + 'a>),
    /// A table whose format names its columns.
    Table(Box<dyn Records + 'a>),
    Workbook(Vec<u8>, WorkbookKind),
    Npy(NpyFile<'a>),
    /// Named arrays, with the axis along which the format's users stack images.
    Arrays(Vec<Variable>, Axis),
    /// Features with a sample in each row and their labels, and what else the format tells.
    Samples(Vec<Variable>, Box<Described>),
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
    /// Opens a file, or standard input for the path `-`.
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
        let file = if path.is_file() { File::open(path).ok() } else { None };
        Ok(Self { reader, name, file })
    }
}

/// Finds the format of a source. If the caller `streams`, it does not hold a table of text whole,
/// and so that may be larger than the size limit.
pub(crate) fn open<'a>(
    source: Source<'a>,
    options: &'a ReadOptions,
    streams: bool,
) -> Result<Opened<'a>> {
    let Peeked { head, reader, was_gzipped } = peek_unpacked(source.reader)?;
    let file = source.file.filter(|_| !was_gzipped);
    let name = source.name.to_lowercase();
    let name = name.trim_end_matches(".gz");
    if head.is_empty() {
        return Err(fault("it is empty"));
    }
    check_readable(&head, name)?;
    guarded(|| match &head[..] {
        [0x93, b'N', b'U', b'M', b'P', b'Y', ..] => Ok(Opened::Npy(NpyFile::new(reader, file)?)),
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => {
            open_archive(read_whole(reader, options)?, options)
        }
        [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            Ok(Opened::Workbook(read_whole(reader, options)?, WorkbookKind::Xls))
        }
        [b'P', b'A', b'R', b'1', ..0x20, ..] => open_parquet(reader, file, options),
        [b'A', b'R', b'R', b'O', b'W', b'1', 0, ..] | [0xff, 0xff, 0xff, 0xff, ..] => {
            open_feather(reader, options)
        }
        [b'$', b'F', b'L', b'2' | b'3', ..] => open_spss(reader, options),
        _ if is_stata(&head, name) => {
            Ok(Opened::Table(Box::new(stata_table(&read_whole(reader, options)?, options)?)))
        }
        _ if is_matlab_hdf5(&head) => {
            let variables = matlab_hdf5_variables(read_whole(reader, options)?, options)?;
            Ok(Opened::Arrays(variables, Axis::Columns))
        }
        _ if is_matlab(&head) => {
            let variables = matlab_variables(&read_whole(reader, options)?, options)?;
            Ok(Opened::Arrays(variables, Axis::Columns))
        }
        _ if is_image(&head, Path::new(name)) => Ok(Opened::Image(read_whole(reader, options)?)),
        _ => {
            check_extension(&head, name)?;
            open_text(reader, name, options, streams)
        }
    })
}

/// Fails if a file is named as a binary format whose signature it lacks, and is not text either.
fn check_extension(head: &[u8], name: &str) -> Result<()> {
    const BINARY: [&str; 7] = [".npy", ".npz", ".xlsx", ".xls", ".ods", ".parquet", ".feather"];
    if name.ends_with(".mat") && (head.contains(&0) || head.starts_with(b"MATLAB")) {
        return Err(fault(
            "this is cut short, or older than MATLAB's version 5 format; save it again with \
             save -v7",
        ));
    }
    let is_utf16 = head.starts_with(b"\xff\xfe");
    let is_text = is_utf16 || !head.contains(&0) && str::from_utf8(head).is_ok();
    if !is_text && BINARY.iter().any(|extension| name.ends_with(extension)) {
        return Err(damaged("it does not start as its extension says"));
    }
    Ok(())
}

fn open_text<'a>(
    reader: Box<dyn Read + Send + 'a>,
    name: &str,
    options: &'a ReadOptions,
    streams: bool,
) -> Result<Opened<'a>> {
    let (head, reader) = past_comments(reader, options)?;
    let head = head.as_str();
    let limited = |reader| Limited { reader, passed: 0, options };
    let as_table = |reader: Box<dyn Read + Send + 'a>| {
        if streams { reader } else { Box::new(limited(reader)) }
    };
    if is_matrix_market(head) {
        Ok(Opened::Arrays(vec![matrix_market_variable(limited(reader), options)?], Axis::Rows))
    } else if is_json(head) && options.delimiter.is_none() {
        Ok(Opened::Table(Box::new(json_table(reader, options)?)))
    } else if is_arff(head, name) {
        Ok(Opened::Table(Box::new(Arff::new(as_table(reader), options)?)))
    } else if is_libsvm(head) && options.delimiter.is_none() {
        let (variables, data) = libsvm_variables(limited(reader), options)?;
        Ok(Opened::Samples(variables, Box::new(data)))
    } else {
        Ok(Opened::Text(as_table(reader)))
    }
}

/// The records of delimited text, whose first lines may show that it declares its columns.
pub(crate) fn text_records<'a>(
    reader: impl Read + Send + 'a,
    options: &ReadOptions,
) -> Result<Box<dyn Records + 'a>> {
    let (mut text, opening) = delimited_records(reader, options)?;
    if options.header.is_some() || options.skip_rows.is_some() {
        return Ok(Box::new(text));
    }
    if let [name] = options.text_columns()
        && text.is_lone_text()
    {
        let first = opening.first().cloned().unwrap_or_default();
        return Ok(Box::new(LoneText::new(text, &first, name)?));
    }
    if opening.first().is_some_and(is_gct) && options.samples != Some(Axis::Rows) {
        return Ok(Box::new(gct_table(&mut text, options)?));
    }
    Ok(match orange::Header::of(&opening) {
        Some(header) => Box::new(Orange::new(text, header)),
        None => Box::new(text),
    })
}

/// A zip archive is a workbook or NumPy's arrays, as the names in it show.
fn open_archive<'a>(bytes: Vec<u8>, options: &ReadOptions) -> Result<Opened<'a>> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut unpacked = 0u64;
    for index in 0..archive.len() {
        unpacked = unpacked.saturating_add(archive.by_index_raw(index).map_err(damaged)?.size());
    }
    options.check_size(unpacked)?;
    let holds = |name| archive.index_for_name(name).is_some();
    let kind = if holds("xl/workbook.xml") {
        WorkbookKind::Xlsx
    } else if holds("content.xml") {
        WorkbookKind::Ods
    } else if holds("xl/workbook.bin") {
        return Err(fault(
            "this is a binary Excel workbook (.xlsb), which is not read; save it as .xlsx",
        ));
    } else if holds("word/document.xml") {
        return Err(fault("this is a Word document, which is not read; save its table as .csv"));
    } else {
        return Ok(Opened::Arrays(npz_variables(&mut archive, options)?, Axis::Rows));
    };
    Ok(Opened::Workbook(archive.into_inner().into_inner(), kind))
}

#[cfg(feature = "parquet")]
fn open_parquet<'a>(
    reader: impl Read,
    file: Option<File>,
    options: &ReadOptions,
) -> Result<Opened<'a>> {
    use crate::formats::arrow::{parquet::Parquet, table::ArrowTable};
    let table = match file {
        Some(file) => ArrowTable::new(Box::new(Parquet::new(file, options)?), options)?,
        None => {
            let bytes = ::bytes::Bytes::from(read_whole(reader, options)?);
            ArrowTable::new(Box::new(Parquet::new(bytes, options)?), options)?
        }
    };
    Ok(Opened::Table(Box::new(table)))
}

#[cfg(not(feature = "parquet"))]
fn open_parquet<'a>(_: impl Read, _: Option<File>, _: &ReadOptions) -> Result<Opened<'a>> {
    Err(fault("this is a Parquet file, and this build lacks the Cargo feature `parquet`"))
}

/// Opens the Parquet files that have these paths from `folder` as one table.
#[cfg(feature = "parquet")]
pub(crate) fn open_parts(
    folder: &Path,
    names: &[String],
    options: &ReadOptions,
) -> Result<Box<dyn Records>> {
    use crate::formats::arrow::{parts::Parts, table::ArrowTable};
    let table = guarded(|| ArrowTable::new(Box::new(Parts::new(folder, names, options)?), options));
    Ok(Box::new(table?))
}

#[cfg(not(feature = "parquet"))]
pub(crate) fn open_parts(_: &Path, _: &[String], _: &ReadOptions) -> Result<Box<dyn Records>> {
    Err(fault("these are Parquet files, and this build lacks the Cargo feature `parquet`"))
}

#[cfg(feature = "feather")]
fn open_feather<'a>(reader: impl Read, options: &ReadOptions) -> Result<Opened<'a>> {
    use crate::formats::arrow::{feather::Feather, table::ArrowTable};
    let file = Feather::new(read_whole(reader, options)?, options)?;
    Ok(Opened::Table(Box::new(ArrowTable::new(Box::new(file), options)?)))
}

#[cfg(not(feature = "feather"))]
fn open_feather<'a>(_: impl Read, _: &ReadOptions) -> Result<Opened<'a>> {
    Err(fault("this is a Feather file, and this build lacks the Cargo feature `feather`"))
}

#[cfg(feature = "spss")]
fn open_spss<'a>(reader: impl Read, options: &ReadOptions) -> Result<Opened<'a>> {
    let table = crate::formats::spss::spss_table(read_whole(reader, options)?, options)?;
    Ok(Opened::Table(Box::new(table)))
}

#[cfg(not(feature = "spss"))]
fn open_spss<'a>(_: impl Read, _: &ReadOptions) -> Result<Opened<'a>> {
    Err(fault("this is an SPSS file, and this build lacks the Cargo feature `spss`"))
}
