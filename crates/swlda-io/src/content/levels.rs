//! From pixels to grey levels.

use crate::error::{ReadError, fault};

/// The number of pixels in an image of this size.
pub(crate) fn pixels((width, height): (u32, u32)) -> usize {
    (width as usize).saturating_mul(height as usize)
}

/// The grey level of a colour by ITU-R BT.601. The weights are whole numbers so that a pixel that
/// is already grey keeps its exact level.
pub(crate) fn luminance([red, green, blue]: [f64; 3]) -> f64 {
    (299.0 * red + 587.0 * green + 114.0 * blue) / 1000.0
}

/// A level from 0 to 255 with an opacity from 0 to 1, laid over white.
pub(crate) fn over_white(level: f64, opacity: f64) -> f64 {
    level * opacity + 255.0 * (1.0 - opacity)
}

pub(crate) fn unsupported_image(kind: impl std::fmt::Display) -> ReadError {
    fault(format!("this kind of image is not read ({kind}); convert it to PNG"))
}
