//! Scores two clusters of points after one point in the second has been marked as unwanted.

use swlda_saliency::{GraphSettings, Kernel, SaliencyError, estimate_points, faer::Mat};

const PER_CLUSTER: usize = 6;

fn main() -> Result<(), SaliencyError> {
    let points = Mat::from_fn(2 * PER_CLUSTER, 2, |point, axis| {
        let angle = std::f64::consts::TAU * point as f64 / PER_CLUSTER as f64;
        let shift = if point < PER_CLUSTER { 0.0 } else { 8.0 };
        if axis == 0 { shift + angle.cos() } else { angle.sin() }
    });
    let mut prior = vec![0.0; points.nrows()];
    prior[PER_CLUSTER] = 20.0;

    let settings = GraphSettings::default().kernel(Kernel::Gaussian);
    let saliency = estimate_points(points.as_ref(), &prior, &settings)?;

    println!("     x      y  prior  probability");
    for (point, probability) in saliency.probabilities.iter().enumerate() {
        let x = points[(point, 0)];
        let y = points[(point, 1)];
        println!("{x:6.2} {y:6.2} {:6.0} {probability:12.4}", prior[point]);
    }
    println!("regularized: {}, residual: {:.1e}", saliency.regularized, saliency.residual);
    Ok(())
}
