//! Finds rows with a value so far out that it would set its feature's scale. Held-out distances
//! cannot: on that scale such rows hide each other, and the feature looks useless.

use crate::data::prepared::Prepared;
use crate::data::scaler::Scaler;
use crate::data::training::TrainingSet;
use crate::error::Error;
use crate::solve::solver::check_solvable;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use swlda_numeric::monitor::Monitor;
use swlda_numeric::passes::{BLOCK_ROWS, blocks, fill_in_parts, worth_a_thread};
use swlda_numeric::summaries::median;
use swlda_numeric::vector::vectorized;

/// A wild value lies this many times its feature's span from the median. The span covers the
/// middle 80% of the rows.
const WILD_SPANS: f64 = 30.0;

/// Where each feature's values usually lie.
#[derive(Debug, Clone, Serialize, Deserialize)]
struct Spans {
    medians: Vec<f64>,
    /// One over each feature's span, or 0 for a feature that can have no wild value.
    reciprocals: Vec<f64>,
}

/// What is needed to find the wild values in any row of a table.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct WildValues {
    spans: Spans,
    /// For each class, the number of spans beyond which a value is wild.
    limits: Vec<f64>,
}

/// The rows with less weight on those that have a wild value, and the factor on each weight.
/// Returns `None` if there are no such rows, or the others leave nothing to separate.
pub(crate) fn without_wild_values<'a>(
    prepared: &Prepared<'a>,
) -> Result<Option<(Prepared<'a>, Vec<f64>)>, Error> {
    let Some((_, factors)) = WildValues::find(prepared)? else { return Ok(None) };
    if factors.iter().all(|&factor| factor == 1.0) {
        return Ok(None);
    }
    let tamed = if_solvable(prepared.reweighted(&factors, prepared.standardize))?;
    Ok(tamed.map(|tamed| (tamed, factors)))
}

/// The `tamed` rows, unless taming has left nothing to separate.
pub(crate) fn if_solvable(tamed: Result<Prepared, Error>) -> Result<Option<Prepared>, Error> {
    let checked = tamed.and_then(|tamed| {
        check_solvable(&tamed, &*tamed.plain_within()?)?;
        Ok(tamed)
    });
    match checked {
        Err(Error::SameMeans | Error::NoVaryingFeature) => Ok(None),
        tamed => tamed.map(Some),
    }
}

impl WildValues {
    /// The limits, and the [`factors`](Self::factors) of the prepared rows. Returns `None` if no
    /// feature reaches far enough to have a wild value.
    pub fn find(prepared: &Prepared) -> Result<Option<(Self, Vec<f64>)>, Error> {
        let spans = Spans::new(prepared);
        let Scaler { center, reach, .. } = &prepared.scaler;
        let is_tame = |column: usize| {
            let farthest = reach[column] + (center[column] - spans.medians[column]).abs();
            farthest * spans.reciprocals[column] <= WILD_SPANS
        };
        if (0..center.len()).all(is_tame) {
            return Ok(None);
        }
        let set = &prepared.set;
        let extremes = spans.row_extremes(set, prepared.monitor)?;
        // A small class may lie far from all the rest.
        let limit = |rows: &Vec<usize>| {
            WILD_SPANS * median(rows.iter().map(|&row| extremes[row]).collect()).max(1.0)
        };
        let found = Self { spans, limits: set.members().iter().map(limit).collect() };
        let factors = found.factors_from(extremes, set.classes());
        Ok(Some((found, factors)))
    }

    /// A factor for each row's weight, which is below 1 for rows with a wild value.
    pub fn factors(&self, set: &TrainingSet, monitor: Monitor) -> Result<Vec<f64>, Error> {
        Ok(self.factors_from(self.spans.row_extremes(set, monitor)?, set.classes()))
    }

    fn factors_from(&self, extremes: Vec<f64>, classes: &[usize]) -> Vec<f64> {
        // The fourth power makes a wilder value add less to the variance, not more.
        let factor = |(extreme, &class): (f64, &usize)| {
            (self.limits[class] / extreme).powi(4).clamp(1e-90, 1.0)
        };
        extremes.into_iter().zip(classes).map(factor).collect()
    }
}

impl Spans {
    /// Estimates the spans on a sample of the rows.
    fn new(prepared: &Prepared) -> Self {
        let set = &prepared.set;
        let sample = set.spread_rows(prepared.plan.span_rows, 0, |_| true);
        let counts = count_far_from_center(prepared, &sample);
        let measure = |column: usize| {
            // With a tenth of the rows beyond each mark, the span covers both and nothing is wild.
            if counts[column].iter().all(|&count| count as usize > sample.len() / 10) {
                return (0.0, 0.0);
            }
            let values = sample.iter().map(|&row| set.features.cell(set.source_row(row), column));
            median_and_inverse_span(values.collect())
        };
        let columns = (0..counts.len()).into_par_iter().with_min_len(256);
        let (medians, reciprocals) = columns.map(measure).unzip();
        Self { medians, reciprocals }
    }

    /// For each row, how many spans its most extreme value lies from the median.
    fn row_extremes(&self, set: &TrainingSet, monitor: Monitor) -> Result<Vec<f64>, Error> {
        fill_in_parts(set.row_count(), worth_a_thread(self.medians.len()), |rows, extremes| {
            let mut extremes = extremes.iter_mut();
            let mut spare = Vec::new();
            for block in blocks(rows, BLOCK_ROWS) {
                monitor.check()?;
                vectorized(
                    #[inline(always)]
                    || {
                        for (row, extreme) in block.zip(&mut extremes) {
                            *extreme = self.most_extreme(set.raw_row(row, &mut spare));
                        }
                    },
                );
            }
            Ok(())
        })
    }

    #[inline(always)]
    fn most_extreme(&self, values: &[f64]) -> f64 {
        let cells = values.iter().zip(&self.medians).zip(&self.reciprocals);
        let spans = cells.map(|((value, median), reciprocal)| (value - median).abs() * reciprocal);
        // Magnitudes order as their bits do, and the maximum of whole numbers vectorises.
        f64::from_bits(spans.map(f64::to_bits).max().unwrap_or(0))
    }
}

/// For each feature, how many of the rows lie below, and how many above, two marks. These are
/// 1/[`WILD_SPANS`] of the feature's reach from its centre. Counting spares most features a sort.
fn count_far_from_center(prepared: &Prepared, rows: &[usize]) -> Vec<[u32; 2]> {
    let Scaler { center, reach, .. } = &prepared.scaler;
    let mut counts = vec![[0; 2]; center.len()];
    let mut spare = Vec::new();
    vectorized(
        #[inline(always)]
        || {
            for &row in rows {
                let cells = counts.iter_mut().zip(prepared.set.raw_row(row, &mut spare));
                for (([below, above], value), (center, reach)) in
                    cells.zip(center.iter().zip(reach))
                {
                    *below += u32::from(value - center < -reach / WILD_SPANS);
                    *above += u32::from(value - center > reach / WILD_SPANS);
                }
            }
        },
    );
    counts
}

/// A feature that mostly has one value has no span to judge by, and gets 0.
fn median_and_inverse_span(mut values: Vec<f64>) -> (f64, f64) {
    let last = values.len() - 1;
    let tail = values.len() / 10;
    let mut ranked = |rank: usize| *values.select_nth_unstable_by(rank, f64::total_cmp).1;
    let low = ranked(tail);
    let high = ranked(last - tail);
    let inverse = (high - low).recip();
    (ranked(last / 2), if inverse.is_finite() { inverse } else { 0.0 })
}
