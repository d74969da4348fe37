//! Rows and directions as small PNG images, written into the page.

use crate::error::{Result, drawing};
use base64::Engine;
use image::{ImageFormat, RgbImage, imageops};
use std::io::Cursor;

const LONGEST_SIDE: u32 = 160;

/// A picture of grey levels, stretched so that its darkest pixel is black and its lightest white.
pub(crate) fn grey_thumbnail(levels: &[f64], size: (u32, u32)) -> Result<String> {
    let low = levels.iter().copied().fold(f64::MAX, f64::min);
    let high = levels.iter().copied().fold(f64::MIN, f64::max);
    encode(levels.iter().map(|level| [(255.0 * (level - low) / (high - low)) as u8; 3]), size)
}

/// A picture that is red where the values are positive and blue where they are negative. A value
/// of three times their root mean square has the full colour.
pub(crate) fn signed_thumbnail(values: &[f64], size: (u32, u32)) -> Result<String> {
    let mean_square = values.iter().map(|value| value * value).sum::<f64>() / values.len() as f64;
    let full = 3.0 * mean_square.sqrt();
    let shade = |value: &f64| {
        let colour = if *value > 0.0 { [178.0, 24.0, 43.0] } else { [33.0, 102.0, 172.0] };
        let strength = (value.abs() / full).min(1.0);
        colour.map(|channel| (255.0 - strength * (255.0 - channel)) as u8)
    };
    encode(values.iter().map(shade), size)
}

/// The pixels as a PNG file in Base64, shrunk if the image is large.
fn encode(pixels: impl Iterator<Item = [u8; 3]>, (width, height): (u32, u32)) -> Result<String> {
    let mut image = RgbImage::from_raw(width, height, pixels.flatten().collect())
        .ok_or_else(|| drawing("the pixels do not fill the image"))?;
    let shrink = width.max(height).div_ceil(LONGEST_SIDE);
    if shrink > 1 {
        image = imageops::thumbnail(&image, width.div_ceil(shrink), height.div_ceil(shrink));
    }
    let mut bytes = Cursor::new(Vec::new());
    image.write_to(&mut bytes, ImageFormat::Png).map_err(drawing)?;
    Ok(base64::prelude::BASE64_STANDARD.encode(bytes.into_inner()))
}
