//! With very many classes, spares most rows the comparison with each of them.
//!
//! So many class means act as a cloud. Taking that cloud as Gaussian approximates a row's odds of
//! a wrong label without a sum over the classes. Only rows whose odds might matter are then judged
//! exactly.

use crate::adaptive::evidence::{NEGLIGIBLE_ODDS, Observation};
use crate::calibration::model::LabelEvidence;
use crate::error::Error;
use crate::held_out::distances::{HeldOut, Leverage};
use crate::tune::trial::Trial;
use faer::{Mat, Scale};
use swlda_numeric::dense::{Cholesky, Unmixer, outer};
use swlda_numeric::passes::{BLOCK_ROWS, blocks, fill_in_parts};
use swlda_numeric::summaries::{median, quantile};
use swlda_numeric::vector::{add_scaled, dot};

/// A row is judged exactly if its odds would matter with an error as large as this quantile of the
/// approximation's errors.
const ERROR_QUANTILE: f64 = 0.98;

/// What can be said of a row without comparing it with each class.
#[derive(Clone, Default)]
struct Approximation {
    /// The log-odds of a wrong label, up to a constant.
    wrong_label: f64,
    /// Its held-out squared distance to its own class's mean.
    distance: f64,
    /// Its squared Euclidean distance to that mean.
    plain_distance: f64,
}

/// Observes every row. Those that plainly fit their class keep their approximation, with that
/// class as the likeliest. The rows of `sample` are observed both ways, to measure its error.
pub(crate) fn observe_with_screening(
    held_out: &HeldOut,
    trial: &Trial,
    sample: &[usize],
    observe_exactly: &impl Fn(&[usize]) -> Result<Vec<Observation>, Error>,
) -> Result<Vec<Observation>, Error> {
    let approximations = approximate(held_out, trial)?;
    let error = |(exact, &row): (&Observation, &usize)| {
        exact.label().wrong_label - approximations[row].wrong_label
    };
    let errors: Vec<f64> = observe_exactly(sample)?.iter().zip(sample).map(error).collect();
    let usual_error = median(errors.clone());
    let large_error = quantile(errors, ERROR_QUANTILE);

    let mut observations = Vec::with_capacity(approximations.len());
    let mut doubted = Vec::new();
    for (row, found) in approximations.iter().enumerate() {
        let likeliest = held_out.prepared.set.classes()[row];
        let wrong_label = found.wrong_label + usual_error;
        let label = LabelEvidence { likeliest, wrong_label, is_wrong: false };
        observations.push(Observation::new(label, found.distance, found.plain_distance));
        if found.wrong_label + large_error > NEGLIGIBLE_ODDS.ln() {
            doubted.push(row);
        }
    }
    for (&row, exact) in doubted.iter().zip(observe_exactly(&doubted)?) {
        observations[row] = exact;
    }
    Ok(observations)
}

fn approximate(held_out: &HeldOut, trial: &Trial) -> Result<Vec<Approximation>, Error> {
    let prepared = held_out.prepared;
    let means = &held_out.means;
    // A row of an unknown class has the covariance of the means, plus that within a class.
    let cloud_scale = trial.calibration.sharpness * held_out.scale / means.ncols() as f64;
    let cloud = outer(means.as_ref()) * Scale(cloud_scale);
    let factor = Cholesky::new(cloud.as_ref(), 1.0);
    let cloud_whitener = Unmixer::new(factor.ok_or(Error::NotConverged("Cholesky factorisation"))?);
    let squared_length = |table: &Mat<f64>, at| dot(table.col_as_slice(at), table.col_as_slice(at));

    fill_in_parts(prepared.set.row_count(), BLOCK_ROWS, |rows, results| {
        let mut values = Vec::new();
        let mut points = Mat::new();
        let mut in_cloud = Mat::new();
        for (block, results) in blocks(rows, BLOCK_ROWS).zip(results.chunks_mut(BLOCK_ROWS)) {
            prepared.monitor.check()?;
            let residuals = prepared.residuals(block.clone(), |_| 1.0, &mut values);
            held_out.whitener.apply(&mut points, residuals);
            let mut to_own_mean = Vec::with_capacity(block.len());
            for (at, row) in block.clone().enumerate() {
                to_own_mean.push(squared_length(&points, at));
                let own_mean = means.col_as_slice(prepared.set.classes()[row]);
                add_scaled(points.col_as_slice_mut(at), 1.0, own_mean);
            }
            cloud_whitener.apply(&mut in_cloud, points.as_ref());
            let each_row = block.zip(values.chunks_exact(prepared.dimension())).enumerate();
            for (at, (row, residual)) in each_row {
                let to_cloud = squared_length(&in_cloud, at);
                results[at] =
                    approximate_row(held_out, trial, row, residual, to_own_mean[at], to_cloud);
            }
        }
        Ok(())
    })
}

/// `to_own_mean` and `to_cloud` are the row's whitened squared distances, before it is held out.
fn approximate_row(
    held_out: &HeldOut,
    trial: &Trial,
    row: usize,
    residual: &[f64],
    to_own_mean: f64,
    to_cloud: f64,
) -> Approximation {
    let class = held_out.prepared.set.classes()[row];
    let weight = held_out.within.row_weights[row];
    let Leverage { growth, stretch } = held_out.leverage(row, to_own_mean);
    let distance = held_out.scale * growth * growth * to_own_mean * stretch;
    let bias = trial.bias.of_own(class, held_out.mean_variance(class, weight, weight * weight));
    let excess = distance - bias - held_out.scale * to_cloud;
    let log_odds =
        0.5 * trial.calibration.sharpness * excess + trial.calibration.prior_log_odds(class);
    Approximation {
        wrong_label: log_odds.max(-1e30),
        distance,
        plain_distance: dot(residual, residual),
    }
}
