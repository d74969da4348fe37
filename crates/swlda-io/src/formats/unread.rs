//! Formats that are known and not read, so that none is taken for a table or called damaged.

use crate::content::number::trimmed;
use crate::error::{Result, fault};
use crate::formats::numpy::PICKLED;

const TO_CSV: &str = "save it as .csv";
const UNPACK: &str = "unpack it first; only gzip is unpacked here";
const TO_PNG: &str = "convert it to PNG or TIFF";
const TO_NPZ: &str = "save its arrays as .npz";
const FROM_R: &str = "in R, save the table with write.csv";

/// Each entry gives where a signature starts, the signature, the format, and what the user can do.
const SIGNATURES: &[(usize, &[u8], &str, &str)] = &[
    (12, b"\xc2\xea\x81\x60", "a SAS data set", "in SAS, use PROC EXPORT"),
    (0, b"HEADER RECORD*******LIB", "a SAS transport file", "in SAS, use PROC EXPORT"),
    (0, b"X\n\0\0\0", "an R data file", FROM_R),
    (0, b"RDX2\n", "an R workspace", FROM_R),
    (0, b"RDX3\n", "an R workspace", FROM_R),
    (0, b"SQLite format 3", "an SQLite database", TO_CSV),
    (0, b"%PDF-", "a PDF document", TO_CSV),
    (0, b"FEA1", "a Feather file of version 1", "save it again as version 2"),
    (0, b"Obj\x01", "an Avro file", TO_CSV),
    (0, b"FCS3.", "a flow cytometry (FCS) file", TO_CSV),
    (0, b"\x89HDF", "a plain HDF5 file", "save it as .npz, or from MATLAB or Octave with save -v7"),
    (0, b"CDF\x01", "a NetCDF file", TO_NPZ),
    (0, b"CDF\x02", "a NetCDF file", TO_NPZ),
    (0, b"\0\0\x08\x03", "an IDX file", TO_NPZ),
    (0, b"SIMPLE  =", "a FITS file", TO_NPZ),
    (344, b"n+1\0", "a NIfTI image", TO_NPZ),
    (0, b"# Created by Octave", "Octave's text format", "save it with save -v7"),
    (0, b"\x80\x02", "a Python pickle", PICKLED),
    (0, b"\x80\x03", "a Python pickle", PICKLED),
    (0, b"\x80\x04", "a Python pickle", PICKLED),
    (0, b"\x80\x05", "a Python pickle", PICKLED),
    (4, b"1AY&SY", "a bzip2 file", UNPACK),
    (0, b"\xfd7zXZ", "an xz file", UNPACK),
    (0, b"\x28\xb5\x2f\xfd", "a Zstandard file", UNPACK),
    (0, b"7z\xbc\xaf", "a 7-Zip archive", UNPACK),
    (0, b"Rar!\x1a", "a RAR archive", UNPACK),
    (257, b"ustar", "a tar archive", UNPACK),
    (128, b"DICM", "a DICOM image", TO_PNG),
    (8, b"WEBP", "a WebP image", TO_PNG),
    (4, b"ftyp", "a HEIC or AVIF image, or a video", TO_PNG),
];

/// The extension, name and advice for formats that have no signature, or one that a table might
/// start with.
const EXTENSIONS: &[(&str, &str, &str)] = &[
    (".h5ad", "an AnnData file", "in Python, save adata.to_df().join(adata.obs) as Parquet"),
    (".orc", "an ORC file", "save it as Parquet"),
    (".safetensors", "a safetensors file", TO_NPZ),
    (".por", "an SPSS portable file", TO_CSV),
];

/// The name of a format, and what the user can do about it.
type Refusal = (&'static str, &'static str);

/// Fails if the first bytes, or the lower-case `name`, show such a format.
pub(crate) fn check_readable(head: &[u8], name: &str) -> Result<()> {
    match by_extension(head, name).or_else(|| by_signature(head)).or_else(|| by_text(head)) {
        Some((what, advice)) => Err(fault(format!("this is {what}, which is not read; {advice}"))),
        None => Ok(()),
    }
}

fn by_signature(head: &[u8]) -> Option<Refusal> {
    SIGNATURES.iter().find_map(|&(at, signature, what, advice)| {
        head.get(at..)?.starts_with(signature).then_some((what, advice))
    })
}

fn by_text(head: &[u8]) -> Option<Refusal> {
    let text = String::from_utf8_lossy(head).to_lowercase();
    let start: String =
        trimmed(&text).chars().filter(|letter| !letter.is_whitespace()).take(16).collect();
    let starts = |prefixes: &[&str]| prefixes.iter().any(|prefix| start.starts_with(prefix));
    if starts(&["lm=", "lm3="]) && text.contains('\n') {
        Some((
            "a TPS file of landmarks",
            "align them first, as by Procrustes analysis, and save that as .csv",
        ))
    } else if starts(&["<?xml", "<!doctype", "<html", "<table"]) {
        Some(("HTML or XML", TO_CSV))
    } else if starts(&["versionhttps://g"]) {
        Some(("a Git LFS pointer", "fetch the file itself with git lfs pull"))
    } else {
        None
    }
}

fn by_extension(head: &[u8], name: &str) -> Option<Refusal> {
    let is_plain_text = head.is_ascii() && !head.contains(&0);
    let &(_, what, advice) = EXTENSIONS.iter().find(|(extension, ..)| name.ends_with(extension))?;
    (!is_plain_text).then_some((what, advice))
}
