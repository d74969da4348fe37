//! One ridge, tried on the sample.

use crate::data::prepared::Prepared;
use crate::data::within::Within;
use crate::error::Error;
use crate::held_out::distances::HeldOut;
use crate::held_out::sample::Sample;
use crate::tune::calibration::Calibration;
use crate::tune::cases::to_gaps;
use swlda_numeric::summaries::median;
use swlda_numeric::vector::{add_scaled, vectorized};

/// An estimated mean strays from the true one, which lengthens squared distances to it by the
/// mean's variance. Left in, that would count against small classes.
pub(crate) struct MeanBias {
    /// A typical row's squared distance from its true class mean.
    spread: f64,
    pub by_class: Vec<f64>,
}

impl MeanBias {
    /// For a mean of this variance.
    pub fn of(&self, variance: f64) -> f64 {
        self.spread * variance
    }

    /// Corrects a held-out row's distances. Its own class's mean has `own_variance` without it.
    #[inline(always)]
    pub fn remove(&self, distances: &mut [f64], own: usize, own_variance: f64) {
        let to_own = distances[own] - self.of(own_variance);
        add_scaled(distances, -1.0, &self.by_class);
        distances[own] = to_own;
    }
}

pub(crate) struct Trial {
    pub ridge: f64,
    pub bias: MeanBias,
    pub calibration: Calibration,
    /// Each sampled row's Brier score.
    pub losses: Vec<f64>,
    gaps: Vec<f64>,
}

impl Trial {
    /// `None` if there is nothing to hold out, or the ridge is too small. The search for the
    /// sharpness starts at `sharpness`.
    pub fn new(
        prepared: &Prepared,
        within: &Within,
        sample: &Sample,
        ridge: f64,
        sharpness: f64,
    ) -> Result<Option<Self>, Error> {
        let Some(held_out) =
            HeldOut::sketched(prepared, within, ridge).filter(|_| !sample.rows.is_empty())
        else {
            return Ok(None);
        };
        let table =
            held_out.map(&sample.rows, |held| (held.distances.to_vec(), held.mean_variance))?;
        let spread = median(
            table
                .iter()
                .zip(&sample.classes)
                .map(|((distances, variance), &class)| distances[class] / (1.0 + variance))
                .collect(),
        );
        let bias = MeanBias {
            spread,
            by_class: held_out.mean_variances().iter().map(|variance| spread * variance).collect(),
        };
        let mut gaps = Vec::with_capacity(table.len() * sample.priors.len());
        vectorized(
            #[inline(always)]
            || {
                for ((mut distances, variance), &class) in table.into_iter().zip(&sample.classes) {
                    bias.remove(&mut distances, class, variance);
                    to_gaps(&mut distances);
                    gaps.extend(distances);
                }
            },
        );
        let cases = sample.cases(&gaps);
        let calibration = Calibration::fit(&cases, sharpness);
        Ok(Some(Self { ridge, bias, losses: calibration.losses(&cases), calibration, gaps }))
    }

    /// Whether the classes are told apart.
    pub fn separates(&self, prepared: &Prepared, sample: &Sample) -> bool {
        sample.separates(prepared.units(), &self.gaps, self.calibration.sharpness)
    }

    /// Makes the calibration claim no more than chance allows.
    pub fn disown(&mut self, sample: &Sample) {
        self.calibration = Calibration::unproven(&sample.cases(&self.gaps));
    }

    /// Frees what only the last two need.
    pub fn shed(&mut self) {
        self.gaps = Vec::new();
    }
}
