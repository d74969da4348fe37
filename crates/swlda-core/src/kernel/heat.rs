//! Heat-kernel features of points, by Nyström's method.

use crate::error::Error;
use faer::{Mat, MatRef, Par};
use swlda_numeric::dense::{Cholesky, LowRank, Unmixer, product_with};
use swlda_numeric::summaries::median;
use swlda_numeric::vector::{decay, vectorized};

/// A landmark is dropped if the others explain all but this share of it.
const REDUNDANT: f64 = 1e-7;

/// The squared distance from each of `landmarks` to each of `points`, in that point's column. Both
/// have one in each column.
pub fn squared_gaps(landmarks: MatRef<'_, f64>, points: MatRef<'_, f64>) -> Mat<f64> {
    let mut gaps = product_with(landmarks.transpose(), points, Par::Seq);
    let lengths: Vec<f64> =
        landmarks.col_iter().map(|landmark| landmark.squared_norm_l2()).collect();
    vectorized(
        #[inline(always)]
        || {
            for (at, point) in points.col_iter().enumerate() {
                let own = point.squared_norm_l2();
                gaps.col_as_slice_mut(at)
                    .iter_mut()
                    .zip(&lengths)
                    .for_each(|(gap, length)| *gap = (own + length - 2.0 * *gap).max(0.0));
            }
        },
    );
    gaps
}

/// The median of the squared distances that are not zero, or 1 if there is none.
pub fn typical_gap(gaps: &Mat<f64>) -> f64 {
    let floor = 1e-12 * gaps.norm_max();
    let columns = gaps.col_iter().step_by(1 + gaps.ncols() / 64);
    let positive: Vec<f64> =
        columns.flat_map(|column| column.iter().copied()).filter(|&gap| gap > floor).collect();
    if positive.is_empty() { 1.0 } else { median(positive) }
}

/// exp(−d²/width) for the landmarks `chosen`, from a table of [`squared_gaps`].
pub fn similarities(gaps: &Mat<f64>, chosen: &[usize], width: f64) -> Mat<f64> {
    let (mut table, rate) = (Mat::zeros(chosen.len(), gaps.ncols()), -width.recip());
    vectorized(
        #[inline(always)]
        || {
            for at in 0..gaps.ncols() {
                let (out, gaps) = (table.col_as_slice_mut(at), gaps.col_as_slice(at));
                out.iter_mut()
                    .zip(chosen)
                    .for_each(|(out, &landmark)| *out = rate * gaps[landmark]);
                // The floor keeps products from becoming subnormal, which is very slow.
                out.iter_mut()
                    .for_each(|out| *out = decay(if *out > -40.0 { *out } else { -40.0 }));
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
    /// Of their similarities to each other.
    pub factor: Cholesky,
    unmixer: Unmixer,
}

impl HeatFeatures {
    /// From the landmarks' [`squared_gaps`] to each other.
    ///
    /// # Errors
    /// If a distance is not a number.
    pub fn new(gaps: &Mat<f64>, width: f64) -> Result<Self, Error> {
        let span = LowRank::new(
            similarities(gaps, &(0..gaps.nrows()).collect::<Vec<_>>(), width),
            REDUNDANT,
        )?;
        Ok(Self {
            width,
            chosen: span.order[..span.rank()].to_vec(),
            unmixer: Unmixer::new(span.leading()),
            factor: span.leading(),
        })
    }

    /// The features of the points with these [`squared_gaps`], one point in each column.
    pub fn of(&self, gaps: &Mat<f64>) -> Mat<f64> {
        let mut features = Mat::new();
        self.unmixer.apply(&mut features, similarities(gaps, &self.chosen, self.width).as_ref());
        features
    }
}
