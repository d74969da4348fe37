//! The one solver: S_b·w = λ′(S_w + εI)·w.

use crate::discriminant::Parts;
use crate::krylov::converged_eigenpairs;
use crate::linalg::{leading_eigenpairs, outer, product};
use crate::prepared::NEGLIGIBLE;
use crate::scatter::Form;
use crate::whitener::Whitener;
use crate::{Discriminant, Error, Prepared, Scatters, Within, tuning};
use faer::{Mat, MatRef, Scale};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// The share of the mean total variance that is added to a singular S_w.
const RIDGE: f64 = 0.01;
/// A direction that separates less than this share of the best is rounding error.
const RANK_TOLERANCE: f64 = 1e-12;

/// How the ridge ε in S_w + εI is set.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Shrinkage {
    /// ε = 0 if S_w is positive definite on the span of the data, else 0.01·tr(S_w + S_b)/D.
    #[default]
    Rule,
    /// ε = γ·tr(S_w)/D with this γ. If that leaves the matrix singular, the rule applies.
    Fixed(f64),
    /// As `Fixed`, with the γ that best predicts each training row from the others.
    Auto,
}

/// Finds the projection, scaled so that Wᵀ(S_w + εI)W = (Σ u_i)·I, with all its components and
/// equal priors.
///
/// # Errors
/// If γ is negative or not finite, all class means coincide, or the monitor cancels.
pub fn solve(
    prepared: &Prepared,
    scatters: &Scatters,
    shrinkage: Shrinkage,
) -> Result<Discriminant, Error> {
    let Scatters { within, between, representatives } = scatters;
    let (dimension, classes) = prepared.means.shape();
    Error::check_length("scatter rows", within.matrix.nrows(), dimension)?;
    Error::check_length("scatter weights", within.row_weights.len(), prepared.set.row_count())?;
    let widest_gap = (1..classes)
        .map(|class| (prepared.means.col(class) - prepared.means.col(0)).squared_norm_l2());
    if widest_gap.fold(0.0, f64::max) <= NEGLIGIBLE * within.trace() / within.total_weight {
        return Err(Error::SameMeans);
    }
    let gamma = match shrinkage {
        Shrinkage::Rule => None,
        Shrinkage::Fixed(gamma) if (0.0..=1e12).contains(&gamma) => Some(gamma),
        Shrinkage::Fixed(gamma) => {
            return Err(Error::Invalid(format!(
                "the shrinkage is {gamma}; it must be from 0 to 1e12"
            )));
        }
        Shrinkage::Auto => tuning::best_shrinkage(prepared, within)?,
    };
    let (whitener, ridge, gamma) = regularize(prepared, scatters, gamma)?;
    prepared.monitor.check()?;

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
                None => leading_eigenpairs(
                    whitener.whiten(whitener.whiten(matrix.as_ref()).transpose()),
                    classes - 1,
                )?,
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

    let directions = whitener.directions(whitened);
    let mut centroids = product(representatives.transpose(), directions.as_ref());
    let mut directions = prepared.to_features(directions);
    for (mut direction, mut places) in directions.col_iter_mut().zip(centroids.col_iter_mut()) {
        // The margin lets the first of two equal entries decide, whichever rounding favours.
        let top = direction.norm_max() * (1.0 - 1e-9);
        let sign = Scale(
            direction
                .as_ref()
                .iter()
                .find(|entry| entry.abs() >= top)
                .map_or(1.0, |entry| entry.signum()),
        );
        direction *= sign;
        places *= sign;
    }

    let scaler = &prepared.scaler;
    let mut projection = Mat::zeros(scaler.center.len(), separations.len());
    let mut class_means =
        Mat::from_fn(classes, scaler.center.len(), |_, column| scaler.center[column]);
    for (at, column) in scaler.kept().enumerate() {
        projection.row_mut(column).copy_from(directions.row(at));
        for class in 0..classes {
            class_means[(class, column)] +=
                prepared.feature_means[(at, class)] * scaler.scale[column];
        }
    }
    Discriminant::try_from(Parts {
        center: scaler.center.clone(),
        scale: scaler.scale.clone(),
        projection,
        centroids,
        class_means,
        separations,
        priors: vec![1.0 / classes as f64; classes],
        offsets: vec![0.0; classes],
        sharpness: 1.0,
        doubt: 0.0,
        ridge,
        shrinkage: gamma,
    })
}

/// ε for a given γ, or `None` if the classes have no spread for γ to be a share of.
pub(crate) fn ridge_for(prepared: &Prepared, within: &Within, gamma: f64) -> Option<f64> {
    let has_spread = within.trace() / within.total_weight > NEGLIGIBLE * prepared.spread_of_means();
    has_spread.then(|| gamma * within.trace() / prepared.feature_count() as f64)
}

/// The whitener of S_w + εI, with ε and, unless the rule chose ε, γ.
fn regularize(
    prepared: &Prepared,
    Scatters { within, between, .. }: &Scatters,
    gamma: Option<f64>,
) -> Result<(Arc<Whitener>, f64, Option<f64>), Error> {
    // A smaller γ would be lost to rounding in S_w, whether or not the factorisation notices.
    let asked = gamma.filter(|&gamma| gamma >= 1e-12);
    if let Some(ridge) = asked.and_then(|gamma| ridge_for(prepared, within, gamma))
        && let Some(whitener) = Whitener::ridged(within, ridge)
    {
        return Ok((whitener, ridge, gamma));
    }
    if let Some(whitener) = Whitener::unridged(prepared, within)? {
        return Ok((whitener, 0.0, gamma));
    }
    let ridge = RIDGE * (within.trace() + between.trace()) / prepared.feature_count() as f64;
    let whitener =
        Whitener::ridged(within, ridge).ok_or(Error::NotConverged("Cholesky factorisation"))?;
    Ok((whitener, ridge, None))
}
