//! Brings images to one size.

use crate::dataset::Dataset;
use crate::error::{Result, fault};
use crate::formats::picture::{Grey, pixels};
use crate::options::ReadOptions;
use rayon::prelude::*;

pub(crate) fn wanted_size(options: &ReadOptions) -> Result<Option<(u32, u32)>> {
    match options.resize.or(options.expected.as_ref().and_then(|expected| expected.image_size)) {
        Some(size) if pixels(size) == 0 => Err(fault("an image must be at least 1×1")),
        size => Ok(size),
    }
}

/// Scales a stack of images to the size that the user or the model wants.
pub(crate) fn fit_size(data: &mut Dataset, options: &ReadOptions) -> Result<()> {
    match (data.image_size, wanted_size(options)?) {
        (Some(size), Some(wanted)) if size != wanted => {
            options
                .check_values((data.values.len() / data.width).saturating_mul(pixels(wanted)))?;
            let images = data.values.par_chunks(data.width);
            data.values = images
                .flat_map_iter(|levels| {
                    Grey { size, levels: levels.to_vec() }.resized(wanted).levels
                })
                .collect();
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
