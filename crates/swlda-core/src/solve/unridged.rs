//! Decides whether ε may be 0.

use crate::data::cache::try_cached;
use crate::data::prepared::Prepared;
use crate::data::within::Within;
use crate::error::Error;
use crate::solve::scatters::Between;
use faer::Mat;
use std::sync::Arc;
use swlda_numeric::whitener::Whitener;

/// The whitener of S_w itself, or `None` unless S_w is positive definite on the span of the data.
pub(crate) fn unridged_whitener(
    prepared: &Prepared,
    within: &Within,
) -> Result<Option<Arc<Whitener>>, Error> {
    try_cached(&within.unridged, || Ok(on_span(prepared, within)?.map(Arc::new))).cloned()
}

fn on_span(prepared: &Prepared, within: &Within) -> Result<Option<Whitener>, Error> {
    if prepared.outnumbers_residuals() {
        return Ok(None);
    }
    // Rank is judged with each coordinate at unit variance, so that units cannot decide it.
    let dimension = prepared.dimension();
    let frequencies = prepared.class_frequencies();
    let deviation = |at: usize| {
        let classes = prepared.means.row(at).iter().zip(&frequencies);
        let between: f64 = classes.map(|(mean, share)| share * mean * mean).sum();
        (within.matrix[(at, at)] / within.total_weight + between).sqrt()
    };
    let deviations: Vec<f64> = (0..dimension).map(deviation).collect();
    if let Some(whitener) = Whitener::unridged(within.matrix(), within.total_weight, &deviations) {
        return Ok(Some(whitener));
    }

    let between = Between::around(prepared.means.as_ref(), &prepared.overall_mean(), |class| {
        frequencies[class]
    });
    let between = between.to_matrix();
    let total = Mat::from_fn(dimension, dimension, |row, column| {
        let covariance =
            within.matrix[(row, column)] / within.total_weight + between[(row, column)];
        covariance / (deviations[row] * deviations[column]).max(f64::MIN_POSITIVE)
    });
    Ok(Whitener::on_span(within.matrix(), within.total_weight, &deviations, total)?)
}
