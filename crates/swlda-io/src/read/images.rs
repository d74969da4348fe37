//! Image files as rows.

use crate::bytes::stream::{peek_unpacked, read_whole};
use crate::content::levels::pixels;
use crate::dataset::Dataset;
use crate::error::{ReadError, Result, fault, unreadable};
use crate::formats::picture::Grey;
use crate::options::ReadOptions;
use crate::read::draft::Draft;
use crate::read::resize::wanted_size;
use crate::remedy::Remedy;
use rayon::prelude::*;
use std::fs::File;
use std::path::{Path, PathBuf};

/// A single image as one row. That is of use only to a model that is already fitted.
pub(crate) fn read_one(bytes: &[u8], name: &str, options: &ReadOptions) -> Result<Draft> {
    if options.expected.is_none() {
        return Err(fault(
            "this is one image; give a folder with a subfolder of images for each class",
        ));
    }
    let Grey { size, levels } = Grey::decode(bytes, options)?;
    let data = Dataset {
        width: levels.len(),
        values: levels,
        image_size: Some(size),
        files: Some(vec![name.into()]),
        ..Dataset::default()
    };
    Ok(Draft { data, ..Draft::default() })
}

/// Reads image files whose labels are known, in the order given.
///
/// # Errors
/// If there is none, one cannot be read, or their sizes differ and `options` gives none.
pub fn read_labelled_images(
    images: &[(PathBuf, String)],
    options: &ReadOptions,
) -> std::result::Result<Dataset, ReadError> {
    let paths: Vec<PathBuf> = images.iter().map(|(path, _)| path.clone()).collect();
    let labels = images.iter().map(|(_, label)| label).collect();
    let data = read_files(&paths, options)?;
    Draft { data, labels: Some(labels), ..Draft::default() }.finish(options)
}

fn decode_file(path: &Path, options: &ReadOptions) -> Result<Grey> {
    let decode = || {
        let file = peek_unpacked(File::open(path).map_err(unreadable)?)?;
        Grey::decode(&read_whole(file.reader, options)?, options)
    };
    decode().map_err(|error| error.in_file(path.display()))
}

/// Decodes the images in parallel, one into each row. They have no labels yet.
pub(crate) fn read_files(paths: &[PathBuf], options: &ReadOptions) -> Result<Dataset> {
    let first = paths
        .first()
        .ok_or_else(|| fault("there are no images (PGM, PNG, JPEG, TIFF, BMP or GIF)"))?;
    let wanted = wanted_size(options)?;
    let size = match wanted {
        Some(size) => size,
        None => decode_file(first, options)?.size,
    };
    let (width, height) = size;
    let mut values = options.zeros(paths.len().saturating_mul(pixels(size))).map_err(|error| {
        fault(format!(
            "{}, and {} shrinks the images",
            error.cause,
            options.wording.of(Remedy::Resize)
        ))
    })?;

    // Fills one row, and says whether its image had to be scaled.
    let fill_row = |(out, path): (&mut [f64], &PathBuf)| {
        let image = decode_file(path, options)?;
        let needs_scaling = image.size != size;
        if needs_scaling && wanted.is_none() {
            let (own_width, own_height) = image.size;
            let cause = format!(
                "it is {own_width}×{own_height}, but {} is {width}×{height}; {} scales them alike",
                first.display(),
                options.wording.of(Remedy::CommonSize)
            );
            return Err(fault(cause).in_file(path.display()));
        }
        out.copy_from_slice(&image.resized(size).levels);
        Ok(needs_scaling)
    };
    // Every outcome is collected, so that the error is always that of the first bad file.
    let outcomes: Vec<Result<bool>> =
        values.par_chunks_mut(pixels(size).max(1)).zip(paths).map(fill_row).collect();
    let mut scaled = 0;
    for outcome in outcomes {
        scaled += usize::from(outcome?);
    }
    let mut notes = Vec::new();
    if scaled > 0 {
        notes.push(format!("scaled {scaled} of {} images to {width}×{height}", paths.len()));
    }
    let files = Some(paths.iter().map(|path| path.display().to_string()).collect());
    Ok(Dataset {
        values,
        width: pixels(size),
        image_size: Some(size),
        files,
        notes,
        ..Dataset::default()
    })
}
