//! Class statistics that add, for data that comes in parts.

use crate::data::moments::Moments;
use crate::data::prepared::Prepared;
use crate::data::scaler::{Scaler, scale_for};
use crate::data::training::TrainingSet;
use crate::error::Error;
use faer::{Mat, MatRef};
use serde::{Deserialize, Serialize};
use swlda_numeric::dense::outer;
use swlda_numeric::memory::{can_hold, gibibytes};
use swlda_numeric::monitor::Monitor;
use swlda_numeric::rows::Rows;
use swlda_numeric::scatter::summed_outer;
use swlda_numeric::vector::largest;

/// All that plain LDA needs to know of some rows: each class's size and mean, and the pooled
/// scatter.
///
/// Its size does not grow with the rows. The scatter is held about the class means, so a large
/// offset in the data costs no accuracy.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ClassStatistics {
    rows: Vec<usize>,
    weights: Vec<f64>,
    /// One for each class.
    means: Vec<Vec<f64>>,
    #[serde(with = "crate::matrix_text")]
    scatter: Mat<f64>,
}

impl ClassStatistics {
    /// The statistics of no rows, with this many features.
    ///
    /// # Errors
    /// If a features × features matrix does not fit in memory.
    pub fn new(width: usize) -> Result<Self, Error> {
        let bytes = 32.0 * (width as f64).powi(2);
        if !can_hold(bytes, u64::MAX) {
            return Err(Error::Invalid(format!(
                "the scatter of {width} features needs {}; fit such wide data all at once",
                gibibytes(bytes)
            )));
        }
        Ok(Self::without_classes(Mat::zeros(width, width)))
    }

    /// The number of features.
    pub fn width(&self) -> usize {
        self.scatter.nrows()
    }

    /// How many rows of each class were added, up to the last class that has any.
    pub fn class_rows(&self) -> &[usize] {
        &self.rows
    }

    /// The pooled within-class covariance: the scatter over the total weight.
    pub fn covariance(&self) -> Mat<f64> {
        &self.scatter * faer::Scale(self.weights.iter().sum::<f64>().recip())
    }

    /// Adds rows of any classes. Weights are on one scale across all calls, and a weight of 0
    /// leaves a row out.
    ///
    /// # Errors
    /// If the shapes do not fit, or a value or weight is unusable. Nothing is added then.
    pub fn update(
        &mut self,
        rows: Rows,
        classes: &[usize],
        weights: Option<&[f64]>,
        monitor: Monitor,
    ) -> Result<(), Error> {
        let width = self.width();
        if rows.width() != width {
            return Err(Error::WrongWidth { found: rows.width(), expected: width });
        }
        Error::check_length("labels", classes.len(), rows.count())?;
        Error::check_length("weights", weights.map_or(rows.count(), <[f64]>::len), rows.count())?;
        let weight = |row: usize| weights.map_or(1.0, |weights| weights[row]);
        if let Some(row) =
            (0..rows.count()).find(|&row| !(0.0..f64::INFINITY).contains(&weight(row)))
        {
            return Err(Error::BadWeight { row, value: weight(row) });
        }
        let taken: Vec<usize> = (0..rows.count()).filter(|&row| weight(row) > 0.0).collect();
        let mut batch = Self::without_classes(Mat::new());
        let mut spare = Vec::new();
        batch.make_room(taken.iter().map(|&row| classes[row] + 1).max().unwrap_or(0), width);
        for &row in &taken {
            let values = rows.row(row, &mut spare);
            Error::check_finite(row, values)?;
            batch.move_mean(classes[row], 1, weight(row), values);
        }
        let fill = |block: std::ops::Range<usize>, out: &mut Vec<f64>| {
            let mut spare = Vec::new();
            out.clear();
            for &row in &taken[block] {
                let pairs = rows.row(row, &mut spare).iter().zip(&batch.means[classes[row]]);
                let root = weight(row).sqrt();
                out.extend(pairs.map(|(value, mean)| (value - mean) * root));
            }
        };
        batch.scatter = summed_outer(width, taken.len(), &fill, monitor)?;
        self.merge(&batch)
    }

    /// Adds the rows that `other` stands for.
    ///
    /// # Errors
    /// If the two differ in their number of features.
    pub fn merge(&mut self, other: &Self) -> Result<(), Error> {
        let width = self.width();
        self.check()?;
        other.check()?;
        if other.width() != width {
            return Err(Error::WrongWidth { found: other.width(), expected: width });
        }
        self.make_room(other.rows.len(), width);
        // Joining two parts of a class adds the scatter between their means.
        let mut differences = Vec::new();
        for class in (0..other.rows.len()).filter(|&class| other.weights[class] > 0.0) {
            let ours = self.weights[class];
            let theirs = other.weights[class];
            let root = (ours / (ours + theirs) * theirs).sqrt();
            let means = other.means[class].iter().zip(&self.means[class]);
            differences.extend(means.map(|(theirs, ours)| root * (theirs - ours)));
            self.move_mean(class, other.rows[class], theirs, &other.means[class]);
        }
        self.scatter += &other.scatter;
        let count = differences.len() / width.max(1);
        self.scatter += outer(MatRef::from_column_major_slice(&differences, width, count));
        Ok(())
    }

    /// The same rows with these classes, numbered in this order. An entry of `None` makes a class
    /// without rows.
    ///
    /// # Errors
    /// Unless each class that has rows is listed once.
    pub fn reordered(&self, classes: &[Option<usize>]) -> Result<Self, Error> {
        self.check()?;
        let mut new = Self::without_classes(self.scatter.clone());
        new.make_room(classes.len(), self.width());
        for (at, class) in classes.iter().enumerate() {
            let Some(class) = class.filter(|&class| class < self.rows.len()) else { continue };
            new.rows[at] = self.rows[class];
            new.weights[at] = self.weights[class];
            new.means[at] = self.means[class].clone();
        }
        let listed = new.rows.iter().sum();
        Error::check_length("rows in the listed classes", listed, self.rows.iter().sum())?;
        Ok(new)
    }

    /// Each class's total weight.
    pub fn class_weights(&self) -> &[f64] {
        &self.weights
    }

    /// The class means, one in each row.
    pub fn class_means(&self) -> Mat<f64> {
        Mat::from_fn(self.means.len(), self.width(), |class, column| self.means[class][column])
    }

    /// Prepared as if from the rows, with each of the [`class_means`](Self::class_means) standing
    /// for its class. The scatter is divided by the rows that each stands for on average.
    pub(crate) fn prepare<'a>(
        &self,
        means: MatRef<'a, f64>,
        standardize: bool,
    ) -> Result<Prepared<'a>, Error> {
        self.check()?;
        let set = TrainingSet::new(means, None, (0..self.rows.len()).collect())?
            .weighted(self.weights.clone())?;
        let (moments, scaler) = self.moments(set.row_count())?;
        moments.prepare(set, &scaler, standardize, Monitor::default())
    }

    /// The moments over the features that vary, scaled as if the total weight were `rows`, and the
    /// scaler that they refer to.
    pub(crate) fn moments(&self, rows: usize) -> Result<(Moments, Scaler), Error> {
        let classes = self.rows.len();
        let total: f64 = self.weights.iter().sum();
        let center = self.means[0].clone();
        let mut scale = Vec::new();
        for (column, &first) in center.iter().enumerate() {
            let between = largest(self.means.iter().map(|mean| (mean[column] - first).powi(2)));
            let variance = self.scatter[(column, column)] / total + between;
            if !variance.is_finite() {
                return Err(Error::ColumnOutOfRange { column });
            }
            scale.push(scale_for(first, variance, false));
        }
        let scaler = Scaler::new(center, scale, vec![0.0; self.width()])?;
        let kept: Vec<usize> = scaler.kept().collect();
        let moments = Moments {
            means: Mat::from_fn(kept.len(), classes, |at, class| {
                self.means[class][kept[at]] - scaler.center[kept[at]]
            }),
            scatter: Mat::from_fn(kept.len(), kept.len(), |row, column| {
                self.scatter[(kept[row], kept[column])] / total * rows as f64
            }),
            sampled: None,
        };
        Ok((moments, scaler))
    }

    fn without_classes(scatter: Mat<f64>) -> Self {
        Self { rows: Vec::new(), weights: Vec::new(), means: Vec::new(), scatter }
    }

    /// Fails unless the parts agree in size, which those read from a file may not.
    fn check(&self) -> Result<(), Error> {
        Error::check_length("class weights", self.weights.len(), self.rows.len())?;
        Error::check_length("class means", self.means.len(), self.rows.len())?;
        Error::check_length("scatter columns", self.scatter.ncols(), self.width())?;
        self.means.iter().try_for_each(|mean| {
            Error::check_length("class mean coordinates", mean.len(), self.width())
        })
    }

    fn make_room(&mut self, classes: usize, width: usize) {
        let classes = classes.max(self.rows.len());
        self.rows.resize(classes, 0);
        self.weights.resize(classes, 0.0);
        self.means.resize(classes, vec![0.0; width]);
    }

    fn move_mean(&mut self, class: usize, rows: usize, weight: f64, towards: &[f64]) {
        self.rows[class] += rows;
        self.weights[class] += weight;
        let share = weight / self.weights[class];
        for (mean, value) in self.means[class].iter_mut().zip(towards) {
            *mean += share * (value - *mean);
        }
    }
}
