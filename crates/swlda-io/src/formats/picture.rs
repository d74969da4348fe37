//! An image file as grey levels from 0 to 255.

use crate::content::levels::{luminance, over_white, pixels, unsupported_image};
use crate::error::{ReadError, Result, damaged, fault, guarded, unreadable};
use crate::formats::tiff::{is_tiff, scientific_tiff};
use crate::options::ReadOptions;
use image::imageops::{self, FilterType};
use image::{DynamicImage, ImageBuffer, ImageDecoder, ImageFormat, ImageReader, Luma};
use std::io::Cursor;
use std::path::Path;

/// Whether a file has an image's extension, or a signature that text is unlikely to start with.
pub(crate) fn is_image(head: &[u8], path: &Path) -> bool {
    let is_binary = head.iter().any(|byte| !(9..=127).contains(byte));
    let by_content = image::guess_format(head).is_ok_and(|format| match format {
        ImageFormat::Pnm => is_binary && head.get(2).is_some_and(u8::is_ascii_whitespace),
        ImageFormat::Bmp => head.get(6..10) == Some(&[0; 4]),
        _ => format.reading_enabled() && is_binary,
    });
    by_content
        || is_tiff(head)
        || ImageFormat::from_path(path).is_ok_and(|format| format.reading_enabled())
}

/// A grey image.
pub(crate) struct Grey {
    /// Its (width, height).
    pub size: (u32, u32),
    /// Its pixels, row by row.
    pub levels: Vec<f64>,
}

impl Grey {
    pub fn decode(bytes: &[u8], options: &ReadOptions) -> Result<Self> {
        if is_truncated_jpeg(bytes) {
            return Err(damaged("the JPEG data has no end"));
        }
        if let Some((size, levels)) = guarded(|| scientific_tiff(bytes, options))? {
            return Ok(Self { size, levels });
        }
        let image = guarded(|| decode_upright(bytes, options).map(DynamicImage::into_rgba16))?;
        let level = |[red, green, blue, alpha]: [u16; 4]| {
            let grey = luminance([red, green, blue].map(f64::from)) / 257.0;
            over_white(grey, f64::from(alpha) / 65_535.0)
        };
        let levels = image.pixels().map(|pixel| level(pixel.0)).collect();
        Ok(Self { size: image.dimensions(), levels })
    }

    /// The image scaled to `size` by a bicubic filter.
    pub fn resized(self, size: (u32, u32)) -> Self {
        if size == self.size {
            return self;
        }
        // The filter clamps to 0..1, so the levels go in the middle of that, with room to
        // overshoot.
        let largest = self.levels.iter().map(|level| level.abs()).fold(f64::MIN_POSITIVE, f64::max);
        let span = 4.0 * largest;
        let (width, height) = self.size;
        let squeezed = ImageBuffer::from_fn(width, height, |x, y| {
            let level = self.levels[y as usize * width as usize + x as usize];
            Luma([(level / span + 0.5) as f32])
        });
        let scaled = imageops::resize(&squeezed, size.0, size.1, FilterType::CatmullRom);
        let levels = scaled.pixels().map(|pixel| (f64::from(pixel.0[0]) - 0.5) * span).collect();
        Self { size, levels }
    }
}

/// Whether a JPEG has no end marker after its last scan. The decoder would not complain.
fn is_truncated_jpeg(bytes: &[u8]) -> bool {
    let last = |marker: &[u8]| memchr::memmem::rfind(bytes, marker);
    bytes.starts_with(b"\xff\xd8") && last(b"\xff\xd9") < last(b"\xff\xda")
}

/// Decodes an image within the limits, and turns it as its metadata says.
fn decode_upright(bytes: &[u8], options: &ReadOptions) -> Result<DynamicImage> {
    let reader = ImageReader::new(Cursor::new(bytes)).with_guessed_format().map_err(unreadable)?;
    let mut decoder = reader.into_decoder().map_err(undecodable)?;
    image::Limits::default()
        .reserve(decoder.total_bytes())
        .map_err(|_| fault("the image unpacks past the limit of 512 MiB"))?;
    options.check_values(pixels(decoder.dimensions()))?;
    let orientation = decoder.orientation().map_err(damaged)?;
    let mut image = DynamicImage::from_decoder(decoder).map_err(undecodable)?;
    image.apply_orientation(orientation);
    Ok(image)
}

fn undecodable(error: image::ImageError) -> ReadError {
    match error {
        image::ImageError::Unsupported(kind) => unsupported_image(kind),
        other => damaged(other),
    }
}
