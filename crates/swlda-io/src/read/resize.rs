//! Brings images to one size.

use crate::content::levels::pixels;
use crate::dataset::Dataset;
use crate::error::{Result, fault};
use crate::formats::picture::Grey;
use crate::options::ReadOptions;
use rayon::prelude::*;

const LONGEST_SIDE: u32 = 8192;

pub(crate) fn wanted_size(options: &ReadOptions) -> Result<Option<(u32, u32)>> {
    match options.resize.or(options.expected.as_ref().and_then(|expected| expected.image_size)) {
        Some(size) if pixels(size) == 0 => Err(fault("an image must be at least 1×1")),
        Some((width, height)) if width.max(height) > LONGEST_SIDE && options.resize.is_some() => {
            Err(fault(format!(
                "--resize {width}x{height} is past the limit of {LONGEST_SIDE} pixels a side"
            )))
        }
        size => Ok(size),
    }
}

/// Scales a stack of images to the size that the user or the model wants.
pub(crate) fn fit_size(data: &mut Dataset, options: &ReadOptions) -> Result<()> {
    match (data.image_size, wanted_size(options)?) {
        (Some(size), Some(wanted)) if size != wanted => {
            let mut values =
                options.zeros((data.values.len() / data.width).saturating_mul(pixels(wanted)))?;
            let images =
                values.par_chunks_mut(pixels(wanted)).zip(data.values.par_chunks(data.width));
            images.for_each(|(out, levels)| {
                out.copy_from_slice(&Grey { size, levels: levels.to_vec() }.resized(wanted).levels)
            });
            data.values = values;
            (data.width, data.image_size) = (pixels(wanted), Some(wanted));
            data.notes
                .push(format!("scaled from {}×{} to {}×{}", size.0, size.1, wanted.0, wanted.1));
            Ok(())
        }
        (None, _) if options.resize.is_some() => {
            Err(fault("--resize applies to images, and these rows are not images"))
        }
        _ => Ok(()),
    }
}
