//! Free text beside the features. It stays text until it is known which rows may be learned from.

use faer::Mat;
use rayon::prelude::*;
use swlda_core::{Error, Rows};
use swlda_numeric::memory::{can_hold, gibibytes};
use swlda_text::TextMap;

/// The text of some columns, joined into one for each row.
#[derive(Debug)]
pub(crate) struct Texts {
    pub columns: Vec<String>,
    pub rows: Vec<String>,
}

impl Texts {
    /// Takes each column's name and cells. It is `None` if there is no column.
    pub fn new(columns: &[(String, Vec<String>)], rows: usize) -> Result<Option<Self>, Error> {
        for (_, cells) in columns {
            Error::check_length("texts", cells.len(), rows)?;
        }
        let joined = |row: usize| {
            columns.iter().map(|(_, cells)| cells[row].trim()).collect::<Vec<_>>().join("\n")
        };
        Ok((!columns.is_empty()).then(|| Self {
            columns: columns.iter().map(|(name, _)| name.clone()).collect(),
            rows: (0..rows).map(joined).collect(),
        }))
    }

    /// Each of the `others` followed by the features of its text, one row in each column.
    pub fn features(&self, others: Rows, map: &TextMap) -> Result<Mat<f64>, Error> {
        let width = others.width() + map.width();
        let bytes = 8.0 * width as f64 * others.count() as f64;
        if !can_hold(bytes, u64::MAX) {
            let needed = gibibytes(bytes);
            return Err(Error::Invalid(format!(
                "the texts' features need {needed}, which is more than is available"
            )));
        }
        let mut values = Mat::zeros(width, others.count());
        values.par_col_iter_mut().enumerate().for_each(|(row, out)| {
            let own = (0..others.width()).map(|feature| others.cell(row, feature));
            for (out, value) in out.iter_mut().zip(own.chain(map.features(&self.rows[row]))) {
                *out = value;
            }
        });
        Ok(values)
    }
}
