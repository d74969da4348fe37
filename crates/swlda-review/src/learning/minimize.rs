//! Limited-memory BFGS (Liu and Nocedal, 1989), for a loss that is convex.

use std::collections::VecDeque;
use swlda_numeric::vector::{add_scaled, dot};

const REMEMBERED_STEPS: usize = 8;
const MOST_STEPS: usize = 100;
/// The search ends once the gradient is this short.
const TOLERANCE: f64 = 0.01;

/// A step, and the change of the gradient along it.
type Step = (Vec<f64>, Vec<f64>);

/// Moves `point` to the minimum of `loss`, which gives its value and its gradient.
pub(crate) fn minimize(point: &mut Vec<f64>, loss: impl Fn(&[f64]) -> (f64, Vec<f64>)) {
    let (mut value, mut gradient) = loss(point);
    let mut steps: VecDeque<Step> = VecDeque::new();
    for _ in 0..MOST_STEPS {
        if dot(&gradient, &gradient).sqrt() < TOLERANCE {
            return;
        }
        let uphill = newton_direction(&gradient, &steps);
        let slope = dot(&uphill, &gradient);
        let try_length = |halvings: i32| {
            let length = 0.5f64.powi(halvings);
            let mut next = point.clone();
            add_scaled(&mut next, -length, &uphill);
            let (next_value, next_gradient) = loss(&next);
            (next_value <= value - 1e-4 * length * slope).then_some((
                next,
                next_value,
                next_gradient,
            ))
        };
        let Some((next, next_value, next_gradient)) = (0..30).find_map(try_length) else { return };

        let difference = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a - b).collect();
        let step: Step = (difference(&next, point), difference(&next_gradient, &gradient));
        if dot(&step.0, &step.1) > 0.0 {
            steps.truncate(REMEMBERED_STEPS - 1);
            steps.push_front(step);
        }
        (*point, value, gradient) = (next, next_value, next_gradient);
    }
}

/// The gradient divided by the curvature that the `steps` show. The latest of them is the first.
fn newton_direction(gradient: &[f64], steps: &VecDeque<Step>) -> Vec<f64> {
    let mut direction = gradient.to_vec();
    let mut factors = Vec::new();
    for (step, change) in steps {
        let factor = dot(step, &direction) / dot(step, change);
        add_scaled(&mut direction, -factor, change);
        factors.push(factor);
    }
    let scale = match steps.front() {
        Some((step, change)) => dot(step, change) / dot(change, change),
        None => 1.0 / dot(gradient, gradient).sqrt().max(1.0),
    };
    direction.iter_mut().for_each(|value| *value *= scale);
    for ((step, change), factor) in steps.iter().zip(factors).rev() {
        let correction = factor - dot(change, &direction) / dot(step, change);
        add_scaled(&mut direction, correction, step);
    }
    direction
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_narrow_valley_is_followed_to_its_end() {
        let loss = |at: &[f64]| {
            let (across, along) = (at[0] - at[1], at[1] - 3.0);
            let value = 500.0 * across * across + along * along;
            (value, vec![1000.0 * across, 2.0 * along - 1000.0 * across])
        };
        let mut point = vec![-5.0, 9.0];
        super::minimize(&mut point, loss);
        assert!(point.iter().all(|value| (value - 3.0).abs() < 0.01), "{point:?}");
    }
}
