//! With very many classes, spares most rows the comparison with each of them.
//!
//! So many class means act as a cloud. Taking that as Gaussian gives a row's odds of a wrong label
//! without a sum over the classes, and only rows whose odds might matter are then judged exactly.

use crate::data::prepared::Prepared;
use crate::error::Error;
use crate::held_out::distances::{HeldOut, Leverage};
use crate::tune::trial::Trial;
use faer::{Mat, Scale};
use swlda_numeric::dense::{Cholesky, Unmixer, outer};
use swlda_numeric::passes::{BLOCK_ROWS, blocks, fill_in_parts};
use swlda_numeric::vector::{add_scaled, dot};

/// What is known of a row without the other classes.
#[derive(Clone, Default)]
pub(crate) struct Glance {
    /// The log-odds of a wrong label, up to a constant.
    pub wrong_label: f64,
    /// Squared, to its own class's mean: held out, and plain.
    pub distances: [f64; 2],
}

pub(crate) fn is_worth_screening(prepared: &Prepared) -> bool {
    prepared.plan.screens_classes && prepared.units().is_none()
}

pub(crate) fn glance_at_rows(held_out: &HeldOut, trial: &Trial) -> Result<Vec<Glance>, Error> {
    let (prepared, sharpness) = (held_out.prepared, trial.calibration.sharpness);
    let cloud = outer(held_out.means.as_ref())
        * Scale(sharpness * held_out.scale / held_out.means.ncols() as f64);
    let marginal = Unmixer::new(
        Cholesky::new(cloud.as_ref(), 1.0).ok_or(Error::NotConverged("Cholesky factorisation"))?,
    );
    fill_in_parts(prepared.set.row_count(), BLOCK_ROWS, |rows, glances| {
        let (mut glances, mut values, mut points, mut in_cloud) =
            (glances.iter_mut(), Vec::new(), Mat::new(), Mat::new());
        for block in blocks(rows, BLOCK_ROWS) {
            prepared.monitor.check()?;
            held_out
                .whitener
                .apply(&mut points, prepared.residuals(block.clone(), |_| 1.0, &mut values));
            let lengths: Vec<f64> = (0..block.len())
                .map(|at| dot(points.col_as_slice(at), points.col_as_slice(at)))
                .collect();
            block.clone().enumerate().for_each(|(at, row)| {
                add_scaled(
                    points.col_as_slice_mut(at),
                    1.0,
                    held_out.means.col_as_slice(prepared.set.classes()[row]),
                )
            });
            marginal.apply(&mut in_cloud, points.as_ref());
            for (((at, row), residual), glance) in
                block.enumerate().zip(values.chunks_exact(prepared.dimension())).zip(&mut glances)
            {
                let class = prepared.set.classes()[row];
                let weight = held_out.within.row_weights[row];
                let Leverage { growth, stretch } = held_out.leverage(row, lengths[at]);
                let own = held_out.scale * growth * growth * lengths[at] * stretch;
                let lead = own
                    - trial.bias.of(held_out.mean_variance(class, weight, weight * weight))
                    - held_out.scale * dot(in_cloud.col_as_slice(at), in_cloud.col_as_slice(at));
                *glance = Glance {
                    wrong_label: (0.5 * sharpness * lead + trial.calibration.prior_log_odds(class))
                        .max(-1e30),
                    distances: [own, dot(residual, residual)],
                };
            }
        }
        Ok(())
    })
}
