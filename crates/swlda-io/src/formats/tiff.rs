//! The TIFF files of instruments: floating-point, signed, with a palette, or of several pages.

use crate::content::levels::{luminance, over_white, pixels, unsupported_image};
use crate::error::{ReadError, Result, damaged, fault};
use crate::options::ReadOptions;
use std::io::Cursor;
use tiff::decoder::{Decoder, DecodingResult};
use tiff::tags::Tag;
use tiff::{ColorType, TiffError};

const PALETTE: u16 = 3;
const BLACK_IS_ZERO: u16 = 1;

type Levels = ((u32, u32), Vec<f64>);

pub(crate) fn is_tiff(head: &[u8]) -> bool {
    matches!(head, [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..])
}

fn tiff_fault(error: TiffError) -> ReadError {
    match error {
        TiffError::UnsupportedError(kind) => unsupported_image(kind),
        TiffError::LimitsExceeded => fault("the image unpacks past the limit of 256 MiB for TIFF"),
        other => damaged(other),
    }
}

/// Its size and levels, never clipped. `None` for an ordinary image, which is read as any other.
pub(crate) fn scientific_tiff(bytes: &[u8], options: &ReadOptions) -> Result<Option<Levels>> {
    if !is_tiff(bytes) {
        return Ok(None);
    }
    let mut decoder = Decoder::new(Cursor::new(bytes)).map_err(tiff_fault)?;
    check_one_page(bytes)?;
    let size = decoder.dimensions().map_err(tiff_fault)?;
    options.check_values(pixels(size))?;
    if decoder.get_tag_unsigned::<u16>(Tag::PhotometricInterpretation).ok() == Some(PALETTE) {
        return through_palette(
            bytes,
            &decoder.get_tag_u16_vec(Tag::ColorMap).map_err(tiff_fault)?,
            size,
        )
        .map(Some);
    }
    let is_unsigned = decoder
        .get_tag_u16_vec(Tag::SampleFormat)
        .map_or(true, |formats| formats.iter().all(|&format| format == 1));
    let has_alpha =
        decoder.get_tag_u16_vec(Tag::ExtraSamples).is_ok_and(|extra| matches!(extra[..], [1 | 2]));
    let colours = match decoder.colortype().map_err(tiff_fault)? {
        ColorType::Gray(..=16) | ColorType::RGB(..=16) | ColorType::RGBA(..=16)
            if is_unsigned && bytes[2].max(bytes[3]) == 42 =>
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
    let (samples, count) = (read_samples(&mut decoder)?, pixels(size));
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
        if channels > colours { over_white(grey, sample(pixel, colours) / 255.0) } else { grey }
    };
    Ok(Some((size, (0..count).map(level).collect())))
}

/// On the scale of other images: 65,535 in 16 bits, and 1 in floating point, become 255.
fn read_samples(decoder: &mut Decoder<Cursor<&[u8]>>) -> Result<Vec<f64>> {
    let mut samples = DecodingResult::U8(Vec::new());
    decoder.read_image_to_buffer(&mut samples).map_err(tiff_fault)?;
    macro_rules! scaled {
  ($($name:ident $factor:expr),*) => {
   match samples {
    DecodingResult::F16(values) => values.into_iter().map(|value| value.to_f64() * 255.0).collect(),
    DecodingResult::F64(values) => values.into_iter().map(|value| value * 255.0).collect(),
    $(DecodingResult::$name(values) => values.into_iter().map(|value| value as f64 * $factor).collect(),)*
   }
  };
 }
    Ok(
        scaled!(U8 1.0, I8 1.0, U16 1.0 / 257.0, I16 1.0 / 257.0, U32 1.0, I32 1.0, U64 1.0, I64 1.0, F32 255.0),
    )
}

/// Thumbnails are no pages.
fn check_one_page(bytes: &[u8]) -> Result<()> {
    let (mut decoder, mut pages) = (Decoder::new(Cursor::new(bytes)).map_err(tiff_fault)?, 1);
    while decoder.more_images() && decoder.next_image().is_ok() {
        pages += usize::from(
            decoder.get_tag_u32(Tag::NewSubfileType).map_or(true, |kind| kind & 1 == 0),
        );
    }
    if pages == 1 {
        Ok(())
    } else {
        Err(fault(format!(
            "this TIFF file has {pages} pages; save each as a file of its own, or the stack as .npy"
        )))
    }
}

/// The decoder refuses palettes, so it is given a copy that calls the indices grey levels.
fn through_palette(bytes: &[u8], palette: &[u16], size: (u32, u32)) -> Result<Levels> {
    let short =
        |value: u16| if bytes[0] == b'I' { value.to_le_bytes() } else { value.to_be_bytes() };
    let mut count = vec![0; if bytes[2].max(bytes[3]) == 43 { 8 } else { 4 }];
    *(if bytes[0] == b'I' { count.first_mut() } else { count.last_mut() }).unwrap_or(&mut 0) = 1;
    let entry =
        [&short(Tag::PhotometricInterpretation.to_u16())[..], &short(3), &count, &short(PALETTE)]
            .concat();
    let end = memchr::memmem::find(bytes, &entry)
        .ok_or_else(|| unsupported_image("an unusual palette"))?
        + entry.len();
    let relabelled = [&bytes[..end - 2], &short(BLACK_IS_ZERO), &bytes[end..]].concat();
    let indices = match Decoder::new(Cursor::new(&relabelled[..]))
        .and_then(|mut decoder| decoder.read_image())
        .map_err(tiff_fault)?
    {
        DecodingResult::U8(indices)
            if palette.len() == 3 * 256 && indices.len() == pixels(size) =>
        {
            indices
        }
        _ => return Err(unsupported_image("a palette that does not have 256 colours")),
    };
    let level = |index: u8| {
        luminance([0, 256, 512].map(|start| f64::from(palette[start + usize::from(index)]))) / 257.0
    };
    Ok((size, indices.into_iter().map(level).collect()))
}
