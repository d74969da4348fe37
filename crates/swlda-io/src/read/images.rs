//! Images as rows of grey levels from 0 to 255.

use crate::dataset::Draft;
use crate::error::{Result, damaged, fault, guarded, unreadable};
use crate::{Dataset, ReadError, ReadOptions};
use image::imageops::{self, FilterType};
use image::{DynamicImage, ImageBuffer, ImageDecoder, ImageFormat, ImageReader, Luma};
use rayon::prelude::*;
use std::fs;
use std::io::Cursor;
use std::path::{Path, PathBuf};

/// By extension, or by a signature that text is unlikely to start with.
pub(crate) fn recognises(head: &[u8], path: &Path) -> bool {
    let is_binary = head.iter().any(|byte| !(9..=127).contains(byte));
    let by_content = image::guess_format(head).is_ok_and(|format| match format {
        ImageFormat::Pnm => is_binary && head.get(2).is_some_and(u8::is_ascii_whitespace),
        ImageFormat::Bmp => head.get(6..10) == Some(&[0; 4]),
        _ => format.reading_enabled() && is_binary,
    });
    by_content || ImageFormat::from_path(path).is_ok_and(|format| format.reading_enabled())
}

struct Grey {
    size: (u32, u32),
    levels: Vec<f64>,
}

impl Grey {
    fn decode(bytes: &[u8], options: &ReadOptions) -> Result<Self> {
        let image = guarded(|| {
            let mut decoder = ImageReader::new(Cursor::new(bytes))
                .with_guessed_format()
                .map_err(unreadable)?
                .into_decoder()
                .map_err(damaged)?;
            image::Limits::default()
                .reserve(decoder.total_bytes())
                .map_err(|_| fault("the image unpacks past the limit of 512 MiB"))?;
            options.check_values(pixels(decoder.dimensions()))?;
            let orientation = decoder.orientation().map_err(damaged)?;
            let mut image = DynamicImage::from_decoder(decoder).map_err(damaged)?;
            image.apply_orientation(orientation);
            Ok(image.into_rgb16())
        })?;
        // The weights of ITU-R BT.601, in whole numbers so that grey stays exact.
        let level = |[red, green, blue]: [u16; 3]| {
            f64::from(299 * u32::from(red) + 587 * u32::from(green) + 114 * u32::from(blue))
                / 257_000.0
        };
        Ok(Self {
            size: image.dimensions(),
            levels: image.pixels().map(|pixel| level(pixel.0)).collect(),
        })
    }

    fn resized(self, size: (u32, u32)) -> Self {
        if size == self.size {
            return self;
        }
        // The filter clamps to 0..1, so the levels go in the middle of that, with room to overshoot.
        let reach =
            4.0 * self.levels.iter().fold(255.0, |reach: f64, level| reach.max(level.abs()));
        let level = |x: u32, y: u32| {
            Luma([
                (self.levels[y as usize * self.size.0 as usize + x as usize] / reach + 0.5) as f32
            ])
        };
        let scaled = imageops::resize(
            &ImageBuffer::from_fn(self.size.0, self.size.1, level),
            size.0,
            size.1,
            FilterType::CatmullRom,
        );
        Self {
            size,
            levels: scaled.pixels().map(|pixel| (f64::from(pixel.0[0]) - 0.5) * reach).collect(),
        }
    }
}

fn pixels((width, height): (u32, u32)) -> usize {
    (width as usize).saturating_mul(height as usize)
}

fn wanted_size(options: &ReadOptions) -> Result<Option<(u32, u32)>> {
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
        fs::read(path)
            .map_err(unreadable)
            .and_then(|bytes| Grey::decode(&bytes, options))
            .map_err(|error| error.in_file(path.display()))
    };
    let first = paths
        .first()
        .ok_or_else(|| fault("there are no images (PGM, PNG, JPEG, TIFF, BMP or GIF)"))?;
    let wanted = wanted_size(options)?;
    let size = wanted.map_or_else(|| open(first).map(|image| image.size), Ok)?;
    options
        .check_values(paths.len().saturating_mul(pixels(size)))
        .map_err(|error| fault(format!("{}, and --resize shrinks the images", error.cause)))?;
    let mut values = vec![0.0; paths.len() * pixels(size)];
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
