//! The sample, prepared so that it stands for the whole table.

use crate::data::plan::{Plan, Shape};
use crate::data::prepared::{Prepared, with_plan};
use crate::data::statistics::ClassStatistics;
use crate::data::training::TrainingSet;
use crate::data::within::ClassWeights;
use crate::error::Error;
use crate::passes::part::Part;
use crate::passes::survey::{Survey, sample_rows};
use crate::passes::weighing::Counts;
use faer::MatRef;
use swlda_numeric::monitor::Monitor;

/// What one pass adds up over all the rows, as it weighted them.
#[derive(Debug, Clone)]
pub struct Totals {
    /// Every class has rows.
    pub statistics: ClassStatistics,
    /// For the same classes.
    pub counts: Counts,
}

impl Totals {
    /// Fails unless the weights could be squared, which tuning needs.
    pub(crate) fn check_squares(&self) -> Result<(), Error> {
        if self.counts.squared_weights.iter().all(|square| square.is_normal()) {
            return Ok(());
        }
        Err(Error::Invalid(
            "the weights are too large or too small to be added up in passes; scale them to lie \
             near 1"
                .into(),
        ))
    }
}

/// The rows of a [`Survey`] as one matrix.
pub(crate) struct Sampled {
    values: Vec<f64>,
    classes: Vec<usize>,
    weights: Vec<f64>,
    ranges: Vec<(f64, f64)>,
}

impl Sampled {
    pub fn new(survey: Survey) -> Self {
        let rows = survey.rows();
        Self {
            classes: rows.iter().map(|&(class, _)| class).collect(),
            weights: rows.iter().map(|(_, row)| row.weight).collect(),
            values: rows.iter().flat_map(|(_, row)| &row.values).copied().collect(),
            ranges: survey.ranges,
        }
    }

    pub fn row_count(&self) -> usize {
        self.classes.len()
    }

    pub fn part(&self) -> Result<Part<'_>, Error> {
        let rows =
            MatRef::from_row_major_slice(&self.values, self.classes.len(), self.ranges.len());
        let set = TrainingSet::new(rows, None, self.classes.clone())?;
        Ok(Part { set, weights: self.weights.clone() })
    }

    /// The sampled rows with the means and the scatter of all the rows. In those `totals`, the
    /// sampled rows' own weights were multiplied by these `factors`.
    pub fn prepare<'a>(
        &'a self,
        totals: &Totals,
        factors: &[f64],
        standardize: bool,
        monitor: Monitor<'a>,
    ) -> Result<Prepared<'a>, Error> {
        let part = self.part()?;
        let class_weights = totals.statistics.class_weights();
        let squares = &totals.counts.squared_weights;
        Error::check_length("classes", part.set.class_count(), class_weights.len())?;
        // Each class's sampled rows share its whole weight, so the class frequencies are right.
        let own = part.weights_times(factors);
        let in_sample = part.set.class_totals(|row| own[row]);
        let share =
            |(weight, &class): (&f64, &usize)| weight / in_sample[class] * class_weights[class];
        let set = part.set.weighted(own.iter().zip(&self.classes).map(share).collect())?;

        let (mut moments, mut scaler) = totals.statistics.moments(set.row_count())?;
        let unit = weight_unit(totals, set.row_count());
        let all_rows = ClassWeights {
            totals: class_weights.iter().map(|total| total * unit).collect(),
            squares: squares.iter().map(|square| square * unit * unit).collect(),
        };
        moments.sampled = Some((own.iter().map(|weight| weight * unit).collect(), all_rows));
        let reach = |(center, (low, high)): (&f64, &(f64, f64))| (center - low).max(high - center);
        scaler.reach = scaler.center.iter().zip(&self.ranges).map(reach).collect();

        let prepared = moments.prepare(set, &scaler, standardize, monitor)?;
        let class_rows = totals.statistics.class_rows();
        let shape = Shape {
            rows: class_rows.iter().sum(),
            largest_class: class_rows.iter().copied().max().unwrap_or(0),
            ..prepared.plan.shape
        };
        Ok(with_plan(prepared, Plan::for_passes(shape, sample_rows(self.ranges.len()))))
    }
}

/// The factor that brings the table's weights to the scale of a prepared sample of so many rows.
pub(crate) fn weight_unit(totals: &Totals, sampled_rows: usize) -> f64 {
    sampled_rows as f64 / totals.statistics.class_weights().iter().sum::<f64>()
}
