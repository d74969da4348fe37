//! A few coordinates for each row, in which rows that are near stay near.

use crate::data::copies::scales::Scales;
use crate::data::order::Source;
use swlda_numeric::dense::generic_vectors;
use swlda_numeric::passes::{in_parallel, worth_a_thread};
use swlda_numeric::rows::Rows;
use swlda_numeric::summaries::median;
use swlda_numeric::vector::{add_scaled, rescale, squared_distance, vectorized};

/// The number of coordinates, which is as many as a k-d tree can use.
pub(super) const SKETCH_WIDTH: usize = 8;
/// The features' scales, and the usual distance between rows, are estimated from this many rows.
const SAMPLED_ROWS: usize = 256;
/// The sketch hardly ever lengthens a distance by more than this factor.
pub(super) const MOST_STRETCH: f64 = 2.0;
/// Rows that differ plainly in over this share of the features are no copies, however little those
/// features count in a distance.
const MOST_DIFFERING: f64 = 0.25;

/// The fractional parts of its multiples spread evenly, without a period.
const GOLDEN_RATIO: f64 = 1.618_033_988_749_895;

/// A table of standardised features, each of which is added to one coordinate with an arbitrary
/// factor. A value that is not finite counts as the feature's mean.
pub(super) struct Sketch<'a> {
    features: Rows<'a>,
    source: Source<'a>,
    scales: Scales,
    /// Each row's coordinates.
    pub points: Vec<[f64; SKETCH_WIDTH]>,
}

impl<'a> Sketch<'a> {
    pub fn new(features: Rows<'a>, count: usize, source: Source<'a>) -> Self {
        let scales =
            Scales::new(features, &spaced(count, SAMPLED_ROWS).map(source).collect::<Vec<_>>());
        let mut sketch = Self { features, source, scales, points: Vec::new() };
        // Factors of both signs and of size near 1 keep distances about as they were.
        let generic = generic_vectors(features.width(), 1);
        let factor = |value: &f64| value + if *value > 0.5 { 0.0 } else { -1.0 };
        let factors: Vec<f64> = generic.col_as_slice(0).iter().map(factor).collect();
        let mut points = vec![[0.0; SKETCH_WIDTH]; count];
        let task_rows = 1 + worth_a_thread(features.width());
        in_parallel(points.chunks_mut(task_rows).enumerate(), |(task, points)| {
            let mut spare = Vec::new();
            let mut values = vec![0.0; factors.len().next_multiple_of(SKETCH_WIDTH)];
            vectorized(
                #[inline(always)]
                || {
                    for (row, point) in (task * task_rows..).zip(points) {
                        sketch.write_row(row, &mut spare, &mut values);
                        for (value, factor) in values.iter_mut().zip(&factors) {
                            *value *= factor;
                        }
                        for run in values.as_chunks::<SKETCH_WIDTH>().0 {
                            add_scaled(point, 1.0, run);
                        }
                        *point = mixed(*point);
                    }
                },
            );
        });
        sketch.points = points;
        sketch
    }

    /// Writes a row's standardised features.
    #[inline(always)]
    fn write_row(&self, row: usize, spare: &mut Vec<f64>, out: &mut [f64]) {
        let Scales { means, factors, .. } = &self.scales;
        rescale(self.features.row((self.source)(row), spare), means, factors, out);
        for value in out {
            *value = if value.is_finite() { value.clamp(-1e100, 1e100) } else { 0.0 };
        }
    }

    /// A row's standardised features.
    pub fn row(&self, row: usize) -> Vec<f64> {
        let mut values = vec![0.0; self.features.width()];
        self.write_row(row, &mut Vec::new(), &mut values);
        values
    }

    /// Whether two rows were given the same values, and the same gaps.
    pub fn are_equal(&self, first: usize, second: usize) -> bool {
        let mut spares = [Vec::new(), Vec::new()];
        let [first_spare, second_spare] = &mut spares;
        let first = self.features.row((self.source)(first), first_spare);
        let second = self.features.row((self.source)(second), second_spare);
        first.iter().zip(second).all(|(a, b)| a == b || a.is_nan() && b.is_nan())
    }

    /// The distance between two rows' standardised features.
    pub fn distance(&self, first: usize, second: usize) -> f64 {
        squared_distance(&self.row(first), &self.row(second)).sqrt()
    }

    /// Whether two rows lie within `radius`, and agree to half a deviation in most features.
    pub fn are_near(&self, first: usize, second: usize, radius: f64) -> bool {
        let (first, second) = (self.row(first), self.row(second));
        let Scales { deviations, factors, .. } = &self.scales;
        let differs =
            |&at: &usize| (first[at] - second[at]).abs() > 0.5 * deviations[at] * factors[at];
        squared_distance(&first, &second).sqrt() <= radius
            && (0..first.len()).filter(differs).count() as f64
                <= (MOST_DIFFERING * first.len() as f64).max(1.0)
    }

    /// The median distance between two of the `rows` that have the same of the `classes`. By this
    /// measure, tight classes that lie far apart are no sets of copies.
    pub fn usual_distance(&self, rows: &[usize], classes: &[usize]) -> f64 {
        let mut members = vec![Vec::new(); classes.iter().max().map_or(0, |last| last + 1)];
        for &row in rows {
            members[classes[row]].push(row);
        }
        let mut distances = Vec::new();
        for (draw, at) in spaced(rows.len(), SAMPLED_ROWS).enumerate() {
            let row = rows[at];
            let others = &members[classes[row]];
            let place = (draw as f64 * GOLDEN_RATIO).fract() * others.len() as f64;
            let partner = others[place as usize];
            if partner != row {
                distances.push(squared_distance(&self.points[row], &self.points[partner]));
            }
        }
        if distances.is_empty() { 0.0 } else { median(distances).sqrt() }
    }
}

/// Hadamard's rotation. It leaves no coordinate of a narrow table empty, which would keep the tree
/// from pruning.
#[inline(always)]
fn mixed(point: [f64; SKETCH_WIDTH]) -> [f64; SKETCH_WIDTH] {
    std::array::from_fn(|axis| {
        let sign = |at: usize| if (axis & at).count_ones().is_multiple_of(2) { 1.0 } else { -1.0 };
        let sum: f64 = point.iter().enumerate().map(|(at, value)| sign(at) * value).sum();
        sum / (SKETCH_WIDTH as f64).sqrt()
    })
}

/// At most `wanted` evenly spaced numbers below `count`.
pub(super) fn spaced(count: usize, wanted: usize) -> impl Iterator<Item = usize> + Clone {
    let taken = wanted.min(count);
    (0..taken).map(move |at| at * count / taken)
}
