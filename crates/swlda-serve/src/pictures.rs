//! A row's pictures. They are asked for by row and slot, never by path, and only images are sent.
//!
//! Slot 0 is the row's own image. Slot n is the image that the nth shown column names.

use crate::subject::Subject;
use image::{DynamicImage, GrayImage, ImageFormat};
use std::io::Cursor;
use std::path::PathBuf;

const MOST_FILE_BYTES: u64 = 64 << 20;
/// Browsers show these as they are.
const NATIVE_FORMATS: [ImageFormat; 5] =
    [ImageFormat::Png, ImageFormat::Jpeg, ImageFormat::Gif, ImageFormat::Bmp, ImageFormat::WebP];

/// The slots in which a row has a picture.
pub(crate) fn picture_slots(subject: &Subject, row: usize) -> Vec<usize> {
    let has_picture = |&slot: &usize| {
        slot == 0 && subject.pixel_size().is_some() || file_of(subject, row, slot).is_some()
    };
    (0..=subject.columns.len()).filter(has_picture).collect()
}

/// A picture's media type and bytes.
pub(crate) fn picture(
    subject: &Subject,
    row: usize,
    slot: usize,
) -> Option<(&'static str, Vec<u8>)> {
    let from_file = || {
        let bytes = std::fs::read(file_of(subject, row, slot)?).ok()?;
        let format = image::guess_format(&bytes).ok()?;
        if NATIVE_FORMATS.contains(&format) {
            return Some((format.to_mime_type(), bytes));
        }
        let decoded = std::panic::catch_unwind(|| image::load_from_memory(&bytes));
        as_png(decoded.ok()?.ok()?.into_rgba8().into())
    };
    let from_features = || as_png(pixels(subject, row).filter(|_| slot == 0)?.into());
    (row < subject.data.classes().len()).then(|| from_file().or_else(from_features))?
}

fn file_of(subject: &Subject, row: usize, slot: usize) -> Option<PathBuf> {
    let path = match slot.checked_sub(1) {
        None => PathBuf::from(&subject.files?[row]),
        Some(column) => {
            let cell = &subject.columns.get(column)?.1[row];
            ImageFormat::from_path(cell).ok()?;
            subject.folder.join(cell)
        }
    };
    let facts = path.metadata().ok()?;
    (facts.is_file() && facts.len() <= MOST_FILE_BYTES).then_some(path)
}

/// The row's features as grey levels, from black at the lowest to white at the highest.
fn pixels(subject: &Subject, row: usize) -> Option<GrayImage> {
    let (width, height) = subject.pixel_size()?;
    let mut spare = Vec::new();
    let levels = subject.data.rows().row(row, &mut spare);
    let low = levels.iter().copied().fold(f64::MAX, f64::min);
    let high = levels.iter().copied().fold(f64::MIN, f64::max);
    let grey = |level: &f64| (255.0 * (level - low) / (high - low)) as u8;
    GrayImage::from_raw(width, height, levels.iter().map(grey).collect())
}

fn as_png(image: DynamicImage) -> Option<(&'static str, Vec<u8>)> {
    let mut bytes = Cursor::new(Vec::new());
    image.write_to(&mut bytes, ImageFormat::Png).ok()?;
    Some(("image/png", bytes.into_inner()))
}
