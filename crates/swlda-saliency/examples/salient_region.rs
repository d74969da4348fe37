//! Finds the object in a small generated image, given only that the border is background.

use swlda_saliency::{AffinityGraph, SaliencyError, estimate};

const WIDTH: usize = 36;
const HEIGHT: usize = 14;

/// A disc, and a brighter band that runs off the edge and so is background.
fn brightness(pixel: usize) -> f64 {
    let x = (pixel % WIDTH) as f64;
    let y = (pixel / WIDTH) as f64;
    if ((x - 23.0) / 2.0).hypot(y - 6.5) < 4.0 {
        0.65
    } else if (4.0..9.0).contains(&x) {
        1.0
    } else {
        0.15 + 0.005 * x
    }
}

fn shades(values: &[f64]) -> Vec<String> {
    let top = values.iter().copied().fold(0.0, f64::max);
    let shade = |value: &f64| [' ', '.', ':', '+', '#'][(value / top * 4.0).round() as usize];
    values.chunks(WIDTH).map(|row| row.iter().map(shade).collect()).collect()
}

fn main() -> Result<(), SaliencyError> {
    let image: Vec<f64> = (0..WIDTH * HEIGHT).map(brightness).collect();
    let beside = (0..image.len()).filter(|at| (at + 1) % WIDTH != 0).map(|at| (at, at + 1));
    let below = (WIDTH..image.len()).map(|at| (at - WIDTH, at));
    let affinity = |a: usize, b: usize| (-((image[a] - image[b]) / 0.12).powi(2)).exp();
    let edges = beside.chain(below).map(|(a, b)| (a, b, affinity(a, b)));
    let graph = AffinityGraph::from_edges(image.len(), edges)?;

    let inside =
        |at| (1..WIDTH - 1).contains(&(at % WIDTH)) && (1..HEIGHT - 1).contains(&(at / WIDTH));
    let prior: Vec<f64> = (0..image.len()).map(|at| if inside(at) { 0.0 } else { 1.0 }).collect();
    let saliency = estimate(&graph, &prior)?;

    println!(" {:WIDTH$}   saliency", "image");
    for (left, right) in shades(&image).iter().zip(shades(&saliency.probabilities)) {
        println!("|{left}| |{right}|");
    }
    Ok(())
}
