//! The part of a fitted kernel model that comes before its discriminant.

use crate::error::Error;
use crate::kernel::heat::{similarities, squared_distances};
use crate::model::discriminant::Discriminant;
use crate::model::predict::{Output, ScoredRow, unusable_row};
use faer::Mat;
use serde::{Deserialize, Serialize};
use swlda_numeric::passes::{BLOCK_ROWS, blocks, in_parallel};
use swlda_numeric::rows::Rows;
use swlda_numeric::summaries::first_largest;
use swlda_numeric::vector::{maximum_of, rescale, vectorized};

/// Training rows that new rows are compared with.
///
/// A row's features are exp(−d²/width) to each landmark. Beyond `reach` from the nearest one, its
/// probabilities fade to the priors.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Landmarks {
    pub(crate) center: Vec<f64>,
    /// What each centred feature is multiplied by.
    pub(crate) reciprocal: Vec<f64>,
    /// The landmarks, centred and scaled, one in each column.
    #[serde(with = "crate::matrix_text")]
    pub(crate) points: Mat<f64>,
    /// It is `None` if a straight boundary did as well. The discriminant then takes the rows
    /// themselves, and the landmarks serve only to fade the probabilities of far rows.
    pub(crate) width: Option<f64>,
    /// The landmarks that give features.
    pub(crate) chosen: Vec<usize>,
    /// The squared distance from the nearest landmark at which probabilities start to fade.
    pub(crate) reach: f64,
}

impl Landmarks {
    /// How many training rows the model holds.
    pub fn count(&self) -> usize {
        self.points.ncols()
    }

    /// The number of features in a row.
    pub fn feature_count(&self) -> usize {
        self.center.len()
    }

    /// Each feature's training mean.
    pub fn center(&self) -> &[f64] {
        &self.center
    }

    /// The features that were constant in training.
    pub fn dropped_features(&self) -> Vec<usize> {
        (0..self.center.len()).filter(|&feature| self.reciprocal[feature] == 0.0).collect()
    }

    /// The kernel's width, or `None` if a straight boundary did as well and was kept.
    pub fn width(&self) -> Option<f64> {
        self.width
    }

    /// Fails unless the landmarks hold together and suit the discriminant.
    pub fn check(&self, discriminant: &Discriminant) -> Result<(), Error> {
        Error::check_length("landmark scales", self.reciprocal.len(), self.center.len())?;
        Error::check_length("landmark coordinates", self.points.nrows(), self.center.len())?;
        let mapped_count = if self.width.is_some() { self.chosen.len() } else { self.center.len() };
        Error::check_length("kernel features", discriminant.feature_count(), mapped_count)?;
        let holds = self.count() > 0
            && self.chosen.iter().all(|&at| at < self.count())
            && self.reach > 0.0
            && self.width.is_none_or(|width| width > 0.0);
        if holds { Ok(()) } else { Err(Error::Invalid("the model has unusable landmarks".into())) }
    }

    /// As [`Discriminant::apply`], with the landmarks in front. Scores are log-probabilities.
    pub fn apply(
        &self,
        discriminant: &Discriminant,
        rows: Rows,
        output: Output,
    ) -> Result<Vec<f64>, Error> {
        discriminant.check_output(output)?;
        if rows.width() != self.center.len() {
            return Err(Error::WrongWidth { found: rows.width(), expected: self.center.len() });
        }
        let one_block = |block: Vec<usize>| {
            self.apply_block(discriminant, rows, &block, output)
                .map_err(|error| error.relocated(|at| block[at], |column| column))
        };
        let parts =
            in_parallel(blocks(0..rows.count(), BLOCK_ROWS).map(Iterator::collect), one_block);
        Ok(parts.into_iter().collect::<Result<Vec<_>, Error>>()?.concat())
    }

    /// The squared distances from the landmarks to the `chosen` rows, one row in each column.
    pub(crate) fn distances(
        &self,
        rows: Rows,
        chosen: impl ExactSizeIterator<Item = usize>,
    ) -> Mat<f64> {
        let points = scaled_rows(rows, chosen, &self.center, &self.reciprocal);
        squared_distances(self.points.as_ref(), points.as_ref())
    }

    /// Applies the model to some of the rows. Its errors number them by their places in `block`.
    fn apply_block(
        &self,
        discriminant: &Discriminant,
        rows: Rows,
        block: &[usize],
        output: Output,
    ) -> Result<Vec<f64>, Error> {
        let mut raw = Mat::zeros(rows.width(), block.len());
        let mut spare = Vec::new();
        for (at, &row) in block.iter().enumerate() {
            raw.col_as_slice_mut(at).copy_from_slice(rows.row(row, &mut spare));
        }
        let own_rows = Rows::from(raw.transpose());
        let can_square = |at: usize| raw.col_as_slice(at).iter().all(|value| value.abs() < 1e140);
        if let Some(at) = (0..block.len()).find(|&at| !can_square(at)) {
            return Err(unusable_row(own_rows, at));
        }
        let distances = self.distances(own_rows, 0..block.len());
        let features = self.width.map(|width| similarities(&distances, &self.chosen, width));
        let mapped = features.as_ref().map_or(own_rows, |features| features.transpose().into());
        discriminant.map_rows(mapped, output, &|scored, out| {
            let nearest = -maximum_of(distances.col_as_slice(scored.row), |distance| -distance);
            self.write(discriminant, scored, nearest, output, out);
        })
    }

    /// Writes the output of a row that lies at the squared distance `nearest` from a landmark.
    fn write(
        &self,
        discriminant: &Discriminant,
        scored: ScoredRow,
        nearest: f64,
        output: Output,
        out: &mut [f64],
    ) {
        match output {
            Output::Projection | Output::Typicality | Output::Strangeness => {
                discriminant.write(scored, output, self.width.map(|_| nearest), out);
            }
            Output::Class => {
                self.to_faded_probabilities(discriminant, scored.scores, nearest);
                out[0] = first_largest(scored.scores) as f64;
            }
            Output::Probabilities => {
                out.copy_from_slice(scored.scores);
                self.to_faded_probabilities(discriminant, out, nearest);
            }
            Output::Scores | Output::LogProbabilities => {
                out.copy_from_slice(scored.scores);
                self.to_faded_probabilities(discriminant, out, nearest);
                for probability in out {
                    *probability = probability.max(f64::MIN_POSITIVE).ln();
                }
            }
        }
    }

    /// Replaces a row's scores with probabilities, which beyond the reach fade to the priors.
    fn to_faded_probabilities(
        &self,
        discriminant: &Discriminant,
        scores: &mut [f64],
        nearest: f64,
    ) {
        let trust = (2.0 - 2.0 * nearest / self.reach).min(0.0).exp();
        discriminant.to_probabilities(scores);
        for (probability, prior) in scores.iter_mut().zip(discriminant.priors()) {
            *probability = trust * *probability + (1.0 - trust) * prior;
        }
    }
}

/// These rows, centred and scaled, one in each column.
pub(crate) fn scaled_rows(
    rows: Rows,
    chosen: impl ExactSizeIterator<Item = usize>,
    center: &[f64],
    reciprocal: &[f64],
) -> Mat<f64> {
    let mut points = Mat::zeros(center.len(), chosen.len());
    let mut spare = Vec::new();
    vectorized(
        #[inline(always)]
        || {
            for (at, row) in chosen.enumerate() {
                rescale(rows.row(row, &mut spare), center, reciprocal, points.col_as_slice_mut(at));
            }
        },
    );
    points
}
