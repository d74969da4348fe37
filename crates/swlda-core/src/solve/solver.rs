//! The one solver: S_b·w = λ′(S_w + εI)·w.

use crate::data::prepared::Prepared;
use crate::data::within::Within;
use crate::error::Error;
use crate::model::discriminant::Discriminant;
use crate::model::parts::Parts;
use crate::solve::scatters::{Form, Scatters};
use crate::solve::unridged::unridged_whitener;
use faer::{Mat, MatRef, Scale};
use std::sync::Arc;
use swlda_numeric::dense::{Eigenpairs, leading_eigenpairs, outer, product};
use swlda_numeric::krylov::converged_eigenpairs;
use swlda_numeric::whitener::{NEGLIGIBLE, Whitener};

/// The share of the mean total variance that is added to a singular S_w.
const RIDGE: f64 = 0.01;
/// A direction that separates less than this share of the best is rounding error.
const RANK_TOLERANCE: f64 = 1e-12;

/// Solves equations 1, 10 and 24. `gamma` sets the ridge; without it, the rule for singular
/// scatters does.
pub(crate) fn solve_at(
    prepared: &Prepared,
    scatters: &Scatters,
    gamma: Option<f64>,
) -> Result<Discriminant, Error> {
    check_solvable(prepared, &scatters.within)?;
    let Regularized { whitener, ridge, gamma } = regularize(prepared, scatters, gamma)?;
    prepared.monitor.check()?;
    let (separations, whitened) = leading_directions(prepared, scatters, &whitener)?;
    let directions = whitener.directions(whitened);
    let mut centroids = product(scatters.representatives.transpose(), directions.as_ref());
    let mut directions = prepared.to_features(directions);
    fix_signs(&mut directions, &mut centroids);
    let (projection, class_means) = over_all_features(prepared, directions);
    let classes = centroids.nrows();
    Discriminant::try_from(Parts {
        center: prepared.scaler.center.clone(),
        scale: prepared.scaler.scale.clone(),
        projection,
        centroids,
        class_means,
        separations,
        priors: vec![1.0 / classes as f64; classes],
        offsets: vec![0.0; classes],
        // The ridge adds γ times the variance. Uncorrected, the priors would swamp the distances.
        sharpness: 1.0 + gamma.filter(|_| ridge > 0.0).unwrap_or(0.0),
        doubt: 0.0,
        ridge,
        ridge_variance: ridge / scatters.within.total_weight,
        shrinkage: gamma,
        typicality: None,
    })
}

/// Fails unless the scatter belongs to these rows, and some class means differ.
pub(crate) fn check_solvable(prepared: &Prepared, within: &Within) -> Result<(), Error> {
    let (dimension, classes) = prepared.means.shape();
    Error::check_length("scatter rows", within.matrix.nrows(), dimension)?;
    Error::check_length("scatter weights", within.row_weights.len(), prepared.set.row_count())?;
    let mean_distances = (1..classes)
        .map(|class| (prepared.means.col(class) - prepared.means.col(0)).squared_norm_l2());
    if mean_distances.fold(0.0, f64::max) <= NEGLIGIBLE * within.trace() / within.total_weight {
        return Err(Error::SameMeans);
    }
    Ok(())
}

/// The λ′ that are not zero, and their whitened directions, of squared length Σ u_i.
fn leading_directions(
    prepared: &Prepared,
    Scatters { within, between, .. }: &Scatters,
    whitener: &Whitener,
) -> Result<Eigenpairs, Error> {
    let (dimension, classes) = prepared.means.shape();
    let (mut separations, mut whitened) = match &between.0 {
        Form::Factor(factor) if factor.ncols() < dimension => {
            let factor = whitener.whiten(factor.as_ref());
            let (values, mixtures) = leading_eigenpairs(outer(factor.transpose()), classes - 1)?;
            (values, product(factor.as_ref(), mixtures.as_ref()))
        }
        Form::Factor(factor) => {
            leading_eigenpairs(outer(whitener.whiten(factor.as_ref()).as_ref()), classes - 1)?
        }
        Form::Dense(matrix) => {
            let apply = |block: MatRef<'_, f64>| whitener.apply(matrix.as_ref(), block);
            match converged_eigenpairs(whitener.size(), classes - 1, apply, prepared.monitor)? {
                Some(pairs) => pairs,
                None => {
                    let half = whitener.whiten(matrix.as_ref());
                    leading_eigenpairs(whitener.whiten(half.transpose()), classes - 1)?
                }
            }
        }
    };
    let best = separations.first().copied().unwrap_or(0.0);
    separations.retain(|&value| value > RANK_TOLERANCE * best);
    separations.truncate(whitened.nrows());
    if separations.is_empty() {
        return Err(Error::SameMeans);
    }
    whitened.truncate(whitened.nrows(), separations.len());
    for mut column in whitened.col_iter_mut() {
        let length = column.norm_l2();
        column *= Scale(within.total_weight.sqrt() / length);
    }

    Ok((separations, whitened))
}

/// Makes each direction's largest entry positive.
fn fix_signs(directions: &mut Mat<f64>, centroids: &mut Mat<f64>) {
    for (mut direction, mut places) in directions.col_iter_mut().zip(centroids.col_iter_mut()) {
        // The margin lets the first of two equal entries decide, whichever rounding favours.
        let top = direction.norm_max() * (1.0 - 1e-9);
        let largest = direction.as_ref().iter().find(|entry| entry.abs() >= top);
        let sign = Scale(largest.map_or(1.0, |entry| entry.signum()));
        direction *= sign;
        places *= sign;
    }
}

/// The projection, with zeros for the dropped features, and the class means in the data's units.
fn over_all_features(prepared: &Prepared, directions: Mat<f64>) -> (Mat<f64>, Mat<f64>) {
    let scaler = &prepared.scaler;
    let classes = prepared.means.ncols();
    let mut projection = Mat::zeros(scaler.center.len(), directions.ncols());
    let mut class_means =
        Mat::from_fn(classes, scaler.center.len(), |_, column| scaler.center[column]);
    for (at, column) in scaler.kept().enumerate() {
        projection.row_mut(column).copy_from(directions.row(at));
        for class in 0..classes {
            class_means[(class, column)] +=
                prepared.feature_means[(at, class)] * scaler.scale[column];
        }
    }
    (projection, class_means)
}

/// ε for a given γ, or `None` if the classes have no spread for γ to be a share of.
pub(crate) fn ridge_for(prepared: &Prepared, within: &Within, gamma: f64) -> Option<f64> {
    let has_spread = within.trace() / within.total_weight > NEGLIGIBLE * prepared.spread_of_means();
    has_spread.then(|| gamma * within.trace() / prepared.feature_count() as f64)
}

/// S_w + εI, factorised.
struct Regularized {
    whitener: Arc<Whitener>,
    /// The ε that was added.
    ridge: f64,
    /// The γ that was asked for, or `None` if the rule for singular scatters chose ε.
    gamma: Option<f64>,
}

fn regularize(
    prepared: &Prepared,
    Scatters { within, between, .. }: &Scatters,
    gamma: Option<f64>,
) -> Result<Regularized, Error> {
    // A smaller γ would be lost to rounding in S_w, whether or not the factorisation notices.
    let asked = gamma.filter(|&gamma| gamma >= 1e-12);
    if let Some(ridge) = asked.and_then(|gamma| ridge_for(prepared, within, gamma))
        && let Some(whitener) = Whitener::ridged(within.matrix(), ridge)
    {
        return Ok(Regularized { whitener: Arc::new(whitener), ridge, gamma });
    }
    if let Some(whitener) = unridged_whitener(prepared, within)? {
        return Ok(Regularized { whitener, ridge: 0.0, gamma });
    }
    let ridge = RIDGE * (within.trace() + between.trace()) / prepared.feature_count() as f64;
    let whitener = Whitener::ridged(within.matrix(), ridge)
        .ok_or(Error::NotConverged("Cholesky factorisation"))?;
    Ok(Regularized { whitener: Arc::new(whitener), ridge, gamma: None })
}
