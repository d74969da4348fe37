//! Ridge regression of the class indicators, which is LDA in another form. One eigendecomposition
//! gives exact held-out scores for every ridge.

use crate::views::anchors::{Anchors, RowMap, View};
use faer::{Mat, MatRef, Scale};
use swlda_core::Error;
use swlda_core::internal::{GridPoint, Margin, beats, walk_grid};
use swlda_numeric::dense::{Cholesky, leading_eigenpairs, outer, product, select_rows};
use swlda_numeric::passes::BLOCK_ROWS;
use swlda_numeric::vector::{add_scaled, weighted_squares};

/// The ridge is 10^(step/2) times the mean eigenvalue.
const RIDGE_STEPS: std::ops::RangeInclusive<i32> = -11..=7;
/// Keeps I − H invertible where a row's leverage rounds to 1.
const JUST_OVER_ONE: f64 = 1.0 + 1e-13;

/// The held-out scores of a ridge regression on `features`, or `None` if none of them varies.
pub(crate) fn ridge_view<'a>(
    features: RowMap<'a>,
    anchors: &Anchors,
) -> Result<Option<View<'a>>, Error> {
    let Some(regression) = Regression::new(features, anchors)? else { return Ok(None) };
    let kept = regression.kept_shares(regression.choose_ridge(anchors)?);
    let seen = regression.held_out_scores(anchors, &kept);
    let coefficients = regression.fitted(&kept, regression.basis.as_ref());
    let Regression { features, center, .. } = regression;
    let unseen = move |rows: &[usize]| {
        product(coefficients.as_ref(), centred(features(rows), &center).as_ref())
    };
    Ok(Some(View { seen, unseen: Box::new(unseen) }))
}

/// The anchors' features in their principal coordinates, from which any ridge can be fitted.
struct Regression<'a> {
    features: RowMap<'a>,
    /// The anchors' mean.
    center: Vec<f64>,
    /// Maps centred features to the anchors' orthonormal principal coordinates. A last row of zeros
    /// makes room for the intercept.
    basis: Mat<f64>,
    /// The eigenvalue of each principal axis.
    variances: Vec<f64>,
    /// The anchors' coordinates, one anchor in each column.
    coordinates: Mat<f64>,
    /// The least-squares coefficients of the targets: classes × coordinates.
    loadings: Mat<f64>,
}

impl<'a> Regression<'a> {
    fn new(features: RowMap<'a>, anchors: &Anchors) -> Result<Option<Self>, Error> {
        let points = features(anchors.rows());
        let mut center = vec![0.0; points.nrows()];
        for at in 0..anchors.count {
            add_scaled(&mut center, 1.0 / anchors.count as f64, points.col_as_slice(at));
        }
        let points = centred(points, &center);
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
        let coordinates = principal_coordinates(&basis, points, anchors.count);
        let loadings = product(anchors.targets.as_ref(), coordinates.transpose());
        Ok(Some(Self { features, center, basis, variances, coordinates, loadings }))
    }

    /// The share of each coordinate's coefficient that a ridge keeps. The intercept keeps all.
    fn kept_shares(&self, ridge: f64) -> Vec<f64> {
        let axes = self.variances.iter().map(|variance| variance / (variance + ridge));
        axes.chain([1.0]).collect()
    }

    /// The fitted targets of points with these coordinates.
    fn fitted(&self, kept: &[f64], coordinates: MatRef<'_, f64>) -> Mat<f64> {
        product(shrunk(&self.loadings, kept).as_ref(), coordinates)
    }

    /// The ridge with the least held-out squared error, on a sample of the units.
    fn choose_ridge(&self, anchors: &Anchors) -> Result<f64, Error> {
        let stride = anchors.count.div_ceil(anchors.ridge_rows).min(1 + anchors.units.len() / 20);
        let sampled_units = anchors.units.iter().step_by(stride);
        let units: Vec<&[usize]> = sampled_units.map(|unit| anchors.split_unit(unit).0).collect();
        let places = units.concat();
        let sampled = Mat::from_fn(self.coordinates.nrows(), places.len(), |axis, at| {
            self.coordinates[(axis, places[at])]
        });
        let mean_variance = self.variances.iter().sum::<f64>() / self.variances.len() as f64;
        let ridge_at = |step: i32| mean_variance * 10f64.powf(f64::from(step) / 2.0);
        let unit_losses = |step: i32| {
            let kept = self.kept_shares(ridge_at(step));
            let fitted = self.fitted(&kept, sampled.as_ref());
            let mut first = 0;
            let mut losses = Vec::new();
            for unit in &units {
                let residuals = Mat::from_fn(fitted.nrows(), unit.len(), |class, at| {
                    anchors.targets[(class, unit[at])] - fitted[(class, first + at)]
                });
                losses.push(self.held_out_residuals(unit, &kept, residuals).squared_norm_l2());
                first += unit.len();
            }
            losses
        };
        let weights = vec![1.0; units.len()];
        let is_better = |next: &GridPoint<Vec<f64>>, best: &GridPoint<Vec<f64>>| {
            beats(&next.found, &best.found, &weights, Margin::NONE)
        };
        let start = GridPoint { step: 0, found: unit_losses(0) };
        let best = walk_grid(start, RIDGE_STEPS, |step, _| Ok(Some(unit_losses(step))), is_better)?;
        Ok(ridge_at(best.step))
    }

    /// The scores of [`Anchors::seen`], each from the regression fitted without its unit.
    fn held_out_scores(&self, anchors: &Anchors, kept: &[f64]) -> Mat<f64> {
        let fitted = self.fitted(kept, self.coordinates.as_ref());
        let mut scores = Mat::zeros(anchors.priors.len(), anchors.seen.len());
        for unit in &anchors.units {
            let (own, others) = anchors.split_unit(unit);
            let residuals = Mat::from_fn(scores.nrows(), own.len(), |class, at| {
                anchors.targets[(class, own[at])] - fitted[(class, own[at])]
            });
            let residuals = self.held_out_residuals(own, kept, residuals);
            for (&place, residual) in own.iter().zip(residuals.col_iter()) {
                scores.col_mut(place).copy_from(anchors.targets.col(place) - residual);
            }
            if others.is_empty() {
                continue;
            }

            // The unit's other rows have no residuals, so they need the refitted coefficients.
            let own_coordinates = select_rows(self.coordinates.transpose(), own);
            let refitted = &self.loadings - product(residuals.as_ref(), own_coordinates.as_ref());
            let coefficients = shrunk(&refitted, kept);
            for places in others.chunks(BLOCK_ROWS) {
                let rows: Vec<usize> = places.iter().map(|&place| anchors.seen[place]).collect();
                let points = centred((self.features)(&rows), &self.center);
                let coordinates = principal_coordinates(&self.basis, points, anchors.count);
                let predicted = product(coefficients.as_ref(), coordinates.as_ref());
                for (&place, column) in places.iter().zip(predicted.col_iter()) {
                    scores.col_mut(place).copy_from(column);
                }
            }
        }
        scores
    }

    /// The residuals of a unit's anchors once the unit is left out. They are its `residuals` in
    /// the whole fit times (I − H)⁻¹, where H is its block of the hat matrix.
    fn held_out_residuals(
        &self,
        unit: &[usize],
        kept: &[f64],
        mut residuals: Mat<f64>,
    ) -> Mat<f64> {
        if let [place] = unit {
            let leverage = weighted_squares(self.coordinates.col_as_slice(*place), kept);
            for residual in residuals.col_as_slice_mut(0) {
                *residual /= JUST_OVER_ONE - leverage.min(1.0);
            }
            return residuals;
        }
        let roots: Vec<f64> = kept.iter().map(|kept| kept.sqrt()).collect();
        let rows = Mat::from_fn(roots.len(), unit.len(), |axis, at| {
            roots[axis] * self.coordinates[(axis, unit[at])]
        });
        let identity_less_outer =
            |factor| Cholesky::new((outer(factor) * Scale(-1.0)).as_ref(), JUST_OVER_ONE + 1e-11);
        let given = residuals.transpose();
        let solved = if unit.len() <= roots.len() {
            identity_less_outer(rows.transpose()).map(|factor| factor.divide(given.to_owned()))
        } else {
            // Woodbury's identity keeps the system no larger than the coordinates.
            identity_less_outer(rows.as_ref()).map(|factor| {
                let inner = factor.divide(product(rows.as_ref(), given));
                given + product(rows.transpose(), inner.as_ref())
            })
        };
        match solved {
            Some(solved) => solved.transpose().to_owned(),
            // A unit that cannot be left out is given no credit at all.
            None => Mat::full(residuals.nrows(), residuals.ncols(), 1.0),
        }
    }
}

fn centred(mut points: Mat<f64>, center: &[f64]) -> Mat<f64> {
    for at in 0..points.ncols() {
        add_scaled(points.col_as_slice_mut(at), -1.0, center);
    }
    points
}

/// The coordinates of centred points in `basis`, the last of which is the intercept.
fn principal_coordinates(basis: &Mat<f64>, points: Mat<f64>, anchor_count: usize) -> Mat<f64> {
    let mut coordinates = product(basis.as_ref(), points.as_ref());
    coordinates.row_mut(basis.nrows() - 1).fill((anchor_count as f64).sqrt().recip());
    coordinates
}

/// The loadings with each coordinate's column multiplied by the share that is `kept`.
fn shrunk(loadings: &Mat<f64>, kept: &[f64]) -> Mat<f64> {
    Mat::from_fn(loadings.nrows(), loadings.ncols(), |class, axis| {
        loadings[(class, axis)] * kept[axis]
    })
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
            let fit = Regression::new(Box::new(|rows| prepared.points(rows)), &anchors);
            let fit = fit.unwrap().unwrap();
            let ridge = fit.choose_ridge(&anchors).unwrap();
            let scores = fit.held_out_scores(&anchors, &fit.kept_shares(ridge));
            let rest: Vec<usize> =
                (0..anchors.count).filter(|&at| anchors.seen[at] >= size).collect();
            let design = |at: usize, column: usize| {
                let point = centred(prepared.points(&[anchors.seen[at]]), &fit.center);
                if column == 4 { 1.0 } else { point[(column, 0)] }
            };
            let inputs = Mat::from_fn(5, rest.len(), |column, at| design(rest[at], column));
            let mut gram = outer(inputs.as_ref());
            for at in 0..4 {
                gram[(at, at)] += ridge;
            }
            let refit = Cholesky::new(gram.as_ref(), 0.0).unwrap().divide(product(
                inputs.as_ref(),
                select_rows(anchors.targets.transpose(), &rest).as_ref(),
            ));
            for place in (0..anchors.seen.len()).filter(|&place| anchors.seen[place] < size) {
                let expected: f64 =
                    (0..5).map(|column| design(place, column) * refit[(column, 0)]).sum();
                assert!((scores[(0, place)] - expected).abs() < 1e-7, "groups of {size}");
            }
        }
    }
}
