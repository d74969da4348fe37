//! A training set that is centred and scaled, with the statistics that every method starts from.

use crate::data::cache::try_cached;
use crate::data::plan::Plan;
use crate::data::sample_space::SampleSpace;
use crate::data::scaler::Scaler;
use crate::data::training::TrainingSet;
use crate::data::units::Units;
use crate::data::within::Within;
use crate::error::Error;
use faer::{Mat, MatRef};
use std::ops::Range;
use std::sync::{Arc, OnceLock};
use swlda_numeric::monitor::Monitor;
use swlda_numeric::passes::{BLOCK_ROWS, blocks, in_parts, parts, worth_a_thread};
use swlda_numeric::scatter::{summed_outer, summed_outer_by_group};
use swlda_numeric::vector::{add_scaled, dot, sum, vectorized};

/// The coordinates in which scatters are built and solved. All give the same model.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Space {
    /// The smaller of the two.
    #[default]
    Auto,
    /// One coordinate for each varying feature.
    Features,
    /// One coordinate for each independent row.
    Samples,
}

/// A training set with its standardisation and class statistics: what every method starts from.
/// Shared results are kept, so several methods can use one value.
#[derive(Clone)]
pub struct Prepared<'a> {
    pub(crate) set: TrainingSet<'a>,
    pub(crate) monitor: Monitor<'a>,
    pub(crate) plan: Plan,
    pub(crate) standardize: bool,
    pub(crate) scaler: Scaler,
    /// Class means over the varying features, one in each column.
    pub(crate) feature_means: Mat<f64>,
    /// Class means in the coordinates of the [`Space`], one in each column.
    pub(crate) means: Mat<f64>,
    class_sizes: Vec<f64>,
    pub(crate) samples: Option<Arc<SampleSpace>>,
    pub(crate) plain_within: OnceLock<Result<Arc<Within>, Error>>,
    pub(crate) mean_distances: OnceLock<Result<Mat<f64>, Error>>,
    pub(crate) prior: OnceLock<Result<Vec<f64>, Error>>,
}

impl<'a> Prepared<'a> {
    /// Centres the features, scales them to unit variance if asked, and drops the constant ones.
    ///
    /// # Errors
    /// If a value is not finite, no feature varies, or the monitor cancels.
    pub fn new(
        set: TrainingSet<'a>,
        standardize: bool,
        space: Space,
        monitor: Monitor<'a>,
    ) -> Result<Self, Error> {
        let class_sizes = set.class_totals(|row| set.weight(row));
        let (scaler, feature_means) = Scaler::fit(&set, &class_sizes, standardize, monitor)?;
        let mut prepared = Self::assemble(set, standardize, scaler, feature_means, monitor);
        let is_wide = prepared.feature_count() > prepared.set.row_count();
        if space == Space::Samples || (space == Space::Auto && is_wide) {
            let samples = SampleSpace::new(&prepared.set, &prepared.scaler, monitor)?;
            prepared.samples = Some(Arc::new(samples));
            let shape = prepared.set.shape(prepared.feature_count(), prepared.dimension());
            prepared.plan = Plan::new(shape);
            // Residuals from means of zero are the rows, so their weighted sums are the means.
            prepared.means = Mat::zeros(prepared.dimension(), prepared.set.class_count());
            let share =
                |row| prepared.set.weight(row) / prepared.class_sizes[prepared.set.classes()[row]];
            prepared.means = prepared.residual_sums(share)?;
        }
        Ok(prepared)
    }

    pub(crate) fn assemble(
        set: TrainingSet<'a>,
        standardize: bool,
        scaler: Scaler,
        feature_means: Mat<f64>,
        monitor: Monitor<'a>,
    ) -> Self {
        Self {
            plan: Plan::new(set.shape(feature_means.nrows(), feature_means.nrows())),
            means: feature_means.clone(),
            class_sizes: set.class_totals(|row| set.weight(row)),
            set,
            monitor,
            standardize,
            scaler,
            feature_means,
            samples: None,
            plain_within: OnceLock::new(),
            mean_distances: OnceLock::new(),
            prior: OnceLock::new(),
        }
    }

    /// The rows that a linear model holds out together.
    pub(crate) fn units(&self) -> Option<&Units> {
        self.set.has_distinct_rows_up_to(self.plan.distinct_rows).then(|| self.set.units())?
    }

    /// The number of rows in the table, without the known repeats of another.
    pub(crate) fn distinct_rows(&self) -> usize {
        let rows = self.plan.shape.rows;
        self.units().map_or(rows, |units| units.count_distinct(0..self.set.row_count()))
    }

    /// The features that vary, in order.
    pub fn varying_features(&self) -> Vec<usize> {
        self.scaler.kept().collect()
    }

    /// Writes a row in the coordinates of the [`Space`].
    #[inline(always)]
    pub fn fill_point(&self, row: usize, spare: &mut Vec<f64>, out: &mut [f64]) {
        match &self.samples {
            Some(samples) => out.copy_from_slice(samples.coordinates.col_as_slice(row)),
            None => self.fill_features(row, spare, out),
        }
    }

    /// These rows in the coordinates of the [`Space`], one in each column.
    pub fn points(&self, rows: &[usize]) -> Mat<f64> {
        let mut points = Mat::zeros(self.dimension(), rows.len());
        let mut spare = Vec::new();
        vectorized(
            #[inline(always)]
            || {
                for (at, &row) in rows.iter().enumerate() {
                    self.fill_point(row, &mut spare, points.col_as_slice_mut(at));
                }
            },
        );
        points
    }

    /// The rows, classes and weights.
    pub fn set(&self) -> &TrainingSet<'a> {
        &self.set
    }

    /// D, the number of varying features.
    pub fn feature_count(&self) -> usize {
        self.feature_means.nrows()
    }

    /// The number of coordinates in the [`Space`].
    pub fn dimension(&self) -> usize {
        self.samples.as_ref().map_or(self.feature_count(), |samples| samples.coordinates.nrows())
    }

    /// N_c: each class's total weight.
    pub fn class_sizes(&self) -> &[f64] {
        &self.class_sizes
    }

    /// π_c = N_c / N.
    pub fn class_frequencies(&self) -> Vec<f64> {
        self.class_sizes.iter().map(|size| size / self.set.row_count() as f64).collect()
    }

    /// ln π_c for each class.
    pub(crate) fn log_priors(&self) -> Vec<f64> {
        self.class_frequencies().into_iter().map(f64::ln).collect()
    }

    /// μ_c in the coordinates of the [`Space`], one in each row.
    pub fn class_means(&self) -> MatRef<'_, f64> {
        self.means.transpose()
    }

    /// Equation 2: S_W, the within-class scatter of plain LDA.
    pub fn plain_within(&self) -> Result<Arc<Within>, Error> {
        try_cached(&self.plain_within, || Within::new(self, |row| self.set.weight(row))).cloned()
    }

    /// Writes a centred and scaled row, without the constant features.
    #[inline(always)]
    pub(crate) fn fill_features(&self, row: usize, spare: &mut Vec<f64>, out: &mut [f64]) {
        self.scaler.apply(self.set.raw_row(row, spare), out);
    }

    /// Writes factor(i)·(x_i − μ_c), in the coordinates of the [`Space`], for each of `rows` in
    /// turn, and views the result as a matrix with one of them in each column.
    pub(crate) fn residuals<'o>(
        &self,
        rows: impl ExactSizeIterator<Item = usize>,
        factor: impl Fn(usize) -> f64,
        out: &'o mut Vec<f64>,
    ) -> MatRef<'o, f64> {
        let dimension = self.dimension();
        let count = rows.len();
        out.resize(dimension * count, 0.0);
        let mut spare = Vec::new();
        vectorized(
            #[inline(always)]
            || {
                for (row, out) in rows.zip(out.chunks_exact_mut(dimension)) {
                    self.fill_point(row, &mut spare, out);
                    let mean = self.means.col_as_slice(self.set.classes()[row]);
                    let factor = factor(row);
                    for (value, mean) in out.iter_mut().zip(mean) {
                        *value = (*value - mean) * factor;
                    }
                }
            },
        );
        MatRef::from_column_major_slice(out, dimension, count)
    }

    /// Σ factor(i)·(x_i − μ_c) over each class, one class in each column.
    pub(crate) fn residual_sums(
        &self,
        factor: impl Fn(usize) -> f64 + Sync,
    ) -> Result<Mat<f64>, Error> {
        self.residual_sums_of(self.set.row_count(), |row| row, factor)
    }

    /// As [`residual_sums`](Self::residual_sums), over the `count` rows that `row_at` gives.
    pub(crate) fn residual_sums_of(
        &self,
        count: usize,
        row_at: impl Fn(usize) -> usize + Sync,
        factor: impl Fn(usize) -> f64 + Sync,
    ) -> Result<Mat<f64>, Error> {
        let (dimension, classes) = self.means.shape();
        let least_rows = worth_a_thread(dimension).max(2 * classes);
        let partial = in_parts(parts(count, least_rows), |rows| {
            let mut sums = Mat::<f64>::zeros(dimension, classes);
            let mut point = vec![0.0; dimension];
            let mut spare = Vec::new();
            for block in blocks(rows, BLOCK_ROWS) {
                self.monitor.check()?;
                vectorized(
                    #[inline(always)]
                    || {
                        for row in block.map(&row_at) {
                            let class = self.set.classes()[row];
                            let factor = factor(row);
                            self.fill_point(row, &mut spare, &mut point);
                            let pairs = point.iter().zip(self.means.col_as_slice(class));
                            for (sum, (value, mean)) in
                                sums.col_as_slice_mut(class).iter_mut().zip(pairs)
                            {
                                *sum += (value - mean) * factor;
                            }
                        }
                    },
                );
            }
            Ok::<_, Error>(sums)
        })?;
        Ok(partial.into_iter().fold(Mat::zeros(dimension, classes), |total, part| total + part))
    }

    /// μ, the mean of all rows. Centring leaves it near zero, but not exactly zero.
    pub(crate) fn overall_mean(&self) -> Vec<f64> {
        let mut mean = vec![0.0; self.dimension()];
        for (class, frequency) in self.class_frequencies().into_iter().enumerate() {
            add_scaled(&mut mean, frequency, self.means.col_as_slice(class));
        }
        mean
    }

    /// The mean squared length of the class means.
    pub(crate) fn spread_of_means(&self) -> f64 {
        let means = (0..self.means.ncols()).map(|class| self.means.col_as_slice(class));
        means.map(|mean| dot(mean, mean)).sum::<f64>() / self.means.ncols() as f64
    }

    /// Maps directions from the [`Space`] to the varying features.
    pub(crate) fn to_features(&self, directions: Mat<f64>) -> Mat<f64> {
        match &self.samples {
            Some(samples) => samples.to_features(&self.set, &self.scaler, directions.as_ref()),
            None => directions,
        }
    }

    /// Whether the coordinates are known to be independent, and too many for the rows to fill
    /// once each class has given up its mean.
    pub(crate) fn outnumbers_residuals(&self) -> bool {
        self.samples.is_some() && self.dimension() + self.set.class_count() > self.set.row_count()
    }
}

/// The shortcuts that these rows get.
pub fn plan_of<'p>(prepared: &'p Prepared) -> &'p Plan {
    &prepared.plan
}

/// The same rows under another plan, which their reweighted and rescaled copies inherit.
pub fn with_plan(prepared: Prepared, plan: Plan) -> Prepared {
    Prepared { plan, ..prepared }
}

impl Within {
    /// The scatter with u_i = `weight(i)`.
    ///
    /// # Errors
    /// If a weight is negative or not finite, all are zero, or the monitor cancels.
    pub fn new(prepared: &Prepared, weight: impl Fn(usize) -> f64) -> Result<Arc<Self>, Error> {
        let count = prepared.set.row_count();
        let row_weights: Vec<f64> = (0..count).map(weight).collect();
        if let Some(row) =
            row_weights.iter().position(|weight| !(0.0..f64::INFINITY).contains(weight))
        {
            return Err(Error::BadWeight {
                row: prepared.set.source_row(row),
                value: row_weights[row],
            });
        }
        let total_weight = row_weights.iter().sum();
        if total_weight == 0.0 {
            return Err(Error::ZeroWeights);
        }
        let fill = |block, values: &mut Vec<f64>| {
            prepared.residuals(block, |row| row_weights[row].sqrt(), values);
        };
        let matrix = summed_outer(prepared.dimension(), count, &fill, prepared.monitor)?;
        Ok(Arc::new(Self::assemble(matrix, row_weights, total_weight)))
    }

    /// For each list of `class_factors`, the scatter with u_i = `weights[i]` times its class's
    /// factor. The weights and the factors must be usable.
    pub(crate) fn for_each_scaling(
        prepared: &Prepared,
        weights: &[f64],
        class_factors: &[&[f64]],
    ) -> Result<Vec<Arc<Self>>, Error> {
        let set = &prepared.set;
        let order = set.members().concat();
        let mut end = 0;
        let end_of = |rows: &Vec<usize>| {
            end += rows.len();
            end
        };
        let ends: Vec<usize> = set.members().iter().map(end_of).collect();
        let fill = |block: Range<usize>, values: &mut Vec<f64>| {
            prepared.residuals(order[block].iter().copied(), |row| weights[row].sqrt(), values);
        };
        let side = prepared.dimension();
        let matrices = summed_outer_by_group(side, &ends, class_factors, &fill, prepared.monitor)?;
        let within = |(matrix, factors): (Mat<f64>, &&[f64])| {
            let rows = weights.iter().zip(set.classes());
            let row_weights: Vec<f64> =
                rows.map(|(weight, &class)| weight * factors[class]).collect();
            let total_weight = sum(&row_weights);
            Arc::new(Self::assemble(matrix, row_weights, total_weight))
        };
        Ok(matrices.into_iter().zip(class_factors).map(within).collect())
    }

    /// The scatter with u_i = the row's own weight times `class_factors[c]`. Fails as
    /// [`new`](Self::new) does, or if there is not one factor for each class.
    pub fn by_class(prepared: &Prepared, class_factors: &[f64]) -> Result<Arc<Self>, Error> {
        let set = &prepared.set;
        Error::check_length("class factors", class_factors.len(), set.class_count())?;
        Self::new(prepared, |row| set.weight(row) * class_factors[set.classes()[row]])
    }
}
