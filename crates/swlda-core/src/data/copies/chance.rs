//! How often rows would come near to each other, or coincide, without being copies. Both are
//! judged from what surrounds a few rows, the probes.

use crate::data::copies::sketch::{MOST_STRETCH, Sketch, spaced};
use swlda_numeric::summaries::quantile;
use swlda_numeric::vector::squared_distance;

const PROBES: usize = 64;
/// The sketch proposes this many rows as the nearest to a probe, and their features decide.
const CANDIDATES: usize = 4;
/// The step of each feature is sought among this many rows.
const STEP_ROWS: usize = 256;
/// The chance of coinciding is that of the probe at this quantile. A mean would be raised by the
/// edited copies that often come with exact ones.
const CROWDED_QUANTILE: f64 = 0.8;

/// For each probe, the nearest of `rows` that are not near enough to be its copies, nearest first.
fn probes_and_neighbors(sketch: &Sketch, rows: &[usize], radius: f64) -> Vec<(usize, Vec<usize>)> {
    let around = |at: usize| {
        let probe = &sketch.points[rows[at]];
        // The sketch may stretch a copy's distance past the radius, so the features decide.
        let is_copy = |row: usize, squared_distance: f64| {
            squared_distance <= (MOST_STRETCH * radius).powi(2)
                && sketch.are_near(rows[at], row, radius)
        };
        let mut nearest = vec![(f64::INFINITY, 0); CANDIDATES];
        for &row in rows {
            let distance = squared_distance(probe, &sketch.points[row]);
            if distance < nearest[CANDIDATES - 1].0 && !is_copy(row, distance) {
                nearest.pop();
                let place = nearest.partition_point(|&(held, _)| held <= distance);
                nearest.insert(place, (distance, row));
            }
        }
        let found = nearest.into_iter().filter(|(distance, _)| distance.is_finite());
        (rows[at], found.map(|(_, row)| row).collect())
    };
    spaced(rows.len(), PROBES).map(around).collect()
}

/// The share of `rows` that have another beyond `radius`, but within `reach`.
pub(super) fn crowded_share(sketch: &Sketch, rows: &[usize], radius: f64, reach: f64) -> f64 {
    let probes = probes_and_neighbors(sketch, rows, radius);
    let is_crowded = |(probe, neighbors): &&(usize, Vec<usize>)| {
        neighbors.iter().any(|&other| sketch.distance(*probe, other) <= reach)
    };
    probes.iter().filter(is_crowded).count() as f64 / probes.len() as f64
}

/// The share of `rows` that another row would coincide with, as the features move in steps.
///
/// A row's nearest neighbour lies so many steps away in each feature. It might as well have fallen
/// on any other point of that box, one of which is the row itself. Differences of up to `radius`
/// are no step.
pub(super) fn coinciding_share(sketch: &Sketch, rows: &[usize], radius: f64) -> f64 {
    let levels = sampled_levels(sketch, rows, radius);
    // Among a few rows the smallest gap is no step, but coarse features would repeat their values.
    if levels.iter().filter(|values| values.len() == rows.len()).count() >= 2 {
        return 0.0;
    }
    let steps: Vec<f64> = levels.iter().map(|values| smallest_step(values)).collect();
    let probes = probes_and_neighbors(sketch, rows, radius);
    let chance = |(probe, neighbors): &(usize, Vec<usize>)| {
        let own = sketch.row(*probe);
        let points_in_box = |&other: &usize| -> f64 {
            let features = sketch.row(other).into_iter().zip(&own).zip(&steps);
            features
                .map(|((value, own), step)| 1.0 + ((value - own).abs() / step).round())
                .product()
        };
        neighbors.iter().map(points_in_box).fold(f64::INFINITY, f64::min).recip()
    };
    quantile(probes.iter().map(chance).collect(), CROWDED_QUANTILE)
}

/// Each feature's values in a sample of `rows`, rising by more than `radius` from one to the next.
fn sampled_levels(sketch: &Sketch, rows: &[usize], radius: f64) -> Vec<Vec<f64>> {
    let sample: Vec<Vec<f64>> =
        spaced(rows.len(), STEP_ROWS).map(|at| sketch.row(rows[at])).collect();
    let levels = |feature: usize| {
        let mut values: Vec<f64> = sample.iter().map(|row| row[feature]).collect();
        values.sort_unstable_by(f64::total_cmp);
        values.dedup_by(|next, last| *next - *last <= radius);
        values
    };
    (0..sample[0].len()).map(levels).collect()
}

/// The smallest gap between `levels`. Where there is one level, a step is 1 deviation.
fn smallest_step(levels: &[f64]) -> f64 {
    levels.windows(2).map(|pair| pair[1] - pair[0]).min_by(f64::total_cmp).unwrap_or(1.0)
}
