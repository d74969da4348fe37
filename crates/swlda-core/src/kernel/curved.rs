//! The discriminant on heat-kernel features.

use crate::adaptive::finish::finish;
use crate::adaptive::options::{AdaptiveFit, FitContext};
use crate::adaptive::rounds::Outcome;
use crate::data::prepared::Prepared;
use crate::error::Error;
use crate::kernel::heat::HeatFeatures;
use crate::kernel::landmarks::Landmarks;
use crate::kernel::reach::NearestLandmarks;
use crate::model::discriminant::Discriminant;
use crate::model::parts::Parts;
use crate::model::typicality::Typicality;
use crate::solve::scatters::Scatters;
use crate::tune::shrinkage::solve;
use crate::tune::typicality::projected_distances;
use faer::MatRef;
use swlda_numeric::dense::product;
use swlda_numeric::passes::{BLOCK_ROWS, in_parallel};

/// The features of one training row after another, in 32 bits to halve their memory.
pub(crate) fn feature_table(
    prepared: &Prepared,
    landmarks: &Landmarks,
    heat: &HeatFeatures,
) -> Result<Vec<f32>, Error> {
    let set = &prepared.set;
    let width = heat.chosen.len();
    let mut table = vec![0f32; set.row_count() * width];
    let blocks = table.chunks_mut(BLOCK_ROWS * width).enumerate();
    let outcomes = in_parallel(blocks, |(number, block)| {
        prepared.monitor.check()?;
        let rows = (0..block.len() / width).map(|at| set.source_row(number * BLOCK_ROWS + at));
        let features = heat.of(&landmarks.distances(set.features, rows));
        for (at, row) in block.chunks_exact_mut(width).enumerate() {
            for (out, &value) in row.iter_mut().zip(features.col_as_slice(at)) {
                *out = value as f32;
            }
        }
        Ok(())
    });
    outcomes.into_iter().collect::<Result<(), Error>>()?;
    Ok(table)
}

/// The model of the round that was kept, for rows of similarities to the landmarks. If `nearest` is
/// given, typicality is calibrated on its rows, whose plain distance is that to a landmark.
pub(crate) fn finish_curved(
    prepared: &Prepared,
    mut outcome: Outcome,
    heat: &HeatFeatures,
    nearest: Option<&NearestLandmarks>,
    context: FitContext,
) -> Result<AdaptiveFit, Error> {
    let scatters = Scatters::plain(&outcome.weighted)?;
    let discriminant = solve(&outcome.weighted, &scatters, outcome.round.shrinkage())?;
    let mut fit = finish(prepared, &mut outcome, on_similarities(discriminant, heat)?, context)?;
    let Some(nearest) = nearest else { return Ok(fit) };
    let priors = context.priors_of(prepared);
    let (weighted, within) = (&outcome.weighted, &scatters.within);
    let found = projected_distances(&fit.discriminant, &priors, weighted, within, &nearest.rows)?;
    if let Some(mut rows) = found {
        for (row, &distance) in rows.iter_mut().zip(&nearest.distances) {
            row.plain = distance;
        }
        let strangeness = context.cross_validation.map(|found| &found.strangeness[..]);
        fit.discriminant.parts.typicality = Typicality::new(&rows, priors.len(), true, strangeness);
    }
    Ok(fit)
}

/// The same model for rows of similarities, which spares each prediction a triangular solve.
fn on_similarities(discriminant: Discriminant, heat: &HeatFeatures) -> Result<Discriminant, Error> {
    let mut projection = discriminant.scalings().to_owned();
    heat.factor.solve_transposed(projection.as_mut());
    let lower = heat.factor.lower();
    let center = MatRef::from_column_major_slice(discriminant.center(), lower.ncols(), 1);
    let center = product(lower.as_ref(), center).col_as_slice(0).to_vec();
    let class_means = product(discriminant.class_means(), lower.transpose());
    let scale = vec![1.0; lower.ncols()];
    Discriminant::try_from(Parts { center, scale, projection, class_means, ..discriminant.parts })
}
