//! Brings images to one size.

use crate::content::levels::pixels;
use crate::dataset::Dataset;
use crate::error::{Result, fault};
use crate::formats::picture::Grey;
use crate::options::ReadOptions;
use crate::remedy::Remedy;
use rayon::prelude::*;

const LONGEST_SIDE: u32 = 8192;

/// The (width, height) that the user or else the model wants images to have, if either does.
pub(crate) fn wanted_size(options: &ReadOptions) -> Result<Option<(u32, u32)>> {
    let of_model = options.expected.as_ref().and_then(|expected| expected.image_size);
    match options.resize.or(of_model) {
        Some(size) if pixels(size) == 0 => Err(fault("an image must be at least 1×1")),
        Some((width, height)) if width.max(height) > LONGEST_SIDE && options.resize.is_some() => {
            let asked = options.wording.of(Remedy::ResizeTo { width, height });
            Err(fault(format!("{asked} is past the limit of {LONGEST_SIDE} pixels a side")))
        }
        size => Ok(size),
    }
}

/// Scales a stack of images to the size that the user or the model wants.
pub(crate) fn fit_size(data: &mut Dataset, options: &ReadOptions) -> Result<()> {
    match (data.image_size, wanted_size(options)?) {
        (Some(size), Some(wanted)) if size != wanted => {
            let rows = data.values.len() / data.width;
            let mut values = options.zeros(rows.saturating_mul(pixels(wanted)))?;
            let images =
                values.par_chunks_mut(pixels(wanted)).zip(data.values.par_chunks(data.width));
            images.for_each(|(out, levels)| {
                let image = Grey { size, levels: levels.to_vec() };
                out.copy_from_slice(&image.resized(wanted).levels);
            });
            data.values = values;
            data.width = pixels(wanted);
            data.image_size = Some(wanted);
            let note = format!("scaled from {}×{} to {}×{}", size.0, size.1, wanted.0, wanted.1);
            data.notes.push(note);
            Ok(())
        }
        (None, _) if options.resize.is_some() => Err(fault(format!(
            "{} applies to images, and these rows are not images",
            options.wording.of(Remedy::Resize)
        ))),
        _ => Ok(()),
    }
}
