//! Heat-kernel features of points, by Nyström's method.

use crate::data::cache::cached;
use crate::error::Error;
use faer::{Mat, MatRef, Par};
use std::sync::OnceLock;
use swlda_numeric::dense::{Cholesky, LowRank, Unmixer, product_with};
use swlda_numeric::summaries::median;
use swlda_numeric::vector::{decay, vectorized};

/// A landmark is dropped if the others explain all but this share of it.
const REDUNDANT: f64 = 1e-7;
/// Similarities are at least exp of this, which keeps their products from becoming subnormal
/// numbers. Those are very slow.
const LEAST_EXPONENT: f64 = -40.0;

/// The squared distance from each of `landmarks` to each of `points`, in that point's column. Both
/// arguments have one point in each column.
pub fn squared_distances(landmarks: MatRef<'_, f64>, points: MatRef<'_, f64>) -> Mat<f64> {
    let mut table = product_with(landmarks.transpose(), points, Par::Seq);
    let lengths: Vec<f64> =
        landmarks.col_iter().map(|landmark| landmark.squared_norm_l2()).collect();
    vectorized(
        #[inline(always)]
        || {
            for (at, point) in points.col_iter().enumerate() {
                let own_length = point.squared_norm_l2();
                for (entry, length) in table.col_as_slice_mut(at).iter_mut().zip(&lengths) {
                    *entry = (own_length + length - 2.0 * *entry).max(0.0);
                }
            }
        },
    );
    table
}

/// The median of the [`squared_distances`] that are not zero, or 1 if all are. About 64 of the
/// table's columns stand for it.
pub(crate) fn median_distance(distances: &Mat<f64>) -> f64 {
    let floor = 1e-12 * distances.norm_max();
    let columns = distances.col_iter().step_by(1 + distances.ncols() / 64);
    let entries = columns.flat_map(|column| column.iter().copied());
    let positive: Vec<f64> = entries.filter(|&distance| distance > floor).collect();
    if positive.is_empty() { 1.0 } else { median(positive) }
}

/// exp(−d²/width) for the landmarks `chosen`, from a table of [`squared_distances`].
pub(crate) fn similarities(distances: &Mat<f64>, chosen: &[usize], width: f64) -> Mat<f64> {
    let mut table = Mat::zeros(chosen.len(), distances.ncols());
    let rate = -width.recip();
    vectorized(
        #[inline(always)]
        || {
            for at in 0..distances.ncols() {
                let column = table.col_as_slice_mut(at);
                let to_landmarks = distances.col_as_slice(at);
                for (exponent, &landmark) in column.iter_mut().zip(chosen) {
                    *exponent = rate * to_landmarks[landmark];
                }
                for value in column {
                    *value = decay(if *value > LEAST_EXPONENT { *value } else { LEAST_EXPONENT });
                }
            }
        },
    );
    table
}

/// Features whose inner products approximate the heat kernel of one width.
pub struct HeatFeatures {
    /// The kernel is exp(−d²/width).
    pub width: f64,
    /// The landmarks that are not redundant.
    pub chosen: Vec<usize>,
    /// The Cholesky factor of those landmarks' similarities to each other.
    pub factor: Cholesky,
    inverse_factor: OnceLock<Unmixer>,
}

impl HeatFeatures {
    /// Makes the features from the landmarks' [`squared_distances`] to each other.
    ///
    /// # Errors
    /// If a distance is not a number.
    pub fn new(distances: &Mat<f64>, width: f64) -> Result<Self, Error> {
        let all: Vec<usize> = (0..distances.nrows()).collect();
        let span = LowRank::new(similarities(distances, &all, width), REDUNDANT)?;
        Ok(Self {
            width,
            chosen: span.order[..span.rank()].to_vec(),
            inverse_factor: OnceLock::new(),
            factor: span.leading(),
        })
    }

    /// The features of the points with these [`squared_distances`], one point in each column.
    pub fn of(&self, distances: &Mat<f64>) -> Mat<f64> {
        let mut features = Mat::new();
        let inverse_factor = cached(&self.inverse_factor, || Unmixer::new(self.factor.clone()));
        inverse_factor.apply(&mut features, self.similarities(distances).as_ref());
        features
    }

    /// Those points' similarities to the chosen landmarks, which are the factor times the features.
    pub fn similarities(&self, distances: &Mat<f64>) -> Mat<f64> {
        similarities(distances, &self.chosen, self.width)
    }
}
