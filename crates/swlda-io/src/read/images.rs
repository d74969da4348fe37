//! Image files as rows.

use crate::bytes::stream::{peek_unpacked, read_whole};
use crate::content::levels::pixels;
use crate::dataset::Dataset;
use crate::error::{ReadError, Result, fault, unreadable};
use crate::formats::picture::Grey;
use crate::options::ReadOptions;
use crate::read::draft::Draft;
use crate::read::resize::wanted_size;
use rayon::prelude::*;
use std::fs::File;
use std::path::PathBuf;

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
    let data =
        read_files(&images.iter().map(|image| image.0.clone()).collect::<Vec<_>>(), options)?;
    Draft { data, labels: Some(images.iter().map(|image| &image.1).collect()), ..Draft::default() }
        .finish(options)
}

pub(crate) fn read_files(paths: &[PathBuf], options: &ReadOptions) -> Result<Dataset> {
    let open = |path: &PathBuf| {
        File::open(path)
            .map_err(unreadable)
            .and_then(peek_unpacked)
            .and_then(|file| read_whole(file.reader, options))
            .and_then(|bytes| Grey::decode(&bytes, options))
            .map_err(|error| error.in_file(path.display()))
    };
    let first = paths
        .first()
        .ok_or_else(|| fault("there are no images (PGM, PNG, JPEG, TIFF, BMP or GIF)"))?;
    let wanted = wanted_size(options)?;
    let size = wanted.map_or_else(|| open(first).map(|image| image.size), Ok)?;
    let mut values = options
        .zeros(paths.len().saturating_mul(pixels(size)))
        .map_err(|error| fault(format!("{}, and --resize shrinks the images", error.cause)))?;

    let outcomes = values.par_chunks_mut(pixels(size).max(1)).zip(paths).map(|(out, path)| {
        let image = open(path)?;
        let (width, height) = image.size;
        if image.size != size && wanted.is_none() {
            let cause = format!(
                "it is {width}×{height}, but {} is {}×{}; --resize WxH scales them alike",
                first.display(),
                size.0,
                size.1
            );
            return Err(fault(cause).in_file(path.display()));
        }
        out.copy_from_slice(&image.resized(size).levels);
        Ok((width, height) != size)
    });
    let scaled = outcomes
        .collect::<Vec<_>>()
        .into_iter()
        .collect::<Result<Vec<bool>>>()?
        .into_iter()
        .filter(|&scaled| scaled)
        .count();
    let notes = (scaled > 0)
        .then(|| format!("scaled {scaled} of {} images to {}×{}", paths.len(), size.0, size.1))
        .into_iter()
        .collect();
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
