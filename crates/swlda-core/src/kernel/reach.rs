//! How far ordinary rows lie from the landmarks, which tells how far the model can be trusted.

use crate::data::training::TrainingSet;
use crate::data::units::unit_of;
use crate::kernel::heat::squared_distances;
use crate::kernel::pick::PickedLandmarks;
use faer::Mat;
use swlda_numeric::summaries::quantile;

/// Probabilities fade from this many times the squared distance that 99% of rows keep within.
const REACH: f64 = 2.0;
/// That distance is at least this share of the median between landmarks. Rows that take few values
/// often lie on a landmark, and the next value is not far for them.
const LEAST_DISTANCE: f64 = 0.01;

/// Some training rows, and each one's squared distance to the nearest landmark outside its unit.
pub(crate) struct NearestLandmarks {
    pub rows: Vec<usize>,
    pub distances: Vec<f64>,
}

impl NearestLandmarks {
    /// `points` has the coordinates of `rows`, one row in each column.
    pub fn new(
        set: &TrainingSet,
        landmarks: &PickedLandmarks,
        points: Mat<f64>,
        rows: Vec<usize>,
    ) -> Self {
        let table = squared_distances(landmarks.points.as_ref(), points.as_ref());
        let units = set.units();
        let nearest = |(at, &row): (usize, &usize)| {
            let all = table.col_as_slice(at).iter().zip(&landmarks.rows);
            let others = all.filter(|&(_, &other)| unit_of(units, other) != unit_of(units, row));
            others.map(|(&distance, _)| distance).reduce(f64::min).unwrap_or(0.0)
        };
        let distances = rows.iter().enumerate().map(nearest).collect();
        Self { rows, distances }
    }

    /// The squared distance from the nearest landmark beyond which probabilities fade.
    pub fn reach(&self, median_distance: f64) -> f64 {
        if self.rows.is_empty() {
            return f64::MAX;
        }
        REACH * quantile(self.distances.clone(), 0.99).max(LEAST_DISTANCE * median_distance)
    }
}
