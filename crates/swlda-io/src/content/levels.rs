//! From pixels to grey levels.

use crate::error::{ReadError, fault};

pub(crate) fn pixels((width, height): (u32, u32)) -> usize {
    (width as usize).saturating_mul(height as usize)
}

/// By the weights of ITU-R BT.601, in whole numbers so that grey stays exact.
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
