//! The exact full graph, which holds each pair of points once.

use crate::error::GraphError;
use crate::points::{BLOCK, Points, pair_count, rows_of};
use crate::settings::{GraphSettings, Heat};
use faer::{Mat, MatRef};
use swlda_numeric::memory::can_hold;
use swlda_numeric::monitor::{Cancelled, Monitor};
use swlda_numeric::passes::{blocks, in_parallel};
use swlda_numeric::vector::{add_scaled, dot_and_add, sum, vectorized};

/// The Euclidean distances between all rows of `points`, as a symmetric matrix.
///
/// # Errors
/// If there is no row, a value is not finite, or the matrix does not fit in memory.
pub fn distances(points: MatRef<'_, f64>) -> Result<Mat<f64>, GraphError> {
    let count = points.nrows();
    let points = Points::new(count, points.ncols(), rows_of(points))?;
    // The matrix takes twice the room of the pairs, and is made beside them.
    check_room(count, 3.0 * Pairs::bytes(count), u64::MAX)?;
    let (pairs, _) = Pairs::distances(&points, Monitor::default())?;
    Ok(Mat::from_fn(count, count, |row, column| pairs.get(row, column) * points.unit))
}

/// The affinities of all pairs.
pub(crate) fn affinities(
    points: &Points,
    settings: &GraphSettings,
    monitor: Monitor,
) -> Result<Pairs, GraphError> {
    check_room(points.len(), Pairs::bytes(points.len()), settings.memory_limit)?;
    let (mut pairs, total) = Pairs::distances(points, monitor)?;
    let heat = Heat::new(settings.kernel, total / pair_count(points.len()), points.unit);
    let done = in_parallel(pairs.panels_mut(), |panel| {
        vectorized(
            #[inline(always)]
            || {
                for value in panel.values.iter_mut() {
                    *value = heat.affinity(*value);
                }
            },
        );
        panel.clear_repeats();
        monitor.check()
    });
    done.into_iter().collect::<Result<(), Cancelled>>()?;
    Ok(pairs)
}

fn check_room(points: usize, bytes: f64, limit: u64) -> Result<(), GraphError> {
    if can_hold(bytes, limit) {
        Ok(())
    } else {
        Err(GraphError::TooLarge { points, bytes: bytes as u64 })
    }
}

/// A symmetric matrix with a zero diagonal, of which only the lower triangle is kept.
///
/// It is cut into panels of [`BLOCK`] columns. A panel is a rectangle that starts at the diagonal,
/// so one matrix product fills it. Its entries on and above the diagonal are 0.
#[derive(Debug, Clone)]
pub(crate) struct Pairs {
    count: usize,
    values: Vec<f64>,
}

/// The columns from `start` on, each with its rows from `start` on.
struct Panel<'a> {
    start: usize,
    height: usize,
    values: &'a mut [f64],
}

impl<'a> Panel<'a> {
    /// Zeroes the entries on and above the diagonal.
    fn clear_repeats(self) -> &'a [f64] {
        for (at, column) in self.values.chunks_exact_mut(self.height).enumerate() {
            column[..=at].fill(0.0);
        }
        self.values
    }
}

impl Pairs {
    /// The matrix that has `entry(row, column)` below its diagonal.
    pub fn from_fn(count: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        let mut pairs = Self::zeros(count);
        for column in 0..count {
            for row in column + 1..count {
                let place = pairs.place(row, column);
                pairs.values[place] = entry(row, column);
            }
        }
        pairs
    }

    /// The distances between the points, and their sum.
    fn distances(points: &Points, monitor: Monitor) -> Result<(Self, f64), Cancelled> {
        let count = points.len();
        let mut pairs = Self::zeros(count);
        let sums = in_parallel(pairs.panels_mut(), |panel| {
            monitor.check()?;
            let columns = panel.start..count.min(panel.start + BLOCK);
            points.write_squared_distances(columns, panel.start..count, panel.values);
            Ok(vectorized(
                #[inline(always)]
                || {
                    for value in panel.values.iter_mut() {
                        *value = value.sqrt();
                    }
                    sum(panel.clear_repeats())
                },
            ))
        });
        Ok((pairs, sums.into_iter().sum::<Result<f64, Cancelled>>()?))
    }

    pub fn len(&self) -> usize {
        self.count
    }

    pub fn get(&self, first: usize, second: usize) -> f64 {
        self.values[self.place(first.max(second), first.min(second))]
    }

    /// Adds the product of the matrix and `values` to `out`.
    pub fn multiply(&self, values: &[f64], out: &mut [f64]) {
        let panels = blocks(0..self.count, BLOCK);
        let parts = in_parallel(panels.clone(), |columns| {
            let values = &values[columns.start..];
            let panel = &self.values[self.place(columns.start, columns.start)..];
            let mut part = vec![0.0; values.len()];
            vectorized(
                #[inline(always)]
                || {
                    // Each column also stands for a row of the upper triangle.
                    let each_column = panel.chunks_exact(values.len()).take(columns.len());
                    for (at, column) in each_column.enumerate() {
                        let product = dot_and_add(column, values, values[at], &mut part);
                        part[at] += product;
                    }
                },
            );
            part
        });
        for (columns, part) in panels.zip(parts) {
            add_scaled(&mut out[columns.start..], 1.0, &part);
        }
    }

    fn bytes(count: usize) -> f64 {
        4.0 * count as f64 * (count + BLOCK) as f64
    }

    fn zeros(count: usize) -> Self {
        let sizes = blocks(0..count, BLOCK).map(|columns| columns.len() * (count - columns.start));
        Self { count, values: vec![0.0; sizes.sum()] }
    }

    /// Where an entry on or below the diagonal is kept.
    fn place(&self, row: usize, column: usize) -> usize {
        let start = column - column % BLOCK;
        // The panels before have `start` columns, whose heights fall evenly.
        let before = start * (2 * self.count + BLOCK - start) / 2;
        before + (column - start) * (self.count - start) + (row - start)
    }

    fn panels_mut(&mut self) -> impl Iterator<Item = Panel<'_>> {
        let count = self.count;
        let mut rest = &mut self.values[..];
        blocks(0..count, BLOCK).map(move |columns| {
            let height = count - columns.start;
            let values = rest.split_off_mut(..height * columns.len()).unwrap_or_default();
            Panel { start: columns.start, height, values }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use swlda_numeric::vector::dot;

    #[test]
    fn the_panels_act_as_the_whole_matrix() {
        let entry = |a: usize, b: usize| if a == b { 0.0 } else { (a * b + a + b) as f64 };
        for count in [1, 2, BLOCK, BLOCK + 1, 3 * BLOCK - 5] {
            let pairs = Pairs::from_fn(count, entry);
            let values: Vec<f64> = (0..count).map(|at| (at % 7) as f64).collect();
            let mut product = vec![0.0; count];
            pairs.multiply(&values, &mut product);
            for (row, &found) in product.iter().enumerate() {
                let whole: Vec<f64> = (0..count).map(|column| entry(row, column)).collect();
                assert!((0..count).all(|column| pairs.get(row, column) == whole[column]));
                assert_eq!(found, dot(&whole, &values));
            }
        }
    }
}
