//! Ridge regression of the class indicators, which is LDA in another form. One eigendecomposition
//! gives exact held-out scores for every ridge.

use crate::anchors::{Anchors, Features};
use faer::{Mat, MatRef, Scale};
use swlda_core::Error;
use swlda_numeric::dense::{Cholesky, leading_eigenpairs, outer, product, select_rows};
use swlda_numeric::passes::BLOCK_ROWS;
use swlda_numeric::vector::{add_scaled, weighted_squares};

/// The ridge is chosen on about this many rows.
const CHOICE_ROWS: usize = 1000;
/// The ridge is 10^(step/2) times the mean eigenvalue.
const RIDGE_STEPS: std::ops::RangeInclusive<i32> = -10..=6;

pub(crate) struct Regression<'a> {
    features: Features<'a>,
    center: Vec<f64>,
    /// Maps centred features to the anchors' orthonormal principal coordinates. A last row of zeros
    /// makes room for the intercept.
    basis: Mat<f64>,
    variances: Vec<f64>,
    /// The targets in that basis: classes × coordinates.
    loadings: Mat<f64>,
    /// How much of each coordinate the chosen ridge keeps.
    kept: Vec<f64>,
}

impl<'a> Regression<'a> {
    /// Also gives the held-out scores of the near rows. `None` if no feature varies.
    pub fn fit(
        features: Features<'a>,
        anchors: &Anchors,
    ) -> Result<Option<(Self, Mat<f64>)>, Error> {
        let mut points = features(&anchors.near[..anchors.count]);
        let mut center = vec![0.0; points.nrows()];
        (0..anchors.count).for_each(|at| {
            add_scaled(&mut center, 1.0 / anchors.count as f64, points.col_as_slice(at))
        });
        (0..anchors.count).for_each(|at| add_scaled(points.col_as_slice_mut(at), -1.0, &center));
        let (mut variances, axes) = leading_eigenpairs(outer(points.as_ref()), points.nrows())?;
        let floor = 1e-10 * variances[0];
        variances.retain(|&variance| variance > floor.max(f64::MIN_POSITIVE));
        if variances.is_empty() {
            return Ok(None);
        }
        let scales: Vec<f64> = variances.iter().map(|variance| variance.sqrt().recip()).collect();
        let basis = Mat::from_fn(scales.len() + 1, center.len(), |axis, at| {
            scales.get(axis).map_or(0.0, |scale| scale * axes[(at, axis)])
        });
        let mut regression =
            Self { features, center, basis, variances, loadings: Mat::new(), kept: Vec::new() };
        let coordinates = regression.coordinates(points, anchors.count);
        regression.loadings = product(anchors.targets.as_ref(), coordinates.transpose());
        regression.kept = regression.choose_ridge(&coordinates, anchors);

        let (mut scores, fitted) = (
            Mat::zeros(anchors.priors.len(), anchors.near.len()),
            regression.fitted(&regression.kept, coordinates.as_ref()),
        );
        for unit in &anchors.units {
            let (own, mates) = unit.split_at(unit.partition_point(|&place| place < anchors.count));
            let misses = Mat::from_fn(scores.nrows(), own.len(), |class, at| {
                anchors.targets[(class, own[at])] - fitted[(class, own[at])]
            });
            let misses = held_out_misses(&coordinates, own, &regression.kept, misses);
            own.iter().zip(misses.col_iter()).for_each(|(&place, miss)| {
                scores.col_mut(place).copy_from(anchors.targets.col(place) - miss)
            });
            if mates.is_empty() {
                continue;
            }
            let without = &regression.loadings
                - product(misses.as_ref(), select_rows(coordinates.transpose(), own).as_ref());
            for mates in mates.chunks(BLOCK_ROWS) {
                let found = regression.coordinates(
                    regression.centred(
                        &mates.iter().map(|&place| anchors.near[place]).collect::<Vec<_>>(),
                    ),
                    anchors.count,
                );
                let predicted =
                    product(shrunk(&without, &regression.kept).as_ref(), found.as_ref());
                mates
                    .iter()
                    .zip(predicted.col_iter())
                    .for_each(|(&place, column)| scores.col_mut(place).copy_from(column));
            }
        }
        Ok(Some((regression, scores)))
    }

    /// Classes × features, for [`centred`](Self::centred) rows that it has not seen.
    pub fn coefficients(&self) -> Mat<f64> {
        self.fitted(&self.kept, self.basis.as_ref())
    }

    pub fn centred(&self, rows: &[usize]) -> Mat<f64> {
        let mut points = (self.features)(rows);
        (0..rows.len()).for_each(|at| add_scaled(points.col_as_slice_mut(at), -1.0, &self.center));
        points
    }

    fn coordinates(&self, centred: Mat<f64>, anchors: usize) -> Mat<f64> {
        let mut coordinates = product(self.basis.as_ref(), centred.as_ref());
        coordinates.row_mut(self.variances.len()).fill((anchors as f64).sqrt().recip());
        coordinates
    }

    fn fitted(&self, kept: &[f64], coordinates: MatRef<'_, f64>) -> Mat<f64> {
        product(shrunk(&self.loadings, kept).as_ref(), coordinates)
    }

    /// The ridge with the least held-out squared error: whole decades first, then the halves beside the best.
    fn choose_ridge(&self, coordinates: &Mat<f64>, anchors: &Anchors) -> Vec<f64> {
        let stride = anchors.count.div_ceil(CHOICE_ROWS).min(1 + anchors.units.len() / 20);
        let units: Vec<&[usize]> = anchors
            .units
            .iter()
            .step_by(stride)
            .map(|unit| &unit[..unit.partition_point(|&place| place < anchors.count)])
            .collect();
        let places = units.concat();
        let sampled = Mat::from_fn(coordinates.nrows(), places.len(), |axis, at| {
            coordinates[(axis, places[at])]
        });
        let mean = self.variances.iter().sum::<f64>() / self.variances.len() as f64;
        let kept_at = |step: i32| -> Vec<f64> {
            let ridge = mean * 10f64.powf(f64::from(step) / 2.0);
            self.variances
                .iter()
                .map(|variance| variance / (variance + ridge))
                .chain([1.0])
                .collect()
        };
        let error = |step: i32| {
            let (kept, mut first, mut total) = (kept_at(step), 0, 0.0);
            let fitted = self.fitted(&kept, sampled.as_ref());
            for unit in &units {
                let misses = Mat::from_fn(fitted.nrows(), unit.len(), |class, at| {
                    anchors.targets[(class, unit[at])] - fitted[(class, first + at)]
                });
                total += held_out_misses(coordinates, unit, &kept, misses).squared_norm_l2();
                first += unit.len();
            }
            (step, total)
        };
        let lower = |a: (i32, f64), b: (i32, f64)| if b.1 < a.1 { b } else { a };
        let coarse = RIDGE_STEPS.step_by(2).map(error).fold((0, f64::INFINITY), lower);
        kept_at([coarse.0 - 1, coarse.0 + 1].map(error).into_iter().fold(coarse, lower).0)
    }
}

fn shrunk(loadings: &Mat<f64>, kept: &[f64]) -> Mat<f64> {
    Mat::from_fn(loadings.nrows(), loadings.ncols(), |class, axis| {
        loadings[(class, axis)] * kept[axis]
    })
}

/// A unit's residuals once it is left out: those with it, times (I − H)⁻¹ for its block H of the hat matrix.
fn held_out_misses(
    coordinates: &Mat<f64>,
    unit: &[usize],
    kept: &[f64],
    mut misses: Mat<f64>,
) -> Mat<f64> {
    const MARGIN: f64 = 1.0 + 1e-13;
    if let [place] = unit {
        let leverage = weighted_squares(coordinates.col_as_slice(*place), kept);
        misses.col_as_slice_mut(0).iter_mut().for_each(|miss| *miss /= MARGIN - leverage.min(1.0));
        return misses;
    }
    let roots: Vec<f64> = kept.iter().map(|kept| kept.sqrt()).collect();
    let rows = Mat::from_fn(roots.len(), unit.len(), |axis, at| {
        roots[axis] * coordinates[(axis, unit[at])]
    });
    let remainder = |factor| Cholesky::new((outer(factor) * Scale(-1.0)).as_ref(), MARGIN + 1e-11);
    // Woodbury's identity keeps the system no larger than the coordinates.
    let solved = if unit.len() <= roots.len() {
        remainder(rows.transpose()).map(|factor| factor.divide(misses.transpose().to_owned()))
    } else {
        remainder(rows.as_ref()).map(|factor| {
            misses.transpose()
                + product(
                    rows.transpose(),
                    factor.divide(product(rows.as_ref(), misses.transpose())).as_ref(),
                )
        })
    };
    // Where the unit cannot be left out, it is given no credit at all.
    solved.map_or_else(
        || Mat::full(misses.nrows(), misses.ncols(), 1.0),
        |solved| solved.transpose().to_owned(),
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use swlda_core::{Monitor, Prepared, Space, TrainingSet};

    #[test]
    fn a_rows_score_owes_nothing_to_the_labels_of_its_group() {
        let table = Mat::from_fn(60, 4, |row, column| {
            ((row * 4 + column) as f64).powi(2).sin() + (row % 3 * column) as f64
        });
        for size in [1, 3, 20] {
            let set = TrainingSet::new(table.as_ref(), None, (0..60).map(|row| row % 3).collect())
                .unwrap();
            let set = set.grouped(&(0..60).map(|row| row / size).collect::<Vec<_>>()).unwrap();
            let prepared = Prepared::new(set, true, Space::Auto, Monitor::default()).unwrap();
            let anchors = Anchors::new(&prepared, |row| row != 1);
            let (fit, scores) =
                Regression::fit(Box::new(|rows| prepared.points(rows)), &anchors).unwrap().unwrap();
            let ridge = fit.variances[0] * (1.0 / fit.kept[0] - 1.0);
            let rest: Vec<usize> =
                (0..anchors.count).filter(|&at| anchors.near[at] >= size).collect();
            let design = |at: usize, column: usize| {
                if column == 4 { 1.0 } else { fit.centred(&[anchors.near[at]])[(column, 0)] }
            };
            let inputs = Mat::from_fn(5, rest.len(), |column, at| design(rest[at], column));
            let mut gram = outer(inputs.as_ref());
            (0..4).for_each(|at| gram[(at, at)] += ridge);
            let refit = Cholesky::new(gram.as_ref(), 0.0).unwrap().divide(product(
                inputs.as_ref(),
                select_rows(anchors.targets.transpose(), &rest).as_ref(),
            ));
            for place in (0..anchors.near.len()).filter(|&place| anchors.near[place] < size) {
                let expected: f64 =
                    (0..5).map(|column| design(place, column) * refit[(column, 0)]).sum();
                assert!((scores[(0, place)] - expected).abs() < 1e-7, "groups of {size}");
            }
        }
    }
}
