//! What the page shows of the data.

use std::path::PathBuf;
use swlda::{Data, Error};

/// The data under review, and what else a person may need to judge its rows.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Subject<'a> {
    /// The page's heading.
    pub title: String,
    /// The rows, with their labels as they were given.
    pub data: &'a Data<'a>,
    /// The (width, height) of the images whose pixels are the features. A square table of columns
    /// named like `pixel_0` needs none.
    pub image_size: Option<(u32, u32)>,
    /// Each row's image file.
    pub files: Option<&'a [String]>,
    /// Headings, each with a cell for every row. A cell that names an image is shown as one.
    pub columns: Vec<(String, Vec<String>)>,
    /// Where the paths in those cells start.
    pub folder: PathBuf,
    /// The number by which the table's first row is shown.
    pub first_number: usize,
}

impl<'a> Subject<'a> {
    /// A subject that shows only the features and any text, and counts its rows from 1.
    pub fn new(title: &str, data: &'a Data<'a>) -> Self {
        Self {
            title: title.into(),
            data,
            image_size: None,
            files: None,
            columns: Vec::from_iter(data.texts().map(|texts| ("text".into(), texts.to_vec()))),
            folder: PathBuf::new(),
            first_number: 1,
        }
    }

    /// Fails unless all its parts have this many `rows`, and the images are of the features' size.
    pub(crate) fn check(&self, rows: usize) -> Result<(), Error> {
        let columns = self.columns.iter().map(|(_, cells)| cells.len());
        let mut lengths =
            columns.chain(self.files.map(<[_]>::len)).chain([self.data.classes().len()]);
        if lengths.any(|length| length != rows) {
            return Err(Error::Invalid(format!("all that is shown must have {rows} rows")));
        }
        let features = self.data.rows().width();
        match self.image_size {
            Some((width, height)) if width as usize * height as usize != features => {
                Err(Error::Invalid(format!(
                    "images of {width}×{height} pixels do not fit {features} features"
                )))
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn pixel_size(&self) -> Option<(u32, u32)> {
        let width = self.data.rows().width();
        let is_pixel =
            |feature| self.data.feature_name(feature).to_lowercase().starts_with("pixel");
        let is_square = || width > 0 && width.isqrt().pow(2) == width && (0..width).all(is_pixel);
        self.image_size
            .or_else(|| is_square().then_some((width.isqrt() as u32, width.isqrt() as u32)))
    }
}
