//! Chooses γ by how well each training row is predicted from the others.

use crate::data::prepared::Prepared;
use crate::data::within::Within;
use crate::error::Error;
use crate::solve::solver::ridge_for;
use crate::tune::calibration::{Calibration, Case};
use crate::tune::held_out::HeldOut;
use std::ops::RangeInclusive;
use swlda_numeric::summaries::median;

/// γ = 10^(step/2).
const STEPS: RangeInclusive<i32> = -12..=4;
pub(crate) const FIRST_STEP: i32 = -2;
/// Enough rows to fit three numbers. Fewer are taken where each costs much.
const SAMPLE_ROWS: RangeInclusive<usize> = 1024..=4096;
const SAMPLE_VALUES: usize = 1 << 20;

pub(crate) fn gamma_at(step: i32) -> f64 {
    10f64.powf(f64::from(step) / 2.0)
}

/// The rows on which choices are scored.
pub(crate) struct Sample {
    pub rows: Vec<usize>,
    pub weights: Vec<f64>,
    pub log_priors: Vec<f64>,
    /// Whether it has every row that can be held out.
    pub is_whole: bool,
}

impl Sample {
    /// Rows spread evenly over the classes that have one to spare.
    pub fn new(prepared: &Prepared) -> Self {
        let set = &prepared.set;
        let candidates = set.members().iter().filter(|rows| rows.len() > 1);
        let available: usize = candidates.clone().map(Vec::len).sum();
        let affordable = SAMPLE_VALUES / prepared.dimension().max(set.class_count());
        let wanted = affordable.clamp(*SAMPLE_ROWS.start(), *SAMPLE_ROWS.end()).min(available);
        let taken =
            candidates.flatten().enumerate().filter(|(at, _)| at * wanted % available < wanted);
        let rows: Vec<usize> = taken.map(|(_, &row)| row).collect();
        let weights = rows.iter().map(|&row| set.weight(row)).collect();
        Self {
            rows,
            weights,
            is_whole: wanted == available,
            log_priors: prepared.class_frequencies().into_iter().map(f64::ln).collect(),
        }
    }

    pub fn total(&self, values: &[f64]) -> f64 {
        self.weights.iter().zip(values).map(|(weight, value)| weight * value).sum()
    }
}

/// An estimated mean strays from the true one, which lengthens squared distances to it by the
/// mean's variance. Left in, that would count against small classes.
pub(crate) struct MeanBias {
    /// A typical row's squared distance from its true class mean.
    spread: f64,
    variances: Vec<f64>,
}

impl MeanBias {
    pub fn by_class(&self) -> Vec<f64> {
        self.variances.iter().map(|variance| self.spread * variance).collect()
    }

    /// Corrects a held-out row's distances. Its own class's mean has `own_variance` without it.
    pub fn remove(&self, distances: &mut [f64], own: usize, own_variance: f64) {
        for (class, (distance, &variance)) in distances.iter_mut().zip(&self.variances).enumerate()
        {
            *distance -= self.spread * if class == own { own_variance } else { variance };
        }
    }
}

/// One ridge, tried on the sample.
pub(crate) struct Trial<'a> {
    pub held_out: HeldOut<'a>,
    pub bias: MeanBias,
    pub calibration: Calibration,
    pub losses: Vec<f64>,
}

impl<'a> Trial<'a> {
    /// `None` if there is nothing to hold out, or the ridge is too small.
    pub fn new(
        prepared: &'a Prepared<'a>,
        within: &'a Within,
        sample: &Sample,
        ridge: f64,
    ) -> Result<Option<Self>, Error> {
        let Some(held_out) =
            HeldOut::new(prepared, within, ridge).filter(|_| !sample.rows.is_empty())
        else {
            return Ok(None);
        };
        let table = held_out.map(
            sample.rows.len(),
            |at| sample.rows[at],
            |_, _, distances| distances.to_vec(),
        )?;
        let case = |((&row, &weight), distances)| Case {
            class: prepared.set.classes()[row],
            weight,
            distances,
        };
        let mut cases: Vec<Case> =
            sample.rows.iter().zip(&sample.weights).zip(table).map(case).collect();
        let spread = median(
            cases
                .iter()
                .zip(&sample.rows)
                .map(|(case, &row)| {
                    case.distances[case.class] / (1.0 + held_out.mean_variance_without(row))
                })
                .collect(),
        );
        let bias = MeanBias { spread, variances: held_out.mean_variances() };
        for (case, &row) in cases.iter_mut().zip(&sample.rows) {
            bias.remove(&mut case.distances, case.class, held_out.mean_variance_without(row));
        }
        let calibration = Calibration::fit(&cases, &sample.log_priors);
        let losses = calibration.losses(&cases, &sample.log_priors);
        Ok(Some(Self { held_out, bias, calibration, losses }))
    }
}

/// Walks the grid of γ from `start` for as long as the Brier score improves.
pub(crate) fn search_ridge<'a>(
    prepared: &'a Prepared<'a>,
    within: &'a Within,
    sample: &Sample,
    start: i32,
) -> Result<Option<(i32, Trial<'a>)>, Error> {
    let attempt = |step: i32| match ridge_for(prepared, within, gamma_at(step)) {
        Some(ridge) if STEPS.contains(&step) => Trial::new(prepared, within, sample, ridge),
        _ => Ok(None),
    };
    let Some(mut best) = attempt(start)? else { return Ok(None) };
    let mut step = start;
    for direction in [-1, 1] {
        // The margin keeps rounding from deciding between equals.
        let better = |trial: &Trial, best: &Trial| {
            sample.total(&trial.losses) < sample.total(&best.losses) * (1.0 - 1e-9)
        };
        while let Some(trial) = attempt(step + direction)?.filter(|trial| better(trial, &best)) {
            (step, best) = (step + direction, trial);
        }
        if step != start {
            break;
        }
    }
    Ok(Some((step, best)))
}

/// `None` where no row can be held out, or the classes have no spread.
pub(crate) fn best_shrinkage(prepared: &Prepared, within: &Within) -> Result<Option<f64>, Error> {
    Ok(search_ridge(prepared, within, &Sample::new(prepared), FIRST_STEP)?
        .map(|(step, _)| gamma_at(step)))
}
