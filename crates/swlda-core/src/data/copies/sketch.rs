//! A few coordinates for each row, in which rows that are near stay near.

use rayon::prelude::*;
use swlda_numeric::dense::generic_vectors;
use swlda_numeric::passes::worth_a_thread;
use swlda_numeric::rows::Rows;
use swlda_numeric::summaries::median;
use swlda_numeric::vector::squared_distance;

/// The number of coordinates, which is as many as a k-d tree can use.
pub(super) const SKETCH_WIDTH: usize = 8;
/// The features' scales, and the usual distance between rows, are estimated from this many rows.
const SAMPLED_ROWS: usize = 256;
/// No feature is scaled up by more than this, relative to the median feature. Otherwise a constant
/// feature with a trace of noise would count as much as any other.
const MOST_MAGNIFICATION: f64 = 1e3;

/// The fractional parts of its multiples spread evenly, without a period.
const GOLDEN_RATIO: f64 = 1.618_033_988_749_895;

/// Gives the row of the matrix that holds a row of the table.
pub(super) type Source<'a> = &'a (dyn Fn(usize) -> usize + Sync);

/// A table of standardised features, each of which is added to one coordinate with an arbitrary
/// factor. A value that is not finite counts as the feature's mean.
pub(super) struct Sketch<'a> {
    features: Rows<'a>,
    source: Source<'a>,
    means: Vec<f64>,
    /// The reciprocal of each feature's deviation.
    scales: Vec<f64>,
    /// Each row's coordinates.
    pub points: Vec<[f64; SKETCH_WIDTH]>,
}

impl<'a> Sketch<'a> {
    pub fn new(features: Rows<'a>, count: usize, source: Source<'a>) -> Self {
        let (means, scales) = means_and_scales(features, count, source);
        let mut sketch = Self { features, source, means, scales, points: Vec::new() };
        // Factors of both signs and of size near 1 keep distances about as they were.
        let generic = generic_vectors(features.width(), 1);
        let factor = |value: &f64| value + if *value > 0.5 { 0.0 } else { -1.0 };
        let factors: Vec<f64> = generic.col_as_slice(0).iter().map(factor).collect();
        let point = |spare: &mut Vec<f64>, row: usize| {
            let mut point = [0.0; SKETCH_WIDTH];
            for (feature, (value, factor)) in sketch.values(row, spare).zip(&factors).enumerate() {
                point[feature % SKETCH_WIDTH] += value * factor;
            }
            mixed(point)
        };
        let rows = (0..count).into_par_iter().with_min_len(1 + worth_a_thread(features.width()));
        sketch.points = rows.map_init(Vec::new, point).collect();
        sketch
    }

    /// A row's standardised features.
    fn values<'s>(&'s self, row: usize, spare: &'s mut Vec<f64>) -> impl Iterator<Item = f64> {
        let given = self.features.row((self.source)(row), spare);
        given.iter().zip(&self.means).zip(&self.scales).map(|((value, mean), scale)| {
            let standardised = (value - mean) * scale;
            if standardised.is_finite() { standardised.clamp(-1e100, 1e100) } else { 0.0 }
        })
    }

    /// The same as a list.
    pub fn row(&self, row: usize) -> Vec<f64> {
        self.values(row, &mut Vec::new()).collect()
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

/// Each feature's mean, and the reciprocal of its mean absolute deviation.
fn means_and_scales(features: Rows, count: usize, source: Source) -> (Vec<f64>, Vec<f64>) {
    let mut spare = Vec::new();
    let mut mean_of = |term: &dyn Fn(&[f64], &mut [f64])| {
        let mut terms = vec![0.0; features.width()];
        let mut sums = vec![0.0; features.width()];
        let mut counts = vec![0.0; features.width()];
        for row in spaced(count, SAMPLED_ROWS) {
            term(features.row(source(row), &mut spare), &mut terms);
            for ((sum, count), term) in sums.iter_mut().zip(&mut counts).zip(&terms) {
                *sum += if term.is_finite() { *term } else { 0.0 };
                *count += f64::from(term.is_finite());
            }
        }
        sums.iter().zip(counts).map(|(sum, count)| sum / count.max(1.0)).collect::<Vec<f64>>()
    };
    let means = mean_of(&|values, terms| terms.copy_from_slice(values));
    let deviations = mean_of(&|values, terms| {
        for ((term, value), mean) in terms.iter_mut().zip(values).zip(&means) {
            *term = (value - mean).abs();
        }
    });
    let positive: Vec<f64> = deviations.iter().copied().filter(|&value| value > 0.0).collect();
    let least = if positive.is_empty() { 1.0 } else { median(positive) / MOST_MAGNIFICATION };
    (means, deviations.iter().map(|deviation| deviation.max(least).recip()).collect())
}
