//! The one way in which landmarks are picked, for `adaptive-kernel` and for the audit.

use crate::data::training::TrainingSet;
use crate::error::Error;
use crate::kernel::heat::{HeatFeatures, median_distance, squared_distances};
use faer::Mat;

/// Training rows that other rows are compared with.
pub struct PickedLandmarks {
    /// Their rows in the training set.
    pub rows: Vec<usize>,
    /// Their coordinates, one landmark in each column.
    pub points: Mat<f64>,
    /// Their squared distances to each other.
    distances: Mat<f64>,
    /// The median of those, which is the unit of a kernel's width.
    pub median_distance: f64,
}

impl PickedLandmarks {
    /// Picks about `count` of the `eligible` rows, in proportion to their classes. `points_of`
    /// gives the coordinates of some rows, one row in each column.
    pub fn new(
        set: &TrainingSet,
        count: usize,
        eligible: &dyn Fn(usize) -> bool,
        points_of: &dyn Fn(&[usize]) -> Mat<f64>,
    ) -> Self {
        let sampled = set.spread_rows(count, 0, eligible);
        // The median below is taken from evenly spaced landmarks, and ties between redundant ones
        // go to the first. Sorting by length keeps the order of the rows from deciding either.
        let lengths =
            points_of(&sampled).col_iter().map(|point| point.squared_norm_l2()).collect::<Vec<_>>();
        let mut order: Vec<usize> = (0..sampled.len()).collect();
        order.sort_by(|&a, &b| lengths[a].total_cmp(&lengths[b]));
        let rows: Vec<usize> = order.into_iter().map(|at| sampled[at]).collect();
        let points = points_of(&rows);
        let distances = squared_distances(points.as_ref(), points.as_ref());
        Self { rows, points, median_distance: median_distance(&distances), distances }
    }

    /// The features of the heat kernel exp(−d²/width) on these landmarks.
    ///
    /// # Errors
    /// If a distance is not a number.
    pub fn features(&self, width: f64) -> Result<HeatFeatures, Error> {
        HeatFeatures::new(&self.distances, width)
    }
}
