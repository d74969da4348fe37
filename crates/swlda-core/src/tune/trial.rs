//! Scores LDA at one ridge on the held-out sample.

use crate::calibration::model::Calibration;
use crate::calibration::posterior::ScoredSample;
use crate::calibration::signal::signal_strength;
use crate::data::prepared::Prepared;
use crate::data::units::Units;
use crate::data::within::Within;
use crate::error::Error;
use crate::held_out::distances::HeldOut;
use crate::held_out::sample::Sample;
use crate::held_out::scores::HeldOutScores;
use crate::tune::bias::MeanBias;
use crate::tune::compare::{Margin, beats, first_as_good};
use swlda_numeric::summaries::quantile;
use swlda_numeric::vector::{add_scaled, maximum_of, vectorized};

/// A correction for the means' errors must win by this much. It is right for Gaussian classes, but
/// real ones often do better without.
const CORRECTION_MARGIN: Margin = Margin::standard_errors(0.5);
/// This share of the rows, the nearest to any class, count in full as evidence of flipped labels.
const CENTRAL_SHARE: f64 = 0.25;

/// A held-out row's squared distances to the class means, and the variance of its own class's.
type RowDistances = (Vec<f64>, f64);

/// How LDA at one ridge did on the sample's rows, each of which it had not seen.
pub(crate) struct Trial {
    pub ridge: f64,
    pub bias: MeanBias,
    pub scores: HeldOutScores,
    pub calibration: Calibration,
    /// Each sampled row's Brier score.
    pub losses: Vec<f64>,
    /// Each sampled row's squared distance to the nearest class mean.
    nearest: Vec<f64>,
}

impl Trial {
    /// The search for the calibration starts from `sharpness`. Returns `None` if there is no row
    /// to hold out, or the ridge is too small to make the scatter positive definite.
    pub fn new(
        prepared: &Prepared,
        within: &Within,
        sample: &Sample,
        ridge: f64,
        sharpness: f64,
    ) -> Result<Option<Self>, Error> {
        if sample.rows.is_empty() {
            return Ok(None);
        }
        let Some(held_out) = HeldOut::sketched(prepared, within, ridge) else { return Ok(None) };
        let rows = row_distances(&held_out, sample)?;

        let to_true_mean = |((distances, variance), &class): (&RowDistances, &usize)| {
            distances[class] / (1.0 + variance)
        };
        let own = rows.iter().zip(&sample.classes).map(to_true_mean);
        let bias = MeanBias::new(&held_out, sample.rows.iter().copied().zip(own));
        let plain = Self::with_bias(&rows, sample, ridge, bias, sharpness);

        let sharpness = plain.calibration.sharpness;
        let with_bias = |bias| Self::with_bias(&rows, sample, ridge, bias, sharpness);
        let corrected: Vec<Self> = plain.bias.corrections().into_iter().map(with_bias).collect();
        let losses: Vec<&[f64]> = corrected.iter().map(|trial| &trial.losses[..]).collect();
        let best = first_as_good(&losses, &sample.weights, Margin::NONE);
        let wins =
            |trial: &Self| beats(&trial.losses, &plain.losses, &sample.weights, CORRECTION_MARGIN);
        Ok(Some(corrected.into_iter().nth(best).filter(wins).unwrap_or(plain)))
    }

    /// The same model's trial on another `sample`.
    pub fn again(&self, prepared: &Prepared, sample: &Sample) -> Result<Option<Self>, Error> {
        let within = prepared.plain_within()?;
        let Some(held_out) = HeldOut::sketched(prepared, &within, self.ridge) else {
            return Ok(None);
        };
        let (rows, sharpness) = (row_distances(&held_out, sample)?, self.calibration.sharpness);
        Ok(Some(Self::with_bias(&rows, sample, self.ridge, self.bias.clone(), sharpness)))
    }

    fn with_bias(
        rows: &[RowDistances],
        sample: &Sample,
        ridge: f64,
        bias: MeanBias,
        sharpness: f64,
    ) -> Self {
        let mut scores = HeldOutScores::zeros(rows.len(), sample.priors.len());
        let mut nearest = Vec::with_capacity(rows.len());
        vectorized(
            #[inline(always)]
            || {
                for (at, (distances, variance)) in rows.iter().enumerate() {
                    nearest.push(-maximum_of(distances, |distance| -distance));
                    let row = scores.row_mut(at);
                    row.copy_from_slice(distances);
                    bias.to_scores(row, sample.classes[at], *variance);
                }
                scores.make_relative();
            },
        );
        let scored = ScoredSample { sample, scores: &scores };
        let calibration = Calibration::fit(scored, sharpness);
        let losses = calibration.losses(scored);
        Self { ridge, bias, scores, calibration, losses, nearest }
    }

    /// Lets the calibration call labels wrong, and gives it its doubt.
    pub fn tell_flips_from_misfit(&mut self, sample: &Sample) {
        let central = quantile(self.nearest.clone(), CENTRAL_SHARE).max(1e-6);
        let centrality = |at: usize| (central / self.nearest[at].max(central)).powi(2);
        let scored = ScoredSample { sample, scores: &self.scores };
        self.calibration.tell_flips_from_misfit(scored, centrality);
    }

    /// By how many standard errors the scores beat chance, if rows err in these `units`.
    pub fn signal_strength(&self, sample: &Sample, units: Option<&Units>) -> f64 {
        signal_strength(self.scored(sample), self.calibration.sharpness, units)
    }

    /// Replaces the calibration with one for scores that have shown no clear signal.
    pub fn claim_nothing(&mut self, sample: &Sample, units: Option<&Units>) {
        let strength = self.signal_strength(sample, units);
        self.calibration = Calibration::without_signal(self.scored(sample), strength);
    }

    /// Shifts each class's scores to fit the labels, and calibrates them again.
    pub fn shift_classes(&mut self, sample: &Sample) {
        const STEPS: usize = 8;
        let mut shifts = vec![0.0; sample.priors.len()];
        for _ in 0..STEPS {
            let step = self.calibration.shift_step(self.scored(sample), &shifts);
            add_scaled(&mut shifts, 1.0, &step);
            for scores in self.scores.rows_mut() {
                add_scaled(scores, 1.0, &step);
            }
            self.scores.make_relative();
            self.calibration = Calibration::fit(self.scored(sample), self.calibration.sharpness);
        }
        self.losses = self.calibration.losses(self.scored(sample));
        // A score is minus half a distance less its bias, and no bias may be negative.
        let lowest = shifts.iter().copied().fold(f64::INFINITY, f64::min);
        for (bias, shift) in self.bias.by_class.iter_mut().zip(shifts) {
            *bias += 2.0 * (shift - lowest);
        }
    }

    /// The scores with the labels of the `sample` that they were made for.
    pub fn scored<'a>(&'a self, sample: &'a Sample) -> ScoredSample<'a> {
        ScoredSample { sample, scores: &self.scores }
    }
}

fn row_distances(held_out: &HeldOut, sample: &Sample) -> Result<Vec<RowDistances>, Error> {
    held_out.map(&sample.rows, |held| (held.distances.to_vec(), held.mean_variance))
}
