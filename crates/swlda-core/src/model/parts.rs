//! What a [`Discriminant`](crate::Discriminant) saves, and the checks that it holds together.

use crate::error::Error;
use crate::model::typicality::Typicality;
use faer::Mat;
use serde::{Deserialize, Serialize};

/// The numbers of a discriminant, as a model file holds them. Their names are part of the format.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Parts {
    pub center: Vec<f64>,
    pub scale: Vec<f64>,
    #[serde(with = "crate::matrix_text")]
    pub projection: Mat<f64>,
    #[serde(with = "crate::matrix_text")]
    pub centroids: Mat<f64>,
    #[serde(with = "crate::matrix_text")]
    pub class_means: Mat<f64>,
    pub separations: Vec<f64>,
    pub priors: Vec<f64>,
    pub offsets: Vec<f64>,
    pub sharpness: f64,
    pub doubt: f64,
    pub ridge: f64,
    #[serde(default)]
    pub ridge_variance: f64,
    pub shrinkage: Option<f64>,
    #[serde(default)]
    pub typicality: Option<Typicality>,
}

impl Parts {
    /// Fails unless the sizes of the parts agree.
    pub fn check_sizes(&self) -> Result<(), Error> {
        let features = self.center.len();
        let classes = self.centroids.nrows();
        let components = self.projection.ncols();
        Error::check_length("scales", self.scale.len(), features)?;
        Error::check_length("projection rows", self.projection.nrows(), features)?;
        Error::check_length("centroid coordinates", self.centroids.ncols(), components)?;
        Error::check_length("class means", self.class_means.nrows(), classes)?;
        Error::check_length("class mean coordinates", self.class_means.ncols(), features)?;
        Error::check_length("priors", self.priors.len(), classes)?;
        Error::check_length("offsets", self.offsets.len(), classes)
    }

    /// The projection divided by the scales, so that it applies to raw centred rows.
    pub fn scalings(&self) -> Mat<f64> {
        Mat::from_fn(self.projection.nrows(), self.projection.ncols(), |feature, component| {
            let scale = self.scale[feature];
            if scale == 0.0 { 0.0 } else { self.projection[(feature, component)] / scale }
        })
    }

    /// Fails unless every number is one that a fit could have given.
    pub fn check_values(&self, scalings: &Mat<f64>) -> Result<(), Error> {
        let require = |holds: bool, fault: &str| {
            if holds { Ok(()) } else { Err(Error::Invalid(format!("the model has {fault}"))) }
        };
        let non_negative =
            |values: &[f64]| values.iter().all(|value| (0.0..f64::INFINITY).contains(value));
        let classes = self.centroids.nrows();
        let typicality_fits = self.typicality.as_ref().is_none_or(|found| found.fits(classes));
        let components_fit = (1..=self.separations.len()).contains(&scalings.ncols());
        let separates = self.separations.first() > Some(&0.0) || scalings.norm_max() == 0.0;
        let prior_total: f64 = self.priors.iter().sum();
        let is_finite = scalings.is_all_finite() && self.centroids.squared_norm_l2().is_finite();

        require(classes >= 2, "fewer than two classes")?;
        require(typicality_fits, "an unusable calibration of typicality")?;
        require(components_fit, "an impossible number of components")?;
        require(non_negative(&self.scale), "a negative scale")?;
        require(non_negative(&self.separations) && separates, "no separation")?;
        require(non_negative(&self.priors), "a negative prior")?;
        require(non_negative(&self.offsets), "a negative offset")?;
        require((0.0..1.0).contains(&self.doubt), "a doubt outside 0 to 1")?;
        require((prior_total - 1.0).abs() < 1e-6, "priors that do not sum to 1")?;
        require(non_negative(&[self.sharpness, self.ridge]), "a negative sharpness or ridge")?;
        require(is_finite, "numbers out of range")
    }
}
