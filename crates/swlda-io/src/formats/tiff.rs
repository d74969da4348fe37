//! The TIFF files of instruments: floating-point, signed, with a palette, or of several pages.

use crate::content::levels::{luminance, over_white, pixels, unsupported_image};
use crate::error::{ReadError, Result, damaged, fault};
use crate::options::ReadOptions;
use std::io::Cursor;
use tiff::decoder::{Decoder, DecodingResult};
use tiff::tags::Tag;
use tiff::{ColorType, TiffError};

/// Two values of the tag `PhotometricInterpretation`.
const PALETTE: u16 = 3;
const BLACK_IS_ZERO: u16 = 1;

/// An image's (width, height), and its grey levels.
type Levels = ((u32, u32), Vec<f64>);

pub(crate) fn is_tiff(head: &[u8]) -> bool {
    matches!(head, [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..])
}

/// Whether a TIFF file has 64-bit offsets. Its version is in one of two bytes, by its byte order.
fn is_big_tiff(bytes: &[u8]) -> bool {
    bytes[2].max(bytes[3]) == 43
}

fn tiff_fault(error: TiffError) -> ReadError {
    match error {
        TiffError::UnsupportedError(kind) => unsupported_image(kind),
        TiffError::LimitsExceeded => fault("the image unpacks past the limit of 256 MiB for TIFF"),
        other => damaged(other),
    }
}

/// Decodes a TIFF file without clipping its levels. The result is `None` for any other file, and
/// for an ordinary TIFF image, which the general decoder reads.
pub(crate) fn scientific_tiff(bytes: &[u8], options: &ReadOptions) -> Result<Option<Levels>> {
    if !is_tiff(bytes) {
        return Ok(None);
    }
    let mut decoder = Decoder::new(Cursor::new(bytes)).map_err(tiff_fault)?;
    check_one_page(bytes)?;
    let size = decoder.dimensions().map_err(tiff_fault)?;
    options.check_values(pixels(size))?;
    let orientation = decoder.get_tag_unsigned::<u16>(Tag::Orientation).unwrap_or(1);
    let extra = decoder.get_tag_u16_vec(Tag::ExtraSamples).unwrap_or_default();
    let is_premultiplied = extra == [1];
    if decoder.get_tag_unsigned::<u16>(Tag::PhotometricInterpretation).ok() == Some(PALETTE) {
        let palette = decoder.get_tag_u16_vec(Tag::ColorMap).map_err(tiff_fault)?;
        return Ok(Some(upright(through_palette(bytes, &palette, size)?, orientation)));
    }
    let is_unsigned = decoder
        .get_tag_u16_vec(Tag::SampleFormat)
        .map_or(true, |formats| formats.iter().all(|&format| format == 1));
    let has_alpha = matches!(extra[..], [1 | 2]);
    let colours = match decoder.colortype().map_err(tiff_fault)? {
        ColorType::Gray(..=16) | ColorType::RGB(..=16) | ColorType::RGBA(..=16)
            if is_unsigned && !is_big_tiff(bytes) && !is_premultiplied =>
        {
            return Ok(None);
        }
        ColorType::Gray(8..) | ColorType::GrayA(8..) => 1,
        ColorType::Multiband { num_samples: 2, .. } if has_alpha => 1,
        ColorType::RGB(8..) | ColorType::RGBA(8..) => 3,
        ColorType::Multiband { num_samples, .. } => {
            return Err(unsupported_image(format!("{num_samples} bands")));
        }
        _ => return Ok(None),
    };
    let is_planar = decoder.get_tag_unsigned::<u16>(Tag::PlanarConfiguration).ok() == Some(2);
    let samples = read_samples(&mut decoder)?;
    let count = pixels(size);
    let channels = samples.len() / count.max(1);
    if channels < colours {
        return Err(unsupported_image("its colours are stored apart"));
    }
    let sample = |pixel: usize, channel: usize| {
        samples[if is_planar { channel * count + pixel } else { pixel * channels + channel }]
    };
    let level = |pixel: usize| {
        let grey = if colours == 1 {
            sample(pixel, 0)
        } else {
            luminance([0, 1, 2].map(|channel| sample(pixel, channel)))
        };
        let opacity = if channels > colours { sample(pixel, colours) / 255.0 } else { 1.0 };
        // A premultiplied level already has the opacity in it.
        if is_premultiplied { grey + over_white(0.0, opacity) } else { over_white(grey, opacity) }
    };
    Ok(Some(upright((size, (0..count).map(level).collect()), orientation)))
}

/// The image as the tag `Orientation` says that it is to be seen. The values 5 to 8 are stored with
/// the rows as columns.
fn upright(((width, height), levels): Levels, orientation: u16) -> Levels {
    let (columns, rows) = (width as usize, height as usize);
    let is_transposed = (5..=8).contains(&orientation);
    let level = |at: usize| {
        let (row, column) =
            if is_transposed { (at % rows, at / rows) } else { (at / columns, at % columns) };
        let row = if [3, 4, 6, 7].contains(&orientation) { rows - 1 - row } else { row };
        let column =
            if [2, 3, 7, 8].contains(&orientation) { columns - 1 - column } else { column };
        levels[row * columns + column]
    };
    let size = if is_transposed { (height, width) } else { (width, height) };
    (size, (0..levels.len()).map(level).collect())
}

/// The samples on the scale of other images, where 255 stands for 65,535 in 16 bits and for 1 in
/// floating point.
fn read_samples(decoder: &mut Decoder<Cursor<&[u8]>>) -> Result<Vec<f64>> {
    fn scaled(values: Vec<impl Into<f64>>, factor: f64) -> Vec<f64> {
        values.into_iter().map(|value| value.into() * factor).collect()
    }
    let mut samples = DecodingResult::U8(Vec::new());
    decoder.read_image_to_buffer(&mut samples).map_err(tiff_fault)?;
    Ok(match samples {
        DecodingResult::U8(values) => scaled(values, 1.0),
        DecodingResult::I8(values) => scaled(values, 1.0),
        DecodingResult::U16(values) => scaled(values, 1.0 / 257.0),
        DecodingResult::I16(values) => scaled(values, 1.0 / 257.0),
        DecodingResult::U32(values) => scaled(values, 1.0),
        DecodingResult::I32(values) => scaled(values, 1.0),
        DecodingResult::U64(values) => values.into_iter().map(|value| value as f64).collect(),
        DecodingResult::I64(values) => values.into_iter().map(|value| value as f64).collect(),
        DecodingResult::F16(values) => scaled(values, 255.0),
        DecodingResult::F32(values) => scaled(values, 255.0),
        DecodingResult::F64(values) => scaled(values, 255.0),
    })
}

/// Fails if the file holds several images, not counting thumbnails.
fn check_one_page(bytes: &[u8]) -> Result<()> {
    let mut decoder = Decoder::new(Cursor::new(bytes)).map_err(tiff_fault)?;
    // ImageJ may describe a whole stack in the directory of its first image.
    let description = decoder.get_tag_ascii_string(Tag::ImageDescription).unwrap_or_default();
    let stacked = description.lines().find_map(|line| line.strip_prefix("images=")?.parse().ok());
    let mut pages = 1;
    while decoder.more_images() && decoder.next_image().is_ok() {
        let is_thumbnail = decoder.get_tag_u32(Tag::NewSubfileType).is_ok_and(|kind| kind & 1 == 1);
        if !is_thumbnail {
            pages += 1;
        }
    }
    let pages: usize =
        pages.max(stacked.filter(|_| description.starts_with("ImageJ")).unwrap_or(1));
    if pages > 1 {
        return Err(fault(format!(
            "this TIFF file has {pages} pages; save each as a file of its own, or the stack as .npy"
        )));
    }
    Ok(())
}

/// Decodes an image whose pixels are indices into a `palette`: all reds, then greens, then blues.
fn through_palette(bytes: &[u8], palette: &[u16], size: (u32, u32)) -> Result<Levels> {
    let as_grey = with_indices_as_grey(bytes)?;
    let mut decoder = Decoder::new(Cursor::new(&as_grey[..])).map_err(tiff_fault)?;
    let has_256_colours = palette.len() == 3 * 256;
    let indices = match decoder.read_image().map_err(tiff_fault)? {
        DecodingResult::U8(indices) if has_256_colours && indices.len() == pixels(size) => indices,
        _ => return Err(unsupported_image("a palette that does not have 256 colours")),
    };
    let level = |index: u8| {
        luminance([0, 256, 512].map(|start| f64::from(palette[start + usize::from(index)]))) / 257.0
    };
    Ok((size, indices.into_iter().map(level).collect()))
}

/// A copy of the file that calls its indices grey levels, because the decoder refuses palettes.
fn with_indices_as_grey(bytes: &[u8]) -> Result<Vec<u8>> {
    const SHORT_TYPE: u16 = 3;
    let is_little_endian = bytes[0] == b'I';
    let short =
        |value: u16| if is_little_endian { value.to_le_bytes() } else { value.to_be_bytes() };
    // A directory entry is a tag, a type, the count of its values (here 1) and the value.
    let mut count = vec![0; if is_big_tiff(bytes) { 8 } else { 4 }];
    let lowest_byte = if is_little_endian { 0 } else { count.len() - 1 };
    count[lowest_byte] = 1;
    let tag = Tag::PhotometricInterpretation.to_u16();
    let entry = [&short(tag)[..], &short(SHORT_TYPE), &count, &short(PALETTE)].concat();
    let start = memchr::memmem::find(bytes, &entry)
        .ok_or_else(|| unsupported_image("an unusual palette"))?;
    let end = start + entry.len();
    Ok([&bytes[..end - 2], &short(BLACK_IS_ZERO), &bytes[end..]].concat())
}
