//! Missing values, and copies of some of a table.

use faer::Mat;
use swlda_core::Rows;

/// A copy with each NaN replaced by its column's fill, or `None` if there is no NaN. It has one row
/// in each column.
pub(crate) fn filled(rows: Rows, fills: &[f64]) -> Option<Mat<f64>> {
    let mut spare = Vec::new();
    (0..rows.count()).find(|&row| rows.row(row, &mut spare).iter().any(|value| value.is_nan()))?;
    let mut copy = gathered(rows, 0..rows.count(), None);
    for row in 0..rows.count() {
        for (value, &fill) in copy.col_as_slice_mut(row).iter_mut().zip(fills) {
            if value.is_nan() {
                *value = fill;
            }
        }
    }
    Some(copy)
}

/// A copy of the rows `chosen`, with all or some `columns`. It has one row in each column.
pub(crate) fn gathered(
    rows: Rows,
    chosen: impl ExactSizeIterator<Item = usize>,
    columns: Option<&[usize]>,
) -> Mat<f64> {
    let width = columns.map_or(rows.width(), <[usize]>::len);
    let mut copy = Mat::zeros(width, chosen.len());
    let mut spare = Vec::new();
    for (at, row) in chosen.enumerate() {
        let out = copy.col_as_slice_mut(at);
        let values = rows.row(row, &mut spare);
        match columns {
            Some(columns) => {
                for (out, &column) in out.iter_mut().zip(columns) {
                    *out = values[column];
                }
            }
            None => out.copy_from_slice(values),
        }
    }
    copy
}

/// The weighted mean of the finite values, or 0 if there is none. It is exact for equal values.
pub(crate) fn observed_mean(values: impl Iterator<Item = (f64, f64)>) -> f64 {
    let mut mean = 0.0;
    let mut total = 0.0;
    for (value, weight) in values.filter(|(value, _)| value.is_finite()) {
        total += weight;
        mean += (value - mean) * (weight / total);
    }
    mean
}
