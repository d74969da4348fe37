//! From the ridge that was asked for to a solution.

use crate::data::prepared::Prepared;
use crate::data::statistics::ClassStatistics;
use crate::error::Error;
use crate::model::discriminant::Discriminant;
use crate::solve::scatters::Scatters;
use crate::solve::solver::{check_solvable, solve_at};
use crate::tune::search::best_shrinkage;
use serde::{Deserialize, Serialize};

/// How the ridge ε in S_w + εI is set.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Shrinkage {
    /// ε = 0 if S_w is positive definite on the span of the data, else 0.01·tr(S_w + S_b)/D.
    #[default]
    Rule,
    /// ε = γ·tr(S_w)/D with this γ, and squared distances count 1 + γ times. If that leaves the
    /// matrix singular, the rule applies.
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
    check_solvable(prepared, &scatters.within)?;
    let gamma = match shrinkage {
        Shrinkage::Rule => None,
        Shrinkage::Fixed(gamma) if (0.0..=1e12).contains(&gamma) => Some(gamma),
        Shrinkage::Fixed(gamma) => {
            return Err(Error::Invalid(format!(
                "the shrinkage is {gamma}; it must be from 0 to 1e12"
            )));
        }
        Shrinkage::Auto => best_shrinkage(prepared, &scatters.within)?,
    };
    solve_at(prepared, scatters, gamma)
}

/// Plain LDA from class statistics, equal to that from the rows themselves.
///
/// # Errors
/// As [`solve`], or if a class has no rows, or the ridge is to be chosen, which takes the rows.
pub fn solve_statistics(
    statistics: &ClassStatistics,
    standardize: bool,
    shrinkage: Shrinkage,
) -> Result<Discriminant, Error> {
    if shrinkage == Shrinkage::Auto {
        return Err(Error::Invalid(
            "automatic shrinkage holds rows out, so it needs them all at once; give a number"
                .into(),
        ));
    }
    let means = statistics.class_means();
    let prepared = statistics.prepare(means.as_ref(), standardize)?;
    let mut discriminant = solve(&prepared, &Scatters::plain(&prepared)?, shrinkage)?;
    discriminant.parts.ridge *=
        statistics.class_rows().iter().sum::<usize>() as f64 / means.nrows() as f64;
    Ok(discriminant)
}
