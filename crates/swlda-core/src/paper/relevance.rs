//! How close each class lies to the others.

use crate::data::cache::try_cached;
use crate::data::prepared::Prepared;
use crate::error::Error;
use faer::{Mat, MatRef};
use swlda_saliency::graph::distances;

/// Coinciding class means are treated as this share of the largest distance apart.
const CLOSEST_MEANS: f64 = 1e-6;

impl Prepared<'_> {
    /// Equation 18: L_cj, the distances between class means.
    pub fn mean_distances(&self) -> Result<MatRef<'_, f64>, Error> {
        let compute = || Ok(distances(self.feature_means.transpose())?);
        try_cached(&self.mean_distances, compute).map(Mat::as_ref)
    }

    /// The r_c = Σ_{j≠c} 1/L_cj of equations 5 and 17. It is large for a class that lies close
    /// to others.
    pub fn relevance(&self) -> Result<Vec<f64>, Error> {
        let distances = self.mean_distances()?;
        let closest = CLOSEST_MEANS * distances.norm_max();
        if closest == 0.0 {
            return Err(Error::SameMeans);
        }
        let classes = 0..self.set.class_count();
        let others = |class| classes.clone().filter(move |&other| other != class);
        let relevance =
            |class| others(class).map(|other| distances[(other, class)].max(closest).recip()).sum();
        Ok(classes.clone().map(relevance).collect())
    }
}
