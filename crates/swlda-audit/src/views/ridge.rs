//! Ridge regression of the class indicators, which is LDA in another form. Its held-out scores are
//! exact, and take one Cholesky factorisation for each ridge.

use crate::views::anchors::{Anchors, RowMap, View};
use faer::{Mat, MatRef, Scale};
use swlda_core::Error;
use swlda_core::internal::{GridPoint, Margin, beats, walk_grid};
use swlda_numeric::dense::{Cholesky, Unmixer, outer, product, select_columns, trace};
use swlda_numeric::passes::BLOCK_ROWS;
use swlda_numeric::vector::{add_scaled, dot, vectorized};

/// The ridge is 10^(step/2) times the mean eigenvalue.
const RIDGE_STEPS: std::ops::RangeInclusive<i32> = -11..=7;
/// Keeps I − H invertible where a row's leverage rounds to 1.
const JUST_OVER_ONE: f64 = 1.0 + 1e-13;

/// The held-out scores of a ridge regression on `features`, or `None` if none of them varies. If
/// there is a `mixing` L, the regression is on L⁻¹·features.
pub(crate) fn ridge_view<'a>(
    features: RowMap<'a>,
    mixing: Option<Cholesky>,
    anchors: &Anchors,
) -> Result<Option<View<'a>>, Error> {
    let Some(regression) = Regression::new(features, mixing, anchors) else { return Ok(None) };
    let mut fit = regression.choose_ridge(anchors)?;
    if fit.coordinates.ncols() < anchors.count {
        fit.coordinates = coordinates(&fit.whitener, regression.points.as_ref());
    }
    let seen = regression.held_out_scores(anchors, &fit);
    let coefficients = regression.coefficients(&fit, fit.loadings.as_ref());
    let Regression { features, center, .. } = regression;
    let unseen = move |rows: &[usize]| {
        product(coefficients.as_ref(), centred(features(rows), &center).as_ref())
    };
    Ok(Some(View::of_parts(seen, Box::new(unseen))))
}

/// The anchors' features, from which any ridge can be fitted.
struct Regression<'a> {
    features: RowMap<'a>,
    mixing: Option<Cholesky>,
    /// The anchors' mean.
    center: Vec<f64>,
    /// The anchors' features, centred and unmixed, one anchor in each column.
    points: Mat<f64>,
    scatter: Mat<f64>,
    /// The sums of the points times their targets: features × classes.
    moments: Mat<f64>,
}

/// The regression at one ridge. Its coordinates are those in which the scatter plus the ridge is
/// the identity, so the hat matrix holds their inner products, plus the intercept's part.
struct Fit {
    factor: Cholesky,
    whitener: Unmixer,
    /// Those of some or all of the anchors, one in each column.
    coordinates: Mat<f64>,
    /// The coefficients of the targets: classes × coordinates.
    loadings: Mat<f64>,
    /// The intercept's part in each entry of the hat matrix.
    intercept: f64,
}

impl<'a> Regression<'a> {
    fn new(features: RowMap<'a>, mixing: Option<Cholesky>, anchors: &Anchors) -> Option<Self> {
        let points = features(anchors.rows());
        let mut center = vec![0.0; points.nrows()];
        for at in 0..anchors.count {
            add_scaled(&mut center, 1.0 / anchors.count as f64, points.col_as_slice(at));
        }
        let mut points = centred(points, &center);
        if let Some(mixing) = &mixing {
            points = coordinates(&Unmixer::new(mixing.clone()), points.as_ref());
        }
        let scatter = outer(points.as_ref());
        let moments = product(points.as_ref(), anchors.targets.transpose());
        let varies = trace(scatter.as_ref()) > f64::MIN_POSITIVE;
        varies.then_some(Self { features, mixing, center, points, scatter, moments })
    }

    /// The fit at this ridge, with the coordinates of some of the `points`.
    fn fit(&self, ridge: f64, points: MatRef<'_, f64>) -> Result<Fit, Error> {
        let factor = Cholesky::new(self.scatter.as_ref(), ridge)
            .ok_or(Error::NotConverged("Cholesky factorisation"))?;
        let whitener = Unmixer::new(factor.clone());
        Ok(Fit {
            coordinates: coordinates(&whitener, points),
            loadings: coordinates(&whitener, self.moments.as_ref()).transpose().to_owned(),
            intercept: (self.points.ncols() as f64).recip(),
            factor,
            whitener,
        })
    }

    /// The coefficients on the centred features that act as these `loadings` do on coordinates.
    fn coefficients(&self, fit: &Fit, loadings: MatRef<'_, f64>) -> Mat<f64> {
        let mut columns = loadings.transpose().to_owned();
        for factor in [&fit.factor].into_iter().chain(&self.mixing) {
            factor.solve_transposed(columns.as_mut());
        }
        columns.transpose().to_owned()
    }

    /// The fit with the least held-out squared error, on a sample of the units.
    fn choose_ridge(&self, anchors: &Anchors) -> Result<Fit, Error> {
        let stride = anchors.count.div_ceil(anchors.ridge_rows).min(1 + anchors.units.len() / 20);
        let sampled_units = anchors.units.iter().step_by(stride);
        let units: Vec<&[usize]> = sampled_units.map(|unit| anchors.split_unit(unit).0).collect();
        let mut places = units.concat();
        places.sort_unstable();
        let targets = select_columns(&anchors.targets, &places);
        let points = select_columns(&self.points, &places);
        let in_sample = |place: &usize| places.partition_point(|other| other < place);
        let units: Vec<Vec<usize>> =
            units.iter().map(|unit| unit.iter().map(in_sample).collect()).collect();

        let mean_variance = trace(self.scatter.as_ref()) / self.scatter.nrows() as f64;
        let attempt = |step: i32| {
            let fit =
                self.fit(mean_variance * 10f64.powf(f64::from(step) / 2.0), points.as_ref())?;
            let residuals = fit.held_out_residuals(&targets, units.iter().map(Vec::as_slice));
            let loss = |&at: &usize| dot(residuals.col_as_slice(at), residuals.col_as_slice(at));
            let losses: Vec<f64> = units.iter().map(|unit| unit.iter().map(loss).sum()).collect();
            Ok::<_, Error>((fit, losses))
        };
        let weights = vec![1.0; units.len()];
        let best = walk_grid(
            GridPoint { step: 0, found: attempt(0)? },
            RIDGE_STEPS,
            |step, _| attempt(step).map(Some),
            |next, best| beats(&next.found.1, &best.found.1, &weights, Margin::NONE),
        )?;
        Ok(best.found.0)
    }

    /// The scores of [`Anchors::seen`], each from the regression fitted without its unit. The `fit`
    /// has the coordinates of all the anchors.
    fn held_out_scores(&self, anchors: &Anchors, fit: &Fit) -> Mat<f64> {
        let units = || anchors.units.iter().map(|unit| anchors.split_unit(unit));
        let residuals = fit.held_out_residuals(&anchors.targets, units().map(|(own, _)| own));
        let mut scores = &anchors.targets - &residuals;
        scores.resize_with(scores.nrows(), anchors.seen.len(), |_, _| 0.0);

        // A unit's other rows have no residuals, so they need the refitted coefficients.
        for (own, others) in units().filter(|(_, others)| !others.is_empty()) {
            let residuals = select_columns(&residuals, own);
            let lost =
                product(residuals.as_ref(), select_columns(&fit.coordinates, own).transpose());
            let coefficients = self.coefficients(fit, (&fit.loadings - lost).as_ref());
            let shifts: Vec<f64> = residuals.row_iter().map(|class| class.sum()).collect();
            for places in others.chunks(BLOCK_ROWS) {
                let rows: Vec<usize> = places.iter().map(|&place| anchors.seen[place]).collect();
                let points = centred((self.features)(&rows), &self.center);
                let predicted = product(coefficients.as_ref(), points.as_ref());
                for (&place, column) in places.iter().zip(predicted.col_iter()) {
                    scores.col_mut(place).copy_from(column);
                    add_scaled(scores.col_as_slice_mut(place), -fit.intercept, &shifts);
                }
            }
        }
        scores
    }
}

impl Fit {
    /// The residuals of the anchors that have coordinates here, each once its unit is left out.
    /// They are the unit's residuals in the whole fit times (I − H)⁻¹, where H is its block of the
    /// hat matrix.
    fn held_out_residuals<'u>(
        &self,
        targets: &Mat<f64>,
        units: impl Iterator<Item = &'u [usize]>,
    ) -> Mat<f64> {
        let mut residuals = targets - product(self.loadings.as_ref(), self.coordinates.as_ref());
        for unit in units {
            if let [at] = *unit {
                let point = self.coordinates.col_as_slice(at);
                let leverage = self.intercept + dot(point, point);
                for residual in residuals.col_as_slice_mut(at) {
                    *residual /= JUST_OVER_ONE - leverage.min(1.0);
                }
            } else {
                let revised = self.held_out_together(unit, &select_columns(&residuals, unit));
                for (&at, residual) in unit.iter().zip(revised.row_iter()) {
                    residuals.col_mut(at).copy_from(residual.transpose());
                }
            }
        }
        residuals
    }

    /// The held-out `residuals` of a unit of several anchors, one anchor in each row.
    fn held_out_together(&self, unit: &[usize], residuals: &Mat<f64>) -> Mat<f64> {
        let mut rows = select_columns(&self.coordinates, unit);
        rows.resize_with(rows.nrows() + 1, unit.len(), |_, _| self.intercept.sqrt());
        let identity_less_outer =
            |factor| Cholesky::new((outer(factor) * Scale(-1.0)).as_ref(), JUST_OVER_ONE + 1e-11);
        let given = residuals.transpose();
        let solved = if unit.len() <= rows.nrows() {
            identity_less_outer(rows.transpose()).map(|factor| factor.divide(given.to_owned()))
        } else {
            // Woodbury's identity keeps the system no larger than the coordinates.
            identity_less_outer(rows.as_ref()).map(|factor| {
                let inner = factor.divide(product(rows.as_ref(), given));
                given + product(rows.transpose(), inner.as_ref())
            })
        };
        // A unit that cannot be left out is given no credit at all.
        solved.unwrap_or_else(|| Mat::full(given.nrows(), given.ncols(), 1.0))
    }
}

fn centred(mut points: Mat<f64>, center: &[f64]) -> Mat<f64> {
    vectorized(
        #[inline(always)]
        || {
            for at in 0..points.ncols() {
                add_scaled(points.col_as_slice_mut(at), -1.0, center);
            }
        },
    );
    points
}

fn coordinates(whitener: &Unmixer, points: MatRef<'_, f64>) -> Mat<f64> {
    let mut coordinates = Mat::new();
    whitener.apply(&mut coordinates, points);
    coordinates
}

#[cfg(test)]
mod tests {
    use super::*;
    use swlda_core::{Monitor, Prepared, Space, TrainingSet};

    #[test]
    fn mixed_features_give_the_view_of_the_unmixed_ones() {
        let value = |row: usize, column: usize| ((row * 4 + column) as f64).powi(2).sin();
        let table =
            Mat::from_fn(90, 4, |row, column| value(row, column) + (row % 3 * column) as f64);
        let set = TrainingSet::new(table.as_ref(), None, (0..90).map(|row| row % 3).collect());
        let prepared = Prepared::new(set.unwrap(), true, Space::Auto, Monitor::default()).unwrap();
        let anchors = Anchors::new(&prepared, |row| row < 70);
        let mixing =
            Cholesky::new(outer(Mat::from_fn(4, 6, value).as_ref()).as_ref(), 0.1).unwrap();
        let lower = mixing.lower();
        let mixed = |rows: &[usize]| product(lower.as_ref(), prepared.points(rows).as_ref());
        let [plain, mixed] = [
            ridge_view(Box::new(|rows| prepared.points(rows)), None, &anchors),
            ridge_view(Box::new(mixed), Some(mixing), &anchors),
        ]
        .map(|view| view.unwrap().unwrap());
        assert!((&plain.seen - &mixed.seen).norm_max() < 1e-9);
        let [plain, mixed] = [plain, mixed].map(|view| (view.unseen)().unwrap()(&anchors.unseen));
        assert!(plain.norm_max() > 0.3 && (plain - mixed).norm_max() < 1e-9);
    }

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
            let fit = Regression::new(Box::new(|rows| prepared.points(rows)), None, &anchors);
            let fit = fit.unwrap();
            let ridge = 7.0;
            let scores =
                fit.held_out_scores(&anchors, &fit.fit(ridge, fit.points.as_ref()).unwrap());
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
                select_columns(&anchors.targets, &rest).transpose(),
            ));
            for place in (0..anchors.seen.len()).filter(|&place| anchors.seen[place] < size) {
                let expected: f64 =
                    (0..5).map(|column| design(place, column) * refit[(column, 0)]).sum();
                assert!((scores[(0, place)] - expected).abs() < 1e-7, "groups of {size}");
            }
        }
    }
}
