//! Conjugate gradients on the scaled system.

use crate::system::System;
use swlda_numeric::monitor::{Cancelled, Monitor};
use swlda_numeric::vector::{add_scaled, dot};

/// The steps stop when each residual is below this share of its entry of the solution.
const TOLERANCE: f64 = 1e-14;
/// The same for an approximate graph, where it is enough to pass the final check of the residual.
const APPROXIMATE_TOLERANCE: f64 = 5e-11;

/// Improves `solution`, which leaves this `residual`, by at most `step_limit` steps, and returns
/// how many it took.
pub(crate) fn improve(
    system: &System,
    solution: &mut [f64],
    mut residual: Vec<f64>,
    step_limit: usize,
    monitor: Monitor,
) -> Result<usize, Cancelled> {
    let tolerance = if system.graph.is_approximate() { APPROXIMATE_TOLERANCE } else { TOLERANCE };
    let mut direction = residual.clone();
    let mut squared_residual = dot(&residual, &residual);
    for step in 0..step_limit {
        monitor.check()?;
        let settled = |(error, value): (&f64, &f64)| error.abs() <= tolerance * value;
        if residual.iter().zip(&*solution).all(settled) {
            return Ok(step);
        }
        let image = system.multiply(&direction);
        let step_length = squared_residual / dot(&direction, &image);
        if !(step_length.is_finite() && step_length > 0.0) {
            return Ok(step);
        }
        add_scaled(solution, step_length, &direction);
        add_scaled(&mut residual, -step_length, &image);
        let previous = std::mem::replace(&mut squared_residual, dot(&residual, &residual));
        for (direction, residual) in direction.iter_mut().zip(&residual) {
            *direction = residual + squared_residual / previous * *direction;
        }
    }
    Ok(step_limit)
}
