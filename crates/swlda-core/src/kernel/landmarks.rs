//! The part of a fitted kernel model that comes before its discriminant.

use crate::data::scaler::rescale;
use crate::error::Error;
use crate::kernel::heat::{similarities, squared_gaps};
use crate::model::discriminant::Discriminant;
use crate::model::predict::{Output, unusable_row};
use faer::Mat;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use swlda_numeric::passes::{BLOCK_ROWS, blocks};
use swlda_numeric::rows::Rows;
use swlda_numeric::summaries::first_largest;
use swlda_numeric::vector::{maximum_of, vectorized};

/// Training rows that new rows are compared with.
///
/// A row's features are exp(−d²/width) to each landmark. Beyond `reach` from the nearest one, its
/// probabilities fade to the priors.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Landmarks {
    pub(crate) center: Vec<f64>,
    /// What each centred feature is multiplied by.
    pub(crate) reciprocal: Vec<f64>,
    /// Centred and scaled, one in each column.
    #[serde(with = "crate::matrix_text")]
    pub(crate) points: Mat<f64>,
    /// `None` where a straight boundary did as well, and the discriminant takes the rows themselves.
    pub(crate) width: Option<f64>,
    /// The landmarks that give features.
    pub(crate) chosen: Vec<usize>,
    /// A squared distance.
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
        Error::check_length(
            "kernel features",
            discriminant.feature_count(),
            self.width.map_or(self.center.len(), |_| self.chosen.len()),
        )?;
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
        let each: Vec<Vec<usize>> =
            blocks(0..rows.count(), BLOCK_ROWS).map(Iterator::collect).collect();
        let parts: Vec<_> = each.into_par_iter().map(one_block).collect();
        Ok(parts.into_iter().collect::<Result<Vec<_>, Error>>()?.concat())
    }

    /// The [`squared_gaps`] of these rows.
    pub(crate) fn gaps(&self, rows: Rows, block: impl ExactSizeIterator<Item = usize>) -> Mat<f64> {
        squared_gaps(
            self.points.as_ref(),
            scaled_rows(rows, block, &self.center, &self.reciprocal).as_ref(),
        )
    }

    fn apply_block(
        &self,
        discriminant: &Discriminant,
        rows: Rows,
        block: &[usize],
        output: Output,
    ) -> Result<Vec<f64>, Error> {
        let mut raw = Mat::zeros(rows.width(), block.len());
        block.iter().enumerate().for_each(|(at, &row)| {
            raw.col_as_slice_mut(at).copy_from_slice(rows.row(row, &mut Vec::new()))
        });
        let own = Rows::from(raw.transpose());
        if let Some(at) = (0..block.len())
            .find(|&at| !raw.col_as_slice(at).iter().all(|value| value.abs() < 1e140))
        {
            return Err(unusable_row(own, at));
        }
        let gaps = self.gaps(own, 0..block.len());
        let features = self.width.map(|width| similarities(&gaps, &self.chosen, width));
        discriminant.map_rows(
            features.as_ref().map_or(own, |features| features.transpose().into()),
            output,
            &|passage, out| {
                let nearest = -maximum_of(gaps.col_as_slice(passage.row), |gap| -gap);
                if matches!(output, Output::Projection | Output::Typicality | Output::Strangeness) {
                    return discriminant.write(passage, output, self.width.map(|_| nearest), out);
                }
                let trust = (2.0 - 2.0 * nearest / self.reach).min(0.0).exp();
                discriminant.to_probabilities(passage.scores);
                passage
                    .scores
                    .iter_mut()
                    .zip(discriminant.priors())
                    .for_each(|(share, prior)| *share = trust * *share + (1.0 - trust) * prior);
                match output {
                    Output::Class => out[0] = first_largest(passage.scores) as f64,
                    Output::Probabilities => out.copy_from_slice(passage.scores),
                    _ => out
                        .iter_mut()
                        .zip(passage.scores)
                        .for_each(|(out, share)| *out = share.max(f64::MIN_POSITIVE).ln()),
                }
            },
        )
    }
}

/// These rows, centred and scaled, one in each column.
pub(crate) fn scaled_rows(
    rows: Rows,
    chosen: impl ExactSizeIterator<Item = usize>,
    center: &[f64],
    reciprocal: &[f64],
) -> Mat<f64> {
    let (mut points, mut spare) = (Mat::zeros(center.len(), chosen.len()), Vec::new());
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
