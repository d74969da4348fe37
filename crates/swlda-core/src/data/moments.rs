//! Reweights or rescales [`Prepared`] rows by updating their means and scatter, which spares a
//! pass over the data.

use crate::data::prepared::{Prepared, Space, with_plan};
use crate::data::scaler::Scaler;
use crate::data::training::TrainingSet;
use crate::data::within::{ClassWeights, Within};
use crate::error::Error;
use faer::Mat;
use std::sync::Arc;
use swlda_numeric::dense::{add_outer, parallelism, scale_rows_and_columns};
use swlda_numeric::monitor::Monitor;
use swlda_numeric::scatter::summed_outer;
use swlda_numeric::vector::{largest, mirror_lower};

/// If a subtraction leaves less than this share of a value, it has cancelled too many digits.
const LEAST_LEFT: f64 = 1e-5;

/// Class means, one in each column, and the plain S_w, over the features that a scaler keeps.
pub(crate) struct Moments {
    pub means: Mat<f64>,
    pub scatter: Mat<f64>,
    /// If the set is only a sample of the rows in the scatter, these are its rows' own weights
    /// there, and those of the whole classes.
    pub sampled: Option<(Vec<f64>, ClassWeights)>,
}

impl Moments {
    /// Centres and scales afresh. `set` has the weights that the moments were found with.
    pub fn prepare<'a>(
        mut self,
        set: TrainingSet<'a>,
        old: &Scaler,
        standardize: bool,
        monitor: Monitor<'a>,
    ) -> Result<Prepared<'a>, Error> {
        let sizes = set.class_totals(|row| set.weight(row));
        let total = set.row_count() as f64;
        let Scaler { mut center, mut scale, mut reach, .. } = old.clone();

        for (at, column) in old.kept().enumerate() {
            let over_classes = |map: &dyn Fn(f64) -> f64| {
                let classes = self.means.row(at).iter().zip(&sizes);
                classes.map(|(&mean, size)| size * map(mean)).sum::<f64>() / total
            };
            let middle = over_classes(&|mean| mean);
            let variance =
                self.scatter[(at, at)] / total + over_classes(&|mean| (mean - middle).powi(2));
            let unit = old.scale[column];
            center[column] += middle * unit;
            reach[column] += middle.abs() * unit;
            scale[column] = if standardize { variance.sqrt() * unit } else { 1.0 };
            for mean in self.means.row_mut(at).iter_mut() {
                *mean -= middle;
            }
        }
        set.share_scale(&mut scale);
        let ratios: Vec<f64> = old.kept().map(|column| old.scale[column] / scale[column]).collect();
        for (means, ratio) in self.means.row_iter_mut().zip(&ratios) {
            means.iter_mut().for_each(|mean| *mean *= ratio);
        }
        scale_rows_and_columns(&mut self.scatter, &ratios);
        let (own_weights, all_rows) = self.sampled.unzip();
        let row_weights = own_weights
            .unwrap_or_else(|| (0..set.row_count()).map(|row| set.weight(row)).collect());
        let within = Within { all_rows, ..Within::assemble(self.scatter, row_weights, total) };
        let scaler = Scaler::new(center, scale, reach)?;
        let mut prepared = Prepared::assemble(set, standardize, scaler, self.means, monitor);
        prepared.plain_within = Ok(Arc::new(within)).into();
        Ok(prepared)
    }
}

impl<'a> Prepared<'a> {
    /// Whether the features' spreads differ enough for scaling them to change a model.
    pub fn scaling_matters(&self) -> bool {
        let scales = self.scaler.scale.iter().copied().filter(|&scale| scale > 0.0);
        largest(scales.clone()) > 1.5 * scales.fold(f64::INFINITY, f64::min)
    }

    /// The same rows, scaled or not.
    pub fn rescaled(&self, standardize: bool) -> Result<Self, Error> {
        let moments = match self.samples {
            Some(_) => None,
            None => {
                let Within { matrix, row_weights, all_rows, .. } = &*self.plain_within()?;
                let sampled = all_rows.clone().map(|all_rows| (row_weights.clone(), all_rows));
                Some(Moments { means: self.means.clone(), scatter: matrix.clone(), sampled })
            }
        };
        self.derived(self.set.clone(), moments, standardize)
    }

    /// Prepares the same rows again under the same plan, from their `moments` if those are known.
    fn derived(
        &self,
        set: TrainingSet<'a>,
        moments: Option<Moments>,
        standardize: bool,
    ) -> Result<Self, Error> {
        let prepared = match moments {
            Some(moments) => moments.prepare(set, &self.scaler, standardize, self.monitor)?,
            None => Self::new(set, standardize, Space::Auto, self.monitor)?,
        };
        Ok(with_plan(prepared, self.plan.clone()))
    }

    /// The same rows with each weight multiplied by a factor of at most 1. If few weights change,
    /// only those rows are read.
    pub(crate) fn reweighted(&self, factors: &[f64], standardize: bool) -> Result<Self, Error> {
        let weights: Vec<f64> =
            factors.iter().enumerate().map(|(row, factor)| factor * self.set.weight(row)).collect();
        let total: f64 = weights.iter().sum();
        let totals = self.set.class_totals(|row| weights[row]);
        let set = self.set.weighted(weights)?;
        let changed: Vec<usize> = (0..factors.len()).filter(|&row| factors[row] < 1.0).collect();
        let keeps_classes =
            totals.iter().zip(self.class_sizes()).all(|(new, old)| *new > LEAST_LEFT * old);
        if self.samples.is_none() && keeps_classes && 2 * changed.len() < factors.len() {
            let lost = |row: usize| (1.0 - factors[row]) * self.set.weight(row);
            if let Some(mut moments) = self.moments_without(&changed, &lost, &totals)? {
                moments.scatter *= faer::Scale(factors.len() as f64 / total);
                return self.derived(set, Some(moments), standardize);
            }
        }
        self.derived(set, None, standardize)
    }

    /// The moments once each of `rows` has `lost` some weight, so that the classes keep `totals`.
    /// It is `None` if the subtraction cancels too many digits.
    fn moments_without(
        &self,
        rows: &[usize],
        lost: &(dyn Fn(usize) -> f64 + Sync),
        totals: &[f64],
    ) -> Result<Option<Moments>, Error> {
        let dimension = self.dimension();
        let within = self.plain_within()?;
        let fill = |block: std::ops::Range<usize>, values: &mut Vec<f64>| {
            self.residuals(rows[block].iter().copied(), |row| lost(row).sqrt(), values);
        };
        let mut scatter = summed_outer(dimension, rows.len(), &fill, self.monitor)?;
        let share = |row: usize| lost(row) / totals[self.set.classes()[row]].sqrt();
        let shifts = self.residual_sums_of(rows.len(), |at| rows[at], share)?;
        let par = parallelism(dimension, dimension, totals.len());
        add_outer(scatter.as_mut(), 1.0, shifts.as_ref(), par);
        mirror_lower(&mut scatter);
        scatter *= faer::Scale(-1.0);
        scatter += &within.matrix;
        let means = Mat::from_fn(dimension, totals.len(), |at, class| {
            self.means[(at, class)] - shifts[(at, class)] / totals[class].sqrt()
        });
        let is_exact =
            (0..dimension).all(|at| scatter[(at, at)] >= LEAST_LEFT * within.matrix[(at, at)]);
        Ok(is_exact.then_some(Moments { means, scatter, sampled: None }))
    }
}
