use faer::{Mat, MatRef};

/// A copy with each NaN replaced by its column's `fill`, or `None` if there is no NaN. The copy is
/// transposed, which keeps each row contiguous.
pub(crate) fn filled(rows: MatRef<'_, f64>, fill: impl Fn(usize) -> f64) -> Option<Mat<f64>> {
    if !rows.has_nan() {
        return None;
    }
    let fills: Vec<f64> = (0..rows.ncols()).map(fill).collect();
    Some(Mat::from_fn(rows.ncols(), rows.nrows(), |column, row| match rows[(row, column)] {
        value if value.is_nan() => fills[column],
        value => value,
    }))
}

/// The weighted mean of the finite values, or 0 if there is none. It is exact for equal values.
pub(crate) fn observed_mean(values: impl Iterator<Item = (f64, f64)>) -> f64 {
    let (mut mean, mut total) = (0.0, 0.0);
    for (value, weight) in values.filter(|(value, _)| value.is_finite()) {
        total += weight;
        mean += (value - mean) * (weight / total);
    }
    mean
}
